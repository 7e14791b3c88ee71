"""What a finished episode did, in physical units."""

from typing import Any

import numpy as np

from ..compiled import Floats
from ..data.days import Days
from ..envs.episodes.sizing import SizingEpisodes
from ..envs.factory import Episodes
from ..simulator.components import components_of
from ..simulator.simulator import Simulator

_NOTICEABLE_K = 0.1
_NOTICEABLE_KW = 1.0
"""Losses alone move the exchange by less."""
_ROUNDING = 1e-6
"""Of the load: what a float32 action may miss."""


def physical_figures(episodes: Episodes, env: int) -> dict[str, Any]:
    if isinstance(episodes, SizingEpisodes):
        return {"size": episodes.sizes[env].tolist()}
    simulator = episodes.simulator
    flows, hours = simulator.record.flows[:, env], simulator.constants.interval_hours
    units = simulator.units
    parts = [
        each.figures(units[each.name], simulator.context, env)
        for each in components_of(simulator.site)
    ]
    renewable_kw = flows["pv_kw"] + flows["wind_kw"]
    exported_kw = np.clip(-flows["grid_kw"], 0.0, renewable_kw - flows["curtailed_kw"])
    adjustments_kw = {}
    if simulator.stage.follows:
        planned_kw = simulator.plan.flows["grid_kw"][:, simulator.episodes["plan_row"][env]]
        adjustments_kw = {name: kw for each in parts for name, kw in each.adjustments_kw.items()}
        adjustments_kw["grid"] = (flows["grid_kw"] - planned_kw)[:, None]
    return {
        "renewable_kwh": renewable_kw.sum() * hours,
        "curtailed_kwh": flows["curtailed_kw"].sum() * hours,
        "exported_renewable_kwh": exported_kw.sum() * hours,
        **_comfort([each.discomfort for each in parts if each.discomfort], hours),
        "peak_import_kw": max(flows["grid_kw"].max(), 0.0),
        "violations_kwh": {
            "unserved": np.abs(flows["unserved_kw"]).sum() * hours,
            **{name: kwh for each in parts for name, kwh in each.violations_kwh.items()},
            "overload": flows["overload_kva"].sum() * hours,
        },
        "corrected_kwh": simulator.episodes["corrected_kwh"][env],
        "adjustments": _adjustments(adjustments_kw),
        "feeder": _feeder_figures(flows, hours) if simulator.site.feeder else None,
        "totals": _of_the_supply(simulator, flows)
        | {name: total for each in parts for name, total in each.totals.items()},
    }


def _of_the_supply(simulator: Simulator[Days], flows: Any) -> dict[str, float]:
    site, hours = simulator.site, simulator.constants.interval_hours
    if not site.balances_itself:
        return {}
    served = flows["unserved_kw"] <= _ROUNDING * np.abs(flows["load_kw"])
    totals = (
        {"energy_not_served": flows["unserved_kw"].sum()} if "unserved" in simulator.lines else {}
    )
    if site.grid.island or site.outages:
        totals |= {
            "off_grid_hours": flows["off_grid"].sum(),
            "served_hours": flows["off_grid"] @ served,
        }
    totals["other_supply"] = (flows["generated_kw"] + flows["grid_kw"].clip(0)).sum()
    return {name: hours * total for name, total in totals.items()}


def _comfort(kinds: list[tuple[Floats, Floats]], hours: float) -> dict[str, float]:
    """Per room, over all kinds of asset that have rooms."""
    if not kinds:
        return {}
    outside_k, rooms = map(np.hstack, zip(*kinds, strict=True))
    shares = rooms / rooms.sum()
    return {
        "discomfort_kh": (outside_k @ shares).sum() * hours,
        "uncomfortable_share": ((outside_k > _NOTICEABLE_K) @ shares).mean(),
    }


def _adjustments(changes_kw: dict[str, Floats]) -> dict[str, float]:
    """FPAR and AAPR of Fan et al.: how often, and how far, the real day left the standing plan."""
    figures: dict[str, float] = {}
    for name, change_kw in changes_kw.items():
        noticed_kw = np.abs(change_kw) * (np.abs(change_kw) > _NOTICEABLE_KW)
        figures |= {f"{name}_count": noticed_kw.any(axis=1).sum(), f"{name}_kw": noticed_kw.sum()}
    return figures


def _feeder_figures(flows: Any, hours: float) -> dict[str, float]:
    return {
        "losses_kwh": flows["losses_kw"].sum() * hours,
        "lowest_pu": flows["lowest_pu"].min(),
        "highest_pu": flows["highest_pu"].max(),
        "unsolved_flows": (flows["highest_pu"] == 0).sum(),
    }
