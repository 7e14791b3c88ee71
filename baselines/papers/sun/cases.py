"""The runs of section IV of Sun et al. (2024)."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import mgym
from mgym import Result, Site, Task
from mgym.toolkit import Rescaling

from ...estimates.loads import zone
from ...views import View
from .method import HORIZON_HOURS, PRINTED, Sun

CASES = ("both", "battery only", "buildings only", "neither")
MONTH_DAYS = 30
# Tables III and IV, in USD a month and in the order of CASES.
PAPERS_COSTS = {"urban": (7050, 7936, 8021, 8790), "zero_export": (9635, 10535, 10912, 11796)}
PAPERS_SELF_CONSUMPTION = 0.79, 0.87


class Runs:
    """Each run is made when it is first asked for."""

    def __init__(self, site: Site, days: int, jobs: int, price_level: float = 1.0) -> None:
        """`price_level` is a factor on all prices of energy. Runs then count money in that unit."""
        self.site, self._days, self._jobs, self.price_level = site, days, jobs, price_level
        self.made: list[Result] = []
        self._run = cache(self._evaluate)

    def of(
        self, scenario: str, case: str, battery_size: float = 1.0, rolling: bool = True
    ) -> Result:
        """`scenario` is `urban` or `zero_export`; `battery_size` scales energy and power."""
        return self._run(scenario, case, battery_size, rolling)

    def at_price_level(self, level: float) -> "Runs":
        """With energy at `level` times its price. Fees, the service and eq. 32's weights stay.

        Dividing those by `level` is the same problem, and keeps the site's days and their noise.
        """
        site = Rescaling(price=1 / level, size=1.0).site(self.site)
        service = {"peak_regulation": site.market.peak_regulation}
        market = self.site.market.model_copy(update=service)
        site = site.model_copy(update={"market": market, "calendar": self.site.calendar})
        runs = Runs(site, self._days, self._jobs, level)
        runs.made = self.made
        return runs

    def _evaluate(self, scenario: str, case: str, battery_size: float, rolling: bool) -> Result:
        site = _as_in_the_paper(self.site, 0.0 if case == "buildings only" else battery_size)
        if scenario == "zero_export":
            site = site.replace(grid={"export_limit_kw": 0})
        weights: dict[str, Any] = {
            name: weight / self.price_level for name, weight in PRINTED._asdict().items()
        }
        method = BatteriesOnly if case == "battery only" else Sun
        name = f"{scenario}, {case}, battery × {battery_size:g}" + ", no rolling" * (not rolling)
        result = mgym.evaluate(
            "mgym/UrbanFullDay-v0" if rolling else "mgym/UrbanDayAhead-v0",
            "passive" if case == "neither" else method(**weights),
            site=site,
            days=self._days,
            jobs=1 if case == "neither" else self._jobs,
            name=name + f", prices × {self.price_level:g}" * (self.price_level != 1),
            bound=False,
            progress=True,
        )
        self.made.append(result)
        return result


def monthly(result: Result, *lines: str) -> float:
    """The sum of some ledger lines, or the cost. The paper's totals leave switching out."""
    if not lines:
        return MONTH_DAYS * result.cost - monthly(result, "switching")
    days = [sum(episode.ledger.get(line, 0.0) for line in lines) for episode in result.episodes]
    return MONTH_DAYS * float(np.mean(days))


def _as_in_the_paper(site: Site, battery_size: float) -> Site:
    """The site declares its own baseline, and knows real-time prices over the QP's horizon."""
    scaled = ("capacity_kwh", "max_charge_kw", "max_discharge_kw")
    return site.replace(
        batteries=[
            battery.replace(**{name: battery_size * getattr(battery, name) for name in scaled})
            for battery in site.batteries
            if battery_size
        ],
        market={
            "real_time": {"foresight_hours": HORIZON_HOURS},
            "peak_regulation": site.market.peak_regulation and {"baseline": "declared"},
        },
    )


class BatteriesOnly(Sun):
    """Case 2: thermostats stay at the cheap edge, and the optimiser takes them for fixed load."""

    def reset(self, task: Task, seed: int) -> None:
        self._whole_site = task.site
        super().reset(replace(task, site=task.site.replace(zones=[])), seed)

    def act(self, view: View) -> ArrayLike:
        site = self._whole_site
        load_kw = sum(zone.unregulated_kw(site, view), view["load_kw"])
        action = super().act(view | {"load_kw": load_kw})
        return np.insert(np.asarray(action), len(site.batteries), np.zeros(len(site.zones)))
