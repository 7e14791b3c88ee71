"""A task: a site, and the stages of its day that a policy plays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, Literal

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike, NDArray

from ..assets import KINDS
from ..core.context import STAGES
from ..data.scales import completed, price_level
from ..data.site_days import days_of
from ..data.splits import SEALED
from ..errors import InputError, require_whole_number, suggestion, warn
from ..registration import newest_version, task_files
from ..simulator.components import action_layout
from ..site import Site, load_site
from ..site.parameters import Parameters, Positive
from ..site.scope import Scope
from ..site.site import NOTHING_TO_CONTROL
from ..site.yaml_files import SiteLike
from ..site.yaml_text import read_yaml
from ..sizing import BatteryCase, StoreCase, economics_of
from ..sizing.store import store_of
from .actions import KEYWORDS, action_from, with_keywords

Action = NDArray[np.float32]
View = dict[str, Any]
"""An observation in its `dict` form."""


_BESIDE_A_SIZE = (
    *("batteries", "zones", "heat_pumps", "generators", "aggregators"),
    *("reserve", "feeder", "virtual_store"),
)
_SIZING_SCOPES = {
    "battery_sizing": Scope(*_BESIDE_A_SIZE, "batteries.ageing"),  # it leaves batteries out
    "store_sizing": Scope(*_BESIDE_A_SIZE),
}
"""What the cost of a size either counts, or is documented to leave out."""


@dataclass(frozen=True)
class Task:
    """A site and the stages that a policy plays on it: all that is known before an episode starts.

    `load_task` makes one, and an env has its own as `env.unwrapped.task`.
    """

    id: str
    summary: str
    paper: str
    method: str
    """The policy that `paper` stands for. It also makes the plans that a task gives.
    Both are empty for a task that is of no paper."""
    site: Site
    stages: tuple[str, ...]
    """Those that the policy plays, in order."""
    reward_scale: float
    size_steps: ClassVar[int] = 50
    """Into how many a store's largest power, and its largest energy, are divided."""

    @property
    def plans(self) -> bool:
        """Whether the policy makes the day-ahead plan itself."""
        return "day_ahead" in self.stages

    @property
    def sizes(self) -> bool:
        """Whether an episode is one choice of a size, and not a simulated day."""
        return self.stages[0].endswith("_sizing")

    @property
    def operates(self) -> bool:
        """Whether the policy plays the real day itself."""
        return self.stages[-1] in ("intraday", "real_time", "operation")

    @property
    def action_names(self) -> tuple[str, ...]:
        """Of an action's entries, in order. An asset's is its name, a dot, and what it sets."""
        if self.sizes:
            return "power", "energy"
        layout = action_layout(self.site, self.plans)
        return tuple(control.name(unit) for _, control, unit in layout)

    @property
    def action_space(self) -> Box:
        """From -1 to 1 for each of `action_names`. Zero follows the plan."""
        return Box(-1.0, 1.0, (len(self.action_names),), np.float32)

    @property
    def price_level(self) -> float:
        """What a kWh from the grid costs on a usual day: a unit for what a policy prices itself."""
        return price_level(self.site)

    @property
    def peak_load_kw(self) -> float:
        """The highest fixed load of all the site's days, real or forecast."""
        tables = days_of(self.site).conditions
        return float(max(np.abs(table["load_kw"]).max() for table in tables))

    def days(self, split: str | None = None) -> list[str]:
        """The dates of `train`, `validation`, `test` or `stress`, or of them all, as YYYY-MM-DD.

        Episodes of many days go by their first, and on a site with `meters`, as `DATE/METER`.
        `sealed` has the dates of `test`. The split `all` lays long episodes end to end through
        the whole history, and with no split they stay within their blocks.
        """
        if split == SEALED and (self.sizes or not self.site.draws_forecasts):
            reason = (
                "plays no real day"
                if self.sizes
                else "plays measured series, which cannot be drawn afresh"
            )
            raise InputError(f"{self.id} has no split '{SEALED}': it {reason}. Use 'test'.")
        days = days_of(self.site)
        return days.labels[days.all_rows() if split is None else days.rows_in(split)].tolist()

    @property
    def largest_size(self) -> tuple[float, float]:
        """In sizing, the kW and kWh of an action of 1."""
        self._require_sizing("largest_size")
        if self.stages[0] == "store_sizing":
            return store_of(self.site).max_kw, store_of(self.site).max_kwh
        site = self.site
        loads = (kind for kind in KINDS if kind.role == "load")
        flexible_kw = sum(kind.installed_kw(unit) for kind in loads for unit in kind.units(site))
        load_kw = site.mean_load_kw + flexible_kw / 4
        power_kw = max(3 * load_kw, sum(each.peak_kw for each in site.pv + site.wind)) or 1.0
        return power_kw, 10 * power_kw

    def sizes_for(self, actions: ArrayLike) -> NDArray[np.float64]:
        """The kW and kWh that sizing actions ask for. A store's are rounded to a grid."""
        shares = np.clip(np.asarray(actions, float), 0, 1)
        if self.stages[0] == "store_sizing":
            shares = np.round(shares * self.size_steps) / self.size_steps
        return shares * self.largest_size

    def case_of(self, view: View) -> BatteryCase | StoreCase:
        """A sizing task's situation, which tells what any size would cost."""
        self._require_sizing("case_of")
        _require_dict(view)
        if self.stages[0] == "store_sizing":
            (battery,), power = self.site.batteries, float(view["battery_power"][0])
            battery = battery.replace(
                capacity_kwh=battery.capacity_kwh * float(view["battery_energy"][0]),
                max_charge_kw=battery.max_charge_kw * power,
                max_discharge_kw=battery.max_discharge_kw * power,
            )
            series = (view[name] for name in ("demand_kw", "price", "baseline_kw", "order_price"))
            site = self.site.replace(batteries=[battery])
            return StoreCase(site, *series, export_price=view.get("export_price"))  # type: ignore[misc]
        costs = {name: float(view[name][0]) for name in ("energy_cost", "power_cost")}
        economics = economics_of(self.site).replace(**costs)
        demand_kw, price = view["demand_kw"][None], view["price"][None]
        export_price = view["export_price"][None] if "export_price" in view else None
        return BatteryCase(self.site, economics, demand_kw, price, np.ones(1), export_price)

    def stage_of(self, view: View) -> str:
        """Which of `stages` the observation is of."""
        if self.sizes:
            return self.stages[0]
        _require_dict(view)
        return STAGES[int(view["stage"])]

    def action_for(self, view: View, **targets: ArrayLike | None) -> Action:
        """The action that asks for physical values. What is left out follows the plan.

        Args:
            view: The current observation, in its dict form.
            **targets: Such as `charge_kw` or `setpoint_c`. Each takes one value, or one for each
                asset of its kind. One beyond a limit gets that limit.

        Raises:
            InputError: If a value is not finite or of the wrong length, if `view` is a vector, or
                on a sizing task.

        Example:
            >>> import gymnasium as gym
            >>> env = gym.make("mgym/UrbanDayAhead-v0", observation="dict").unwrapped
            >>> view, _ = env.reset(seed=0)
            >>> env.task.action_for(view, charge_kw=150).tolist()  # half of its 300 kW
            [0.5, 0.0, 0.0, 0.0]
        """
        for keyword in targets.keys() - KEYWORDS:
            hint = suggestion(keyword, KEYWORDS)
            raise TypeError(f"action_for() got an unexpected keyword argument {keyword!r}. {hint}")
        if self.sizes:
            raise InputError(f"{self.id} sizes, so its action is a size over `largest_size`.")
        _require_dict(view)
        return action_from(self.site, self.plans, view, targets)

    # So that help() and editors' completion list the keywords.
    action_for.__signature__ = with_keywords(action_for)  # type: ignore[attr-defined]

    def _require_sizing(self, member: str) -> None:
        if not self.sizes:
            raise InputError(f"{member} is for the sizing tasks, not for {self.id}.")


