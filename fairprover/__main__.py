"""`python -m fairprover` is the command."""

import sys

from search.commands.main import main

sys.exit(main())
