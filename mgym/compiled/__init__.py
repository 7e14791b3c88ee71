"""What compiled code is made of: kernels, the records that they work on, and their threads."""

from .chains import Members, chain
from .internals.arguments import copy_record, prefetch, record_at
from .kernels import formula, hot_kernel, kernel
from .packing import Packed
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
    "block_at",
    "chain",
    "copy_record",
    "formula",
    "hot_kernel",
    "kernel",
    "prefetch",
    "record_at",
]
