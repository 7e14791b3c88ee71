"""Three inputs that Wang et al. (2019) leave unstated, and the claims that depend on each."""

from collections.abc import Callable

import mgym
from mgym import Result

from ..findings import Claim, Rows, about
from ..ranges import Range, yes_or_no
from .cases import DAY_AHEAD, NEGLIGIBLE_KH, PEAK_HOURS, REAL_TIME, UNCOORDINATED, Plans, Runs

_LOADS_KW = (1600, 2000, 3000)
_DEPTHS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
_LIMITS_KW = (4000, 3000, 2000)
_NEGLIGIBLE_KWH = 1.0
_AFTERNOON = "from {} to {} h".format(*PEAK_HOURS)


def saves_about(uncoordinated: float, ours: float, papers: float) -> bool:
    """Whether the cost `ours` saves about the share that the cost `papers` saves in Table 2."""
    return about(1 - ours / uncoordinated, 1 - papers / UNCOORDINATED)


class FixedLoads:
    """The load shows only in a figure. It adds to both bills, so it dilutes a saving."""

    def __init__(self, runs: Runs, without_pv: Result, plans: Plans) -> None:
        (load,) = mgym.load_site("aircon").loads
        assert load.mean_kw
        self._uncoordinated = {load.mean_kw: without_pv.cost}
        self._planned = {load.mean_kw: plans.cost}
        for kw in _LOADS_KW:
            name, loads = f"load {kw} kW", [load.replace(mean_kw=kw)]
            self._uncoordinated[kw] = runs.uncoordinated(f"{name}, no PV", pv=[], loads=loads).cost
            self._planned[kw] = runs.day_ahead(name, loads=loads).cost
        self._holds = {
            kw: saves_about(cost, self._planned[kw], DAY_AHEAD)
            for kw, cost in self._uncoordinated.items()
        }

    def table(self) -> Rows:
        return [
            {
                "Mean load kW": kw,
                "Uncoordinated": round(cost),
                "Day-ahead": round(self._planned[kw]),
                "Saving %": round(100 * (1 - self._planned[kw] / cost), 1),
                "Holds": yes_or_no(self._holds[kw]),
            }
            for kw, cost in self._uncoordinated.items()
        ]

    def explain_saving(self, claim: Claim, pv_worth: float) -> Claim:
        found = Range(self._holds, "a mean fixed load of {} kW", ".0f")
        cause = (
            "The paper gives neither its fixed load nor its irradiance. Read so, the saving "
            f"includes the PV, which here is worth {pv_worth:.0f} CNY a day beside the paper's "
            f"whole saving of {UNCOORDINATED - DAY_AHEAD}, and the load decides what share that "
            f"is. Our uncoordinated cost meets the paper's {UNCOORDINATED} "
            f"{found.meeting(self._uncoordinated, UNCOORDINATED)}."
        )
        return claim._replace(cause=cause, holds_for=str(found))


class SetPoints:
    """The paper does not say how uncoordinated units run. Colder ones are easier to beat."""

    def __init__(self, runs: Runs, with_pv: Result, planned: float, rolled: float) -> None:
        self._planned, self._rolled = planned, rolled
        self._results = {0.0: with_pv} | {
            depth: runs.uncoordinated(f"set point {depth:.0%} down", depth) for depth in _DEPTHS
        }

    def table(self) -> Rows:
        return [
            {
                "Down the band": f"{depth:.0%}",
                "Uncoordinated": round(result.cost),
                "Discomfort K·h": round(result.discomfort, 2),
                "Day-ahead saving %": round(100 * (1 - self._planned / result.cost), 1),
                "Real-time saving %": round(100 * (1 - self._rolled / result.cost), 1),
            }
            for depth, result in self._results.items()
        ]

    def explain_saving(self, claim: Claim, ours: float, papers: float) -> Claim:
        found = self._range(lambda cost: saves_about(cost, ours, papers))
        warmest, middle = (self._results[depth].cost - ours for depth in (0.0, 0.5))
        cause = (
            "The paper gives no set point for uncoordinated control, and no figure to infer one "
            "from. Ours is the band's warm edge, the cheapest within it. Against it the saving is "
            f"{warmest:.0f} CNY a day, against the band's middle {middle:.0f}, and in the paper "
            f"{UNCOORDINATED - papers}."
        )
        return claim._replace(cause=cause, holds_for=str(found))

    def explain_order(self, claim: Claim) -> Claim:
        found = self._range(lambda cost: self._planned < self._rolled < cost)
        cause = (
            "The paper gives no set point for uncoordinated control. Against the band's warm "
            f"edge the plan saves {self._results[0.0].cost - self._planned:.0f} CNY a day. The "
            f"real day, with its forecast errors, adds {self._rolled - self._planned:.0f} to the "
            f"plan, and in the paper {REAL_TIME - DAY_AHEAD}."
        )
        return claim._replace(cause=cause, holds_for=str(found))

    def _range(self, holds_against: Callable[[float], bool]) -> Range:
        """Thermostats that overcool the houses are no fair rival."""
        holds = {
            depth: holds_against(result.cost) and result.discomfort < NEGLIGIBLE_KH
            for depth, result in self._results.items()
        }
        return Range(holds, "uncoordinated set points {} of the way down the band", ".0%")


class ImportLimits:
    """Eq. 27 is the only part of the paper's problem that bears on the peak."""

    def __init__(self, runs: Runs, uncoordinated_kw: float, plans: Plans) -> None:
        self._free = plans
        self._limited: dict[float, Plans] = {
            kw: runs.day_ahead(f"import limit {kw} kW", grid={"import_limit_kw": kw})
            for kw in _LIMITS_KW
        }
        self._uncoordinated_kw = uncoordinated_kw

    def table(self) -> Rows:
        named = {"none": self._free} | {f"{kw:g}": plans for kw, plans in self._limited.items()}
        return [
            {
                "Limit kW": limit,
                "Peak kW": round(plans.peak_import_kw),
                f"Peak {_AFTERNOON}": round(plans.afternoon_peak_kw),
                "CNY a day": round(plans.cost),
                "Discomfort K·h": round(plans.discomfort_kh, 2),
                "Unserved kWh": round(plans.unserved_kwh),
                "Holds": yes_or_no(self._holds(plans)),
            }
            for limit, plans in named.items()
        ]

    def explain_peak(self, claim: Claim) -> Claim:
        holds = {kw: self._holds(plans) for kw, plans in self._limited.items()}
        cause = (
            "Eq. 23 puts no price on the peak, and the paper gives no value for the import limit "
            "of eq. 27, nor says that it binds. Without a limit, the battery and the houses charge "
            f"before the tariff rises. {_AFTERNOON.capitalize()}, where the paper's plan peaks, "
            f"ours then draws {self._free.afternoon_peak_kw:.0f} kW. Where the claim holds under a "
            "limit, that is the limit's doing."
        )
        found = Range(holds, "an import limit of {} kW")
        return claim._replace(cause=cause, holds_for=str(found))

    def _holds(self, plans: Plans) -> bool:
        """A peak that is cut by shedding load or comfort does not count."""
        served = plans.unserved_kwh < _NEGLIGIBLE_KWH and plans.discomfort_kh < NEGLIGIBLE_KH
        return served and plans.peak_import_kw < self._uncoordinated_kw
