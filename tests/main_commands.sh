#!/usr/bin/env bash
# Each library's part in the product, once. `make oldest-test` runs this on their oldest allowed versions.
set -euo pipefail
fairprover counterexample --property PEA,EFA --expect impossible --save kept --report proof.html
fairprover counterexample --property PROP1 --expect impossible --save kept
fairprover counterexample --property SP,PEP,EFA --agents 3 --items 2 --no-built-ins --expect possible
fairprover counterexample --property SP,PEA,EFA --values 1,2,3,4,5 --agents 2 --items 2 --expect impossible
fairprover counterexample --mechanism maximum-like --property SP --engine fuzz --expect refuted
fairprover bound --property MMS --domain identical,chores --items 3 --expect impossible --save kept
fairprover replay kept
fairprover verify like --agents 3 --items 3
fairprover theorems --claim theorem-2 --agents 2 --items 2
fairprover audit "$(dirname "$0")/samples/matrix.csv" --mechanism like,balanced-like
