"""Any site in the units of its task's own site, so that no method depends on size or currency.

Solvers have absolute tolerances, and which of several equal optima they find changes with the last
digit. Actions have no unit, so a method can play a converted site on converted observations, and
its actions hold for the real one.
"""

from abc import abstractmethod
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from numpy.typing import ArrayLike

from mgym import Policy, Site, Task, load_task
from mgym.toolkit import Ratings, Rescaling, Scope, SpreadModel, spread_model

from ..views import Floats, View, column

OUT_OF_REACH = 20
"""A limit of so many times a site's size only spoils the numbers that a solver works with."""
_OVERSHOOT = 1.5
"""Of its rated power, the most that a plant or its forecast gives."""


class Units(NamedTuple):
    """The factors that prices and powers get."""

    price: float = 1.0
    power: float = 1.0
    converts: bool = False
    """The task's own site is not even rounded."""

    @property
    def money(self) -> float:
        return self.price * self.power

    def view(self, view: View) -> View:
        if not self.converts:
            return view
        return Rescaling(self.price, self.power).view(view)

    def restored(self, series: dict[str, Floats]) -> dict[str, Floats]:
        """Powers and temperatures, in the real site's units."""
        return {name: own / self.power ** name.endswith("_kw") for name, own in series.items()}

    def spread_model(self, site: Site) -> SpreadModel:
        """Of a site that is not converted, and has uncertain prices."""
        model = spread_model(site)
        assert model
        return replace(model, calm_price=model.calm_price * self.price)


class PerUnit(Policy):
    """Its `task`, and the observations that `decide` gets, are in `units`."""

    observation = "dict"
    converts = True
    """The plans that tasks give are made without, where they must stay as they were released."""

    scope: ClassVar[Scope | None]
    """None where the task has already refused all that the method would ignore."""

    def reset(self, task: Task, seed: int) -> None:
        if self.scope:
            self.scope.require(task.site, type(self).__name__.lower())
        self.units, converted = per_unit(task) if self.converts else (Units(), task)
        super().reset(converted, seed)

    def act(self, view: View) -> ArrayLike:
        return self.decide(self.units.view(view))

    @abstractmethod
    def decide(self, view: View) -> ArrayLike: ...


@dataclass(frozen=True)
class _Converted(Task):
    """Its site names the same series as before, so nothing may be read from them."""

    price_level: float = 0.0
    peak_load_kw: float = 0.0


@lru_cache(maxsize=16)
def per_unit(task: Task) -> tuple[Units, Task]:
    if isinstance(task, _Converted) or (own := load_task(task.id)).site == task.site:
        return Units(), task
    beyond_kw = OUT_OF_REACH * max(reach_kw(task))
    site = _without_absurd_limits(binding_limits(task), beyond_kw)
    units = Units(
        own.price_level / task.price_level,
        Ratings.of(own.site).size_kw / (Ratings.of(site).size_kw or 1.0),
        True,
    )
    same: dict[str, Any] = {field.name: getattr(task, field.name) for field in fields(Task)}
    same["site"] = Rescaling(units.price, units.power).site(site)
    peak_load_kw = units.power * task.peak_load_kw
    return units, _Converted(**same, price_level=own.price_level, peak_load_kw=peak_load_kw)


def reach_kw(task: Task) -> tuple[float, float]:
    """The most that the site can draw, and that it can supply, without losses."""
    site, ratings = task.site, Ratings.of(task.site)
    loads = [load for each in site.meters or (site,) for load in each.loads]
    arrays_kw = [column(each.pv, "peak_kw").sum() for each in site.meters or (site,)]
    renewable_kw = _OVERSHOOT * (max(arrays_kw) + column(site.wind, "peak_kw").sum())
    may_be_net = any(not isinstance(each.profile, str) for each in loads)  # of PV
    supplied_kw = renewable_kw + ratings.supply_kw + task.peak_load_kw * may_be_net
    return ratings.draw_kw + task.peak_load_kw, supplied_kw


def binding_limits(task: Task) -> Site:
    """The task's site without those of the grid's limits that it cannot reach."""
    grid, keys = task.site.grid, ("import_limit_kw", "export_limit_kw")
    reached = zip(keys, reach_kw(task), strict=True)
    idle = [key for key, kw in reached if (getattr(grid, key) or 0) > kw and not task.site.feeder]
    return task.site.model_copy(update={"grid": grid.model_copy(update=dict.fromkeys(idle))})


def _without_absurd_limits(site: Site, beyond_kw: float) -> Site:
    def without(section: Any, *keys: str) -> Any:
        absurd = [key for key in keys if (getattr(section, key) or 0) > beyond_kw]
        return section.model_copy(update=dict.fromkeys(absurd))

    changes = {"grid": without(site.grid, "import_limit_kw", "export_limit_kw")}
    changes["generators"] = tuple(
        each.model_copy(update={"ramp_kw_per_minute": min(each.ramp_kw_per_minute, beyond_kw)})
        for each in site.generators
    )
    if site.feeder:
        lines = tuple(without(line, "limit_kva") for line in site.feeder.lines)
        changes["feeder"] = site.feeder.model_copy(update={"lines": lines})
    return site.model_copy(update=changes)
