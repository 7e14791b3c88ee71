"""The one step that advances all episodes. docs/development.md follows it.

Each part runs over a block of envs before the next begins, and within a part, unit by unit.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..assets import KINDS
from ..compiled import BLOCK, Floats, Packed, block_at, hot_kernel, kernel
from ..core.component import AnyUnits
from ..markets import MARKETS
from .balance import balance, open_flows
from .components import DISPATCH_ORDER, declared, for_each, where_present
from .network import book_limits
from .state import StepArrays


@kernel
def _record(units: AnyUnits, row: int, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            units.record[row][env][index] = units.state[env][index]


_dispatch = declared("dispatch", DISPATCH_ORDER)
_evolve, _cost, _reserve, _settle = map(declared, ("evolve", "cost", "reserve", "settle"))
_terminal_cost, _finish_plan = map(declared, ("terminal_cost", "finish_plan"))
_book_feeder_limits = where_present("network", book_limits)
_record_assets = for_each("record_assets", _record, KINDS)
_record_markets = for_each("record_markets", _record, MARKETS)


@hot_kernel
def step(
    arrays: Packed[StepArrays],
    actions: Floats,
    now: int,
    elapsed: int,
    columns: NDArray[np.uint32],
    booked: Floats,
    first: int,
    end: int,
) -> None:
    """Fills `booked` with those `columns` of the ledger. `elapsed` intervals came before today."""
    shared, components, recorded_flows = arrays.contents
    context = shared.contents
    intervals = range(elapsed + now, elapsed + now + context.stage.intervals_per_step)
    for start in range(first, end, BLOCK):
        envs = block_at(start, end)
        open_flows(context, now, envs)
        _dispatch(components, shared, actions, now, envs)
        balance(arrays, now, envs)
        for interval in intervals:  # going by intervals leaves a plan that operation can follow
            _evolve(components, shared, now, envs)
            if len(recorded_flows):
                _record_assets(components, interval, envs)
        _cost(components, shared, now, envs)
        if context.site.reserve_kw:
            _reserve(components, shared, now, envs)
        _book_feeder_limits(components, shared, envs)
        _settle(components, shared, actions, now, envs)
        for interval in range(intervals.start, min(intervals.stop, len(recorded_flows))):
            for env in envs:
                recorded_flows[interval][env] = context.flows[env]
        if intervals.stop == context.stage.intervals:
            _terminal_cost(components, shared, now, envs)
            _record_markets(components, np.int64(0), envs)
            if not context.stage.follows:
                _finish_plan(components, shared, now, envs)
        _move_out(context.ledger, columns, booked, envs)


@kernel
def _move_out(ledgers: Any, columns: NDArray[np.uint32], booked: Floats, envs: range) -> None:
    """Copy the site's lines into `booked`, and zero them for the next step. Others stay zero."""
    lines, width = ledgers.view(np.float64), np.uint64(ledgers.itemsize // booked.itemsize)
    for env in envs:
        for index in range(len(columns)):
            place = env * width + columns[index]
            booked[env, index], lines[place] = lines[place], 0.0
