"""What compiled code is made of: kernels, the records that they work on, and their threads."""

from .backend import Members, Packed, chain, copy_record, prefetch, record_at
from .kernels import allocating_kernel, formula, hot_kernel, kernel
from .records import Floats, Index, Record, Singles, Table
from .threads import BLOCK, SPARE_COLUMNS, Threads, block_at

__all__ = [
    "BLOCK",
    "SPARE_COLUMNS",
    "Floats",
    "Index",
    "Members",
    "Packed",
    "Record",
    "Singles",
    "Table",
    "Threads",
    "allocating_kernel",
    "block_at",
    "chain",
    "copy_record",
    "formula",
    "hot_kernel",
    "kernel",
    "prefetch",
    "record_at",
]