class _TaskFile(Parameters):
    summary: str
    paper: str = ""
    method: str = ""
    site: str
    stages: tuple[
        Literal[
            "day_ahead",
            "intraday",
            "hour_ahead",
            "real_time",
            "operation",
            "battery_sizing",
            "store_sizing",
        ],
        ...,
    ]
    reward_scale: Positive
    episode_days: int | None = None
    """Unless the site says."""


def load_task(task: str, site: SiteLike | None = None, episode_days: int | None = None) -> Task:
    """A task by its id.

    Args:
        task: Such as `mgym/UrbanIntraday-v0`. `mgym/` may be left out. With no version it is
            `-v0`, also where there is a newer one.
        site: Another site than the task's own: a built-in name, a YAML file or a `Site`.
        episode_days: From 1 to 366, on a task whose episodes last many days.

    Raises:
        InputError: If there is no such task, or the site or `episode_days` does not go with it.

    Example:
        >>> load_task("UrbanIntraday").action_names
        ('battery.charge', 'residents.setpoint', 'offices.setpoint')
    """
    task_id = _full_id(task)
    path = task_files()[task_id]
    described = _TaskFile.from_mapping(read_yaml(path), str(path))
    chosen = load_site(described.site if site is None else site, to_size=True)
    _require_fit(task_id, described.stages, chosen, episode_days)
    if chosen.has_long_episodes:
        usual = chosen.calendar.episode_days or described.episode_days or chosen.episode_days
        chosen = chosen.replace(calendar={"episode_days": episode_days or usual})
    chosen = completed(chosen)
    stages = _on_site(chosen, described.stages)
    as_described = described.model_dump(exclude={"site", "stages", "episode_days"})
    return Task(id=task_id, site=chosen, stages=stages, **as_described)


