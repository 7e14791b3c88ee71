"""The runs of section 5 of Wang et al. (2019)."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import mgym
from mgym import Policy, Result, Site, Task
from mgym.physics import thermal_matrices

from ...figures import save_figure
from ...views import Floats, View, column
from ..findings import Rows
from .method import Wang

# Table 2, in CNY a day.
UNCOORDINATED, DAY_AHEAD, REAL_TIME_OPERATION, IMBALANCE = 43_767, 31_915, 28_798, 4_874
REAL_TIME = REAL_TIME_OPERATION + IMBALANCE
PEAK_HOURS = 13, 16
"""When the paper's plan buys most (its Fig. 11)."""
NEGLIGIBLE_KH = 0.05


class Thermostats(Policy):
    """Each group switches on when, by the latest forecast, it would pass its set point."""

    observation = "dict"

    def __init__(self, depth: float = 0.0) -> None:
        """`depth` puts the set point in the band: 0 at its warm edge, 1 at its cold one."""
        self._depth = depth

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        min_c, max_c = (column(task.site.zones, name) for name in ("min_c", "max_c"))
        self._matrices = _matrices(task.site)
        self._setpoint_c = max_c - self._depth * (max_c - min_c)

    def act(self, view: View) -> ArrayLike:
        now = view["interval"]
        outside = view["outdoor_c"][now], view["irradiance_kw_m2"][now]
        idle_c = _stepped(self._matrices, view["air_c"], view["mass_c"], outside, 0.0)[0]
        return self.task.action_for(view, running=idle_c > self._setpoint_c)


class Plans(NamedTuple):
    """Means per day."""

    cost: float
    peak_import_kw: float
    afternoon_peak_kw: float
    """Within `PEAK_HOURS`."""
    discomfort_kh: float
    unserved_kwh: float


class Runs(NamedTuple):
    """The three cases of Table 2. `changes` are to the site, as `Site.replace` takes them."""

    days: int
    jobs: int

    def uncoordinated(self, name: str, depth: float = 0.0, **changes: Any) -> Result:
        # Without control there is no bid and no battery, and the tariff holds. The task is
        # one whose policy plays every stage, so that no plan needs solving.
        market = {"real_time": {"price_error": None, "imbalance_charge": 0}}
        changes |= {"batteries": [], "market": market}
        return self._replace(jobs=1)._run(name, "UrbanFullDay", Thermostats(depth), changes)

    def day_ahead(self, name: str, **changes: Any) -> Plans:
        # Playing the days makes the plans that do not ship, and the cache keeps them.
        result = self._replace(jobs=1)._run(name, "AirconIntraday", "passive", changes)
        site = mgym.load_site("aircon").replace(**changes)
        return papers_plans(site, [episode.day for episode in result.episodes])

    def real_time(self) -> Result:
        return self._run("rolling MILP", "AirconIntraday", "wang", {})

    def _run(self, name: str, task: str, policy: object, changes: dict[str, Any]) -> Result:
        site = mgym.load_site("aircon").replace(**changes)
        options = {"days": self.days, "jobs": self.jobs, "name": name, "progress": True}
        return mgym.evaluate(task, policy, site=site, bound=False, **options)  # type: ignore[arg-type]


def papers_plans(site: Site, dates: Sequence[str]) -> Plans:
    """What the day-ahead plans of the paper's method promise."""
    hours, battery, figures = site.timing.interval_hours, site.batteries[0], []
    afternoon = slice(*(site.timing.intervals_in(60 * hour) for hour in PEAK_HOURS))
    planning = gym.make("mgym/AirconDayAhead-v0", site=site, observation="dict")
    for day, view in zip(dates, _last_views(site, dates), strict=True):
        bid_kw, prices = view["plan_grid_kw"], view["day_ahead_price"]
        bill = np.where(bid_kw > 0, prices, site.market.feed_in_price) @ bid_kw
        wear = battery.wear_cost * np.abs(view["plan_charge_kw"]).sum()
        wear += battery.holding_cost * view["plan_stored_kwh"].sum()
        outside_k = np.average(_outside_k(site, view["plan_air_c"]).sum(0), weights=_rooms(site))
        forecast = planning.reset(seed=0, options={"day": day})[0]
        demand_kw = forecast["load_kw"] - forecast["pv_kw"] + view["plan_charge_kw"].sum(axis=1)
        unserved_kw = (demand_kw + view["plan_power_kw"] @ _rooms(site) - bid_kw).clip(0)
        figures.append(
            Plans(
                cost=hours * (bill + wear),
                peak_import_kw=bid_kw.max(),
                afternoon_peak_kw=bid_kw[afternoon].max(),
                discomfort_kh=hours * outside_k,
                unserved_kwh=hours * unserved_kw.sum(),
            )
        )
    return Plans(*np.mean(figures, axis=0).tolist())


