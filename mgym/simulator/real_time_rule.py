"""The real-time rule of Fan et al. (eq. 36-46), which plays that stage where no policy does.

Each kind of asset takes what it can of the imbalance, in the order of `KINDS`.
"""

from ..compiled import BLOCK, Floats, Packed, block_at, hot_kernel
from .components import declared
from .state import StepArrays

_add_shortfall, _take_imbalance = declared("add_shortfall"), declared("take_imbalance")


@hot_kernel
def fill_rules_actions(
    arrays: Packed[StepArrays],
    imbalances_kw: Floats,
    actions: Floats,
    now: int,
    first: int,
    end: int,
) -> None:
    shared, components, _ = arrays.contents
    context = shared.contents
    for start in range(first, end, BLOCK):
        envs = block_at(start, end)
        for env in envs:  # eq. 41, as a difference from the plan
            outside = context.stage.conditions[now][context.episodes[env].day]
            planned = context.planned_flows[now][context.episodes[env].plan_row]
            imbalance_kw = outside.load_kw - outside.pv_kw - outside.wind_kw
            imbalance_kw -= planned.load_kw - planned.pv_kw - planned.wind_kw
            imbalances_kw[env] = imbalance_kw + (planned.unserved_kw - planned.curtailed_kw)
        _add_shortfall(components, shared, imbalances_kw, now, envs)
        _take_imbalance(components, shared, imbalances_kw, actions, now, envs)
