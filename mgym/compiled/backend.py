"""The parts that `internals/` and `plain.py` each offer, from the one that is chosen."""

from typing import TYPE_CHECKING

from .choice import USES_INTERNALS

if TYPE_CHECKING or USES_INTERNALS:
    from .internals.arguments import copy_record, prefetch, record_at
    from .internals.chains import Members, chain, hot_dispatcher_of
    from .internals.packing import Packed
    from .internals.pipelines import INLINED_OPTIONS, dispatcher_of
else:
    from .plain import (
        INLINED_OPTIONS,
        Members,
        Packed,
        chain,
        copy_record,
        dispatcher_of,
        hot_dispatcher_of,
        prefetch,
        record_at,
    )

__all__ = [
    "INLINED_OPTIONS",
    "Members",
    "Packed",
    "chain",
    "copy_record",
    "dispatcher_of",
    "hot_dispatcher_of",
    "prefetch",
    "record_at",
]