def usual_task(site: Site) -> str:
    """For a user's site, where none is named."""
    return "mgym/HomesMonth-v0" if site.has_long_episodes else "mgym/UrbanFullDay-v0"


def _require_fit(task: str, stages: tuple[str, ...], site: Site, episode_days: int | None) -> None:
    if not site.controlled and stages != ("battery_sizing",):
        raise InputError(f"{site.name}: {NOTHING_TO_CONTROL}. Only sizing needs none.")
    if stages[0] in _SIZING_SCOPES and site.trades_day_ahead:
        _SIZING_SCOPES[stages[0]].require(site, task)
    if "operation" in stages:
        if not site.has_long_episodes:
            raise InputError(
                f"{task} bills by a retail tariff, and {site.name} has none. Give market.tariff a "
                "file, set grid.island, or extend the site `home`."
            )
        if episode_days is not None:
            require_whole_number("episode_days", episode_days, 1)
            if episode_days > 366:
                raise InputError(f"episode_days can be a year at most, not {episode_days}.")
    elif site.has_long_episodes or episode_days is not None:
        given = "island" if site.grid.island else "retail tariff"
        given = given if site.has_long_episodes else "episode_days"
        raise InputError(
            f"{task} takes no {given}: as in its "
            "paper, it plans and settles one day at a time, and a released task's episodes never "
            "change. HomesMonth has episodes of many days."
        )


def stage_before(task: Task) -> Task | None:
    """The task whose outcome `task` is given: the same site and method, one stage earlier."""
    if task.plans or task.sizes or not task.site.trades_day_ahead:
        return None
    before = "hour_ahead" if task.stages[0] == "real_time" else "day_ahead"
    return replace(task, stages=_on_site(task.site, (before,)))


def _on_site(site: Site, stages: tuple[str, ...]) -> tuple[str, ...]:
    """The site's own stages for those named, as sites divide their day differently."""
    hourly = ("hour_ahead", "real_time")
    others: dict[str, tuple[str, ...]] = (
        {"intraday": hourly}
        if site.timing.hour_ahead_minutes
        else dict.fromkeys(hourly, ("intraday",))
    )
    if declares_baseline(site):
        others["day_ahead"] = ("baseline", "day_ahead")
    return tuple(dict.fromkeys(own for stage in stages for own in others.get(stage, (stage,))))


def declares_baseline(site: Site) -> bool:
    service = site.market.peak_regulation
    return service is not None and service.baseline == "declared"


def _full_id(task: str) -> str:
    wanted = "mgym/" + str(task).removeprefix("mgym:").removeprefix("mgym/")
    for known in (wanted, f"{wanted}-v0"):  # so a bare name never changes its meaning
        if known in task_files():
            if known != wanted:
                _say_if_superseded(known)
            return known
    raise InputError.unknown("task", wanted, task_files())


@cache  # so that it says so once
def _say_if_superseded(task: str) -> None:
    if (newest := newest_version(task)) != task:
        name = task.removeprefix("mgym/").removesuffix("-v0")
        warn(name, f"without a version, this is {task}. For new work, use {newest}.")


def _require_dict(view: object) -> None:
    if not isinstance(view, Mapping):
        raise InputError(
            "This needs the dict observation. Set observation = 'dict' on the policy, or pass it "
            "to gym.make."
        )
