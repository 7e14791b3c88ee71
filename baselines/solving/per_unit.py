"""Any site in the units of its task's own site, so that no method depends on size or currency.

Solvers have absolute tolerances, and which of several equal optima they find changes with the last
digit. Actions have no unit, so a method can play a converted site on converted observations, and
its actions hold for the real one.
"""

import re
from abc import abstractmethod
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from mgym import Policy, Site, Task, load_task
from mgym.toolkit import Parameters, SpreadModel, spread_model

from ..views import Floats, View, column

Value = TypeVar("Value")

OUT_OF_REACH = 20
"""A limit of so many times a site's size only spoils the numbers that a solver works with."""
_OVERSHOOT = 1.5
"""Of its rated power, the most that a plant or its forecast gives."""
_KEPT_BITS = 36
"""Of 53. Sites that differ only in their units then give the very same numbers."""

_DIMENSIONS = {
    r"(start|stop|switching)_cost|fuel_per_hour|discomfort|voltage|(fixed|minimum)_per_\w+": (1, 1),
    r"fuel_per_kw2h": (1, -1),
    r"(\w+_)?(price|cost|fee|upkeep)|fuel_per_kwh|unserved|overload": (1, 0),
    r"\w+(k_per_kw|_ohm)": (0, -1),
    r"(\w+_)?(kw|kwh|kva|kj_per_k)|ramp_kw_per_minute|window_m2|up_to": (0, 1),
}
"""By the name of a key or of an observation's entry, the powers of a price and of a kW in it."""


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
        return {name: self.converted(name, values) for name, values in view.items()}

    def spread_model(self, site: Site) -> SpreadModel:
        """Of a site that is not converted, and has uncertain prices."""
        model = spread_model(site)
        assert model
        return replace(model, calm_price=model.calm_price * self.price)

    def converted(self, name: str, value: Value) -> Value:
        found: Any = value
        if name == "situations":  # its keys are factors
            return value
        if name == "houses":  # they have left their means in the zone's own keys
            return None  # type: ignore[return-value]
        if isinstance(found, Parameters):
            found = found.model_copy(update={key: self.converted(key, each) for key, each in found})
        elif isinstance(found, tuple) and found and isinstance(found[0], Parameters):
            found = tuple(self.converted(name, each) for each in found)
        elif (dimension := _dimension_of(name)) and not isinstance(found, str | None):
            factor = self.price ** dimension[0] * self.power ** dimension[1]
            is_schedule = isinstance(found, tuple)
            found = (
                tuple((at, _rounded(factor * x)) for at, x in found)
                if is_schedule
                else _rounded(factor * found)
            )
        return found


@lru_cache(maxsize=1024)
def _dimension_of(name: str) -> tuple[int, int] | None:
    return next((each for names, each in _DIMENSIONS.items() if re.fullmatch(names, name)), None)


class PerUnit(Policy):
    """Its `task`, and the observations that `decide` gets, are in `units`."""

    observation = "dict"
    converts = True
    """The plans that tasks give are made without, where they must stay as they were released."""

    def reset(self, task: Task, seed: int) -> None:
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
        own.price_level / task.price_level, size_kw(own.site) / (size_kw(site) or 1.0), True
    )
    same: dict[str, Any] = {field.name: getattr(task, field.name) for field in fields(Task)}
    same["site"] = units.converted("site", site)
    peak_load_kw = units.power * task.peak_load_kw
    return units, _Converted(**same, price_level=own.price_level, peak_load_kw=peak_load_kw)


def size_kw(site: Site) -> float:
    """Its mean load, and the ratings of all else."""
    rooms = site.zones + site.heat_pumps
    ratings_kw = (
        column(site.pv + site.wind, "peak_kw"),
        column(site.batteries, "max_charge_kw").clip(column(site.batteries, "max_discharge_kw")),
        column(site.generators + site.aggregators, "max_kw"),
        column(rooms, "rooms") * column(rooms, "max_kw"),
        _of_chargers(site, "max_kw"),
    )
    return site.mean_load_kw + float(sum(each.sum() for each in ratings_kw))


def reach_kw(task: Task) -> tuple[float, float]:
    """The most that the site can draw, and that it can supply, without losses."""
    site, rooms = task.site, task.site.zones + task.site.heat_pumps
    drawn_kw = column(site.batteries, "max_charge_kw").sum() + task.peak_load_kw
    drawn_kw += _of_chargers(site, "max_kw").sum()
    loads = [load for each in site.meters or (site,) for load in each.loads]
    arrays_kw = [column(each.pv, "peak_kw").sum() for each in site.meters or (site,)]
    supplied_kw = (
        _OVERSHOOT * (max(arrays_kw) + column(site.wind, "peak_kw").sum())
        + column(site.batteries, "max_discharge_kw").sum()
        + column(site.generators + site.aggregators, "max_kw").sum()
        + _of_chargers(site, "max_discharge_kw").sum()
        + task.peak_load_kw
        * any(not isinstance(each.profile, str) for each in loads)  # if net of PV
    )
    return drawn_kw + column(rooms, "rooms") @ column(rooms, "max_kw"), supplied_kw


def binding_limits(task: Task) -> Site:
    """The task's site without those of the grid's limits that it cannot reach."""
    grid, keys = task.site.grid, ("import_limit_kw", "export_limit_kw")
    reached = zip(keys, reach_kw(task), strict=True)
    idle = [key for key, kw in reached if (getattr(grid, key) or 0) > kw and not task.site.feeder]
    return task.site.model_copy(update={"grid": grid.model_copy(update=dict.fromkeys(idle))})


def _of_chargers(site: Site, key: str) -> Floats:
    return column(site.chargers, key) * [len(group.stations) for group in site.chargers]


def _rounded(values: Any) -> Any:
    fractions, exponents = np.frexp(values)
    rounded = np.ldexp(np.round(np.ldexp(fractions, _KEPT_BITS)), exponents - _KEPT_BITS)
    return rounded if np.ndim(rounded) else float(rounded)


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
