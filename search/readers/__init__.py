"""Users' files: bids in, allocations out. docs/data-files.md describes the formats."""

from search.readers.allocation_csv import write_allocation
from search.readers.bids import Bids
from search.readers.flags import add_reader_options, read_with_options
from search.readers.formats import read_bids
from search.readers.in_memory import bids_from

__all__ = ["Bids", "add_reader_options", "bids_from", "read_bids", "read_with_options", "write_allocation"]
