"""Trying sizes under a retail tariff, by playing a policy with one after another.

A size that is best with the future known would promise savings that no controller makes.
"""

import logging
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import gymnasium as gym
import numpy as np

import mgym
from mgym import Clairvoyant, FailureWarning, InputError, Result, Site
from mgym.site import Battery
from mgym.sizing import DAYS_A_YEAR, economics_of
from mgym.toolkit import Ratings, as_policy, progress_bar

_TASK = "mgym/HomesMonth-v0"
RUNGS_TO_DOUBLE = 4
_STRIDES = (4, 2, 1)
_LOWEST, _HIGHEST = -3 * RUNGS_TO_DOUBLE, 6 * RUNGS_TO_DOUBLE
"""In rungs from the first size, which is 1.5 times the usual power, for three hours."""
_RATINGS_TO_LOAD = 16
_SEARCHED_EPISODES = 4
"""One for each season. Only the size that is chosen plays them all."""

Rungs = tuple[int, ...]
"""A battery's power and energy, and any further sizes, on a ladder of equal ratios."""


class Trials:
    def __init__(self, site: Site, episodes: int, policy: str) -> None:
        self._warned_of: set[str] = set()
        with self._warning_once():
            task = mgym.load_task(_TASK, with_battery(site, 1.0, 1.0))  # at rest, it costs nothing
            history = task.days("all")
        self.site, self.economics = task.site, economics_of(task.site)
        if episodes < 1:
            raise InputError(f"days must be at least 1, not {episodes}.")
        if isinstance(as_policy(policy, task), Clairvoyant):
            raise InputError(
                f"{policy} knows the future, so no battery would save as much. Take another."
            )
        self.episodes = min(episodes, len(history))
        self.searched = min(self.episodes, _SEARCHED_EPISODES)
        self.usual_kw = _usual_power_kw(self.site, history[len(history) // (2 * self.episodes)])

    def played(self, site: Site, policy: str, episodes: int) -> Result:
        """As `mgym evaluate --split all --days` does, but an episode that fails gives no saving."""
        with self._warning_once(), warnings.catch_warnings(action="error", category=FailureWarning):
            try:
                return mgym.evaluate(
                    _TASK, policy, site=site, split="all", days=episodes, bound=False
                )
            except FailureWarning as failure:
                raise InputError(f"No size can be given, as {failure}") from None

    @contextmanager
    def _warning_once(self) -> Iterator[None]:
        """Each size is a new site, which would get the warnings of the earlier sizes again."""
        logger, earlier = logging.getLogger("mgym"), frozenset(self._warned_of)

        def is_new(record: logging.LogRecord) -> bool:
            words = re.sub(r"\d", "", record.getMessage())  # its figures change with the size
            self._warned_of.add(words)
            return words not in earlier

        logger.addFilter(is_new)
        try:
            yield
        finally:
            logger.removeFilter(is_new)

    def battery_at(self, rungs: Rungs) -> tuple[float, float]:
        """Its kW and kWh."""
        factors = np.array([1, 3]) * 2 ** np.divide(rungs[:2], RUNGS_TO_DOUBLE)
        power_kw, energy_kwh = 1.5 * self.usual_kw * factors
        return float(f"{power_kw:.3g}"), float(f"{energy_kwh:.3g}")

    def battery_costs(self, power_kw: float, energy_kwh: float) -> tuple[float, float]:
        """The investment, and the yearly upkeep."""
        prices = self.economics
        investment = prices.power_cost * power_kw + prices.energy_cost * energy_kwh
        return investment, prices.power_upkeep * power_kw + prices.energy_upkeep * energy_kwh

    @property
    def caveats(self) -> list[str]:
        found, tariff = [], self.site.tariff
        if self.episodes * self.site.episode_days < 300:
            found.append("Those days stand for a year, so seasons that they lack are left out.")
        if tariff and tariff.ratchet_months:
            found.append(
                "A ratchet starts from peaks that no battery has lowered. That hides a saving."
            )
        return found

    def yearly(self, per_episode: float) -> float:
        return float(per_episode * DAYS_A_YEAR / self.site.episode_days)

    def climbed(
        self, saving: Callable[[Rungs], float], best: Rungs, moves: Sequence[Rungs]
    ) -> Rungs:
        """A pattern search from `best`, which halves its stride where no neighbour is better."""

        def moved(start: Rungs, stride: int, move: Rungs) -> Rungs:
            return tuple(
                np.clip(np.add(start, stride * np.array(move)), _LOWEST, _HIGHEST).tolist()
            )

        with progress_bar("Trying sizes", len(_STRIDES)) as advance:
            for stride in _STRIDES:
                while better := next(
                    (
                        each
                        for each in map(partial(moved, best, stride), moves)
                        if saving(each) > saving(best)
                    ),
                    None,
                ):
                    best = better
                advance(1)
        if max(best[:2]) >= _HIGHEST:
            raise InputError(
                f"{self.site.name}: a larger battery always pays, so there is no best size. Limit "
                "the grid's import and export, or check the costs in battery_sizing."
            )
        return best


def _usual_power_kw(site: Site, day: str) -> float:
    """The mean fixed load; or where that is little, enough for the search to pass all ratings."""
    env = gym.make(_TASK, site=site, split="all", observation="dict")
    view, _ = env.reset(seed=0, options={"day": day})
    ratings_kw = Ratings.of(site.model_copy(update={"batteries": (), "loads": ()})).size_kw
    return max(float(np.abs(view["load_kw"]).mean()), ratings_kw / _RATINGS_TO_LOAD) or 1.0


def with_battery(site: Site, power_kw: float, energy_kwh: float) -> Site:
    economics = economics_of(site)
    shared = ("min_soc", "max_soc", "charge_efficiency", "discharge_efficiency")
    battery = Battery(
        name="sized battery",
        capacity_kwh=energy_kwh,
        max_charge_kw=power_kw,
        max_discharge_kw=power_kw,
        initial_soc=economics.min_soc,
        **{name: getattr(economics, name) for name in shared},
    )
    return site.replace(batteries=[battery])