def aggregation_errors(dates: Sequence[str]) -> Rows:
    """Each group beside its houses, on the real weather."""
    rows: Rows = []
    site = mgym.load_site("aircon")
    views = list(_last_views(site, dates))
    for index, zone in enumerate(site.zones):
        group, houses = (site.replace(zones=each) for each in ([zone], zone.members()))
        own, common, spread = [], [], []
        capacities = column(houses.zones, "heat_capacity_kj_per_k")
        for view in views:
            own.append([_day(each, view, None)[1] @ _rooms(each) for each in (group, houses)])
            signal = view["plan_power_kw"][:, index] > 0
            as_one, singly = (_day(each, view, signal)[0] for each in (group, houses))
            common.append(np.abs(np.average(singly, 1, capacities) - as_one[:, 0]).max())
            spread.append(singly.std(axis=1).mean())
        group_kwh, houses_kwh = np.sum(own, axis=0)
        rows.append(
            {
                "Group": zone.name,
                "Own thermostats: energy error %": round(100 * (group_kwh / houses_kwh - 1), 1)
                + 0.0,
                "One switch: largest error of the mean K": round(max(common), 2),
                "One switch: spread of houses K": round(float(np.mean(spread)), 2),
            }
        )
    return rows


@rc_context({"text.parse_math": False})  # names are no formulas
def plot_day(day: str, folder: Path) -> Path:
    """Fig. 8, 9 and 13: the units' states and the temperatures, planned and real."""
    env, policy = gym.make("mgym/AirconIntraday-v0", observation="dict"), Wang()
    policy.reset(env.get_wrapper_attr("task"), 0)
    zones, (_, *views) = policy.task.site.zones, _views(env, policy.act, day)
    hours = np.arange(1, len(views) + 1) * policy.task.site.timing.interval_hours
    figure = Figure(figsize=(9, 9), layout="constrained")
    panels = figure.subplots(len(zones), sharex=True)
    for index, (axes, zone) in enumerate(zip(panels, zones, strict=True)):
        planned = views[0]["plan_air_c"][:, index], views[0]["plan_power_kw"][:, index] > 0
        real = (np.array([view[name][index] for view in views]) for name in ("air_c", "running"))
        for row, (label, (air_c, on)) in enumerate({"day-ahead": planned, "real": real}.items()):
            axes.plot(hours, air_c, color=f"C{row}", label=label)
            spells = [(end - hours[0], hours[0]) for end in hours[on > 0]]
            axes.broken_barh(spells, (zone.min_c - 0.6 * (row + 1), 0.45), color=f"C{row}")
        axes.axhspan(zone.min_c, zone.max_c, color="0.93", zorder=0)
        axes.set_ylabel(f"{zone.name}, °C")
    panels[0].legend(ncols=2, loc="center left")
    panels[0].set_title(f"{day}: air temperature, comfort band, and bars where units run")
    panels[-1].set(xlim=(0, 24), xticks=range(0, 25, 3), xlabel="Hour")
    return save_figure(figure, folder / "wang-units.png")


def _views(env: gym.Env[Any, Any], act: Callable[[View], ArrayLike], day: str) -> Iterator[View]:
    view, ended = env.reset(seed=0, options={"day": day})[0], False
    yield view
    while not ended:
        view, _, ended, _, _ = env.step(act(view))
        yield view


def _last_views(site: Site, dates: Sequence[str]) -> Iterator[View]:
    """At midnight, an observation holds the whole plan and the whole real weather."""
    env = gym.make("mgym/AirconIntraday-v0", site=site, observation="dict")
    for day in dates:
        yield list(_views(env, env.get_wrapper_attr("task").action_for, day))[-1]


def _day(site: Site, view: View, signal: Floats | None) -> tuple[Floats, Floats]:
    """Air temperatures by interval and zone, and each one's energy. No signal is a thermostat."""
    matrices, rated_kw, max_c = (
        _matrices(site),
        *(column(site.zones, n) for n in ("max_kw", "max_c")),
    )
    air_c = mass_c = max_c
    course, energy_kwh = [], np.zeros(len(max_c))
    for now, outside in enumerate(zip(view["outdoor_c"], view["irradiance_kw_m2"], strict=True)):
        idle_c = _stepped(matrices, air_c, mass_c, outside, 0.0)[0]
        power_kw = rated_kw * (idle_c > max_c if signal is None else signal[now])
        air_c, mass_c = _stepped(matrices, air_c, mass_c, outside, power_kw)
        course.append(air_c)
        energy_kwh += power_kw * site.timing.interval_hours
    return np.array(course), energy_kwh


def _matrices(site: Site) -> Floats:
    return np.array([thermal_matrices(zone, site.timing.interval_hours) for zone in site.zones])


def _stepped(
    matrices: Floats, air_c: Floats, mass_c: Floats, outside: Sequence[float], power_kw: ArrayLike
) -> Floats:
    causes = np.broadcast_arrays(air_c, mass_c, *outside, 1.0, power_kw)
    return np.einsum("znc,cz->nz", matrices, causes)


def _outside_k(site: Site, air_c: Floats) -> Floats:
    return np.abs(air_c - air_c.clip(column(site.zones, "min_c"), column(site.zones, "max_c")))


def _rooms(site: Site) -> Floats:
    return column(site.zones, "rooms")
