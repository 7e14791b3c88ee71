"""The level of prices, which Sun et al. (2024) only plot, and the claims that depend on it."""

from collections.abc import Callable

from ..findings import Claim, Rows, about
from ..ranges import Range
from .cases import PAPERS_COSTS, PAPERS_SELF_CONSUMPTION, Runs, monthly

_LEVELS = (0.5, 0.4, 0.2, 0.1, 0.05)

_PAPERS_BOTH, *_, _PAPERS_NEITHER = PAPERS_COSTS["urban"]
_PAPERS_SAVED = _PAPERS_NEITHER - _PAPERS_BOTH
_PAPERS_EXPORTS = PAPERS_COSTS["zero_export"][-1] - _PAPERS_NEITHER
"""What exports earn without control. It tells the level of midday prices, whatever the method."""
_PAPERS_RISE = PAPERS_SELF_CONSUMPTION[1] - PAPERS_SELF_CONSUMPTION[0]


class PriceLevels:
    """Scenario 1 with both stores and with neither, at lower prices of energy."""

    def __init__(self, runs: Runs) -> None:
        self._levels = {1.0: runs} | {level: runs.at_price_level(level) for level in _LEVELS}

    def table(self) -> Rows:
        return [
            {
                "Prices": f"× {level:g}",
                "Neither": round(_money(runs, "neither")),
                "Its exports earn": round(_exports(runs)),
                "Both, real-time": round(_money(runs, "both", "real_time_energy")),
                "Saved": round(_saved(runs)),
                "Saving %": round(100 * _saving(runs), 1),
                "Self-consumption, points gained": round(100 * _rise(runs), 1),
            }
            for level, runs in self._levels.items()
        ]

    def explain_saving(self, claim: Claim) -> Claim:
        own = self._levels[1.0]
        cause = (
            "The paper's prices are not printed, and the stores earn by their swings. Real-time "
            f"trading nets {-_money(own, 'both', 'real_time_energy'):.0f} a month here, beside a "
            f"whole saving of {_saved(own):.0f}; in Table III it nets 1184 of {_PAPERS_SAVED} USD."
        )
        return self._explained(claim, cause, _saving, _PAPERS_SAVED / _PAPERS_NEITHER)

    def explain_self_consumption(self, claim: Claim) -> Claim:
        cause = (
            "The paper's account of its Fig. 6 breaks its own Table II: the battery alone takes up "
            "1194 kWh from 11:00 to 13:00, though 300 kW give only 900 even in three hours, and "
            "533 fill it. Eq. 27 pays exports the price of imports, so only the fee and the "
            "service reward using PV on site. They count for more as the unstated prices fall."
        )
        return self._explained(claim, cause, _rise, _PAPERS_RISE)

    def _explained(
        self, claim: Claim, cause: str, figure: Callable[[Runs], float], papers: float
    ) -> Claim:
        holds = {level: about(figure(runs), papers) for level, runs in self._levels.items()}
        found = Range(holds, "energy prices of {} times the site's", ".2g")
        exports = {level: _exports(runs) for level, runs in self._levels.items()}
        cause += (
            f" Without control, exports earn {_PAPERS_EXPORTS} USD a month by Tables III and IV. "
            f"Ours meet that {found.meeting(exports, _PAPERS_EXPORTS)}."
        )
        if str(found) and found.is_ruled_out(exports, _PAPERS_EXPORTS):
            return claim._replace(cause=f"{cause} That range is {found}.")
        return claim._replace(cause=cause, holds_for=str(found))


def _money(runs: Runs, case: str, *lines: str, scenario: str = "urban") -> float:
    return runs.price_level * monthly(runs.of(scenario, case), *lines)


def _saved(runs: Runs) -> float:
    return _money(runs, "neither") - _money(runs, "both")


def _saving(runs: Runs) -> float:
    return _saved(runs) / abs(_money(runs, "neither"))


def _exports(runs: Runs) -> float:
    return _money(runs, "neither", scenario="zero_export") - _money(runs, "neither")


def _rise(runs: Runs) -> float:
    before, after = (runs.of("urban", case).self_consumption or 0.0 for case in ("neither", "both"))
    return after - before
