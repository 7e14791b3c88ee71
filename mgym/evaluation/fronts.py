"""What a policy trades when the price of discomfort, or of curtailment, is swept."""

from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel

from ..envs.tasks import Task, load_task
from ..errors import InputError
from ..files import configs_folder, files_in
from ..simulator.ledger import lines_of
from ..site import Site
from .episode_sets import EpisodeSet
from .evaluator import Evaluator
from .given_policies import as_policy, is_own_code, label_of
from .results import Result, failure_note

BOUND = "hindsight"


class Criterion(NamedTuple):
    key: Literal["discomfort", "curtailment"]
    """Of its price in `penalties`, of its line in the ledger, and of its figure in a result."""
    label: str
    decimals: int
    factors: tuple[float, ...]
    """The usual sweep. They multiply the site's price of discomfort, or what a kWh costs."""


CRITERIA = {
    "comfort": Criterion("discomfort", "Discomfort, K·h", 3, (0.1, 0.3, 1, 3, 10, 100)),
    "curtailment": Criterion("curtailment", "Curtailed, kWh", 1, (0, 0.3, 1, 3, 10)),
}


class Point(BaseModel):
    """Means per episode, at one price."""

    price: float
    amount: float
    """Of discomfort or curtailment."""
    cost: float
    """The objective without that line, so other violations count at their price."""


class Front(BaseModel):
    task: str
    site: str
    currency: str
    against: str
    split: str
    episodes: int
    own_price: float
    """That of the site."""
    points: dict[str, list[Point]]
    """By policy. The last is `hindsight`, the best schedule that the bound's solver found."""

    def at_own_price(self, policy: str) -> Point:
        return next(each for each in self.points[policy] if each.price == self.own_price)

    def least_cost(self, policy: str, most: float) -> float | None:
        """With an amount of at most `most`, as tables round it. Two prices can be mixed."""
        points, decimals = self.points[policy], CRITERIA[self.against].decimals
        within = [each for each in points if round(each.amount, decimals) <= round(most, decimals)]
        mixed = (
            float(np.interp(most, (low.amount, high.amount), (low.cost, high.cost)))
            for low, high in product(within, points)
            if high not in within
        )
        return min([*(each.cost for each in within), *mixed], default=None)

    @classmethod
    def shipped(cls, task: str) -> list[Self]:
        paths = files_in(configs_folder() / "fronts", f"{task.removeprefix('mgym/')}-*.json")
        return [cls.model_validate_json(path.read_bytes()) for path in paths]


def front_of(
    evaluator: Evaluator,
    episodes: EpisodeSet,
    policies: Sequence[str],
    against: str,
    prices: Sequence[float] = (),
    timeout: float | None = None,
) -> Front:
    """The site's own price is always among those that are tried."""
    task, criterion = episodes.task, CRITERIA[against]
    _require_a_trade(task, against)
    own_price = getattr(task.site.penalties, criterion.key)
    unit = own_price if against == "comfort" and own_price else task.price_level
    usual = [float(f"{unit * factor:.3g}") for factor in criterion.factors]
    sweep = {
        price: _priced(episodes, criterion, price)
        for price in sorted({own_price, *(prices or usual)})
    }
    plays = {
        policy: {own_price: episodes} if _is_trained(policy, task) else sweep
        for policy in [*(each for each in policies if each != BOUND), BOUND]
    }

    for policy in (each for each in plays if not is_own_code(each)):  # a refusal should come first
        dearest = plays[policy][max(plays[policy])].task
        as_policy(policy, dearest).reset(dearest, 0)

    def points_of(policy: str) -> Iterator[Point]:
        limit = timeout if is_own_code(policy) else None
        for price, priced in plays[policy].items():
            name = f"{label_of(policy)} at {price:g}"
            result = evaluator.evaluate(priced, policy, name, timeout=limit, bound=False)
            yield _point_of(result, criterion, price)

    labels = [label_of(each) for each in plays]
    names = labels if len(set(labels)) == len(labels) else list(plays)
    return Front(
        task=task.id,
        site=task.site.name,
        currency=task.site.currency,
        against=against,
        split=episodes.split,
        episodes=len(episodes.days),
        own_price=own_price,
        points={name: list(points_of(each)) for name, each in zip(names, plays, strict=True)},
    )


def can_curtail(site: Site) -> bool:
    renewables = site.pv or site.wind or any(meter.pv for meter in site.meters)
    limited = site.grid.export_limit_kw is not None or site.grid.island or site.outages
    return bool(renewables and (limited or site.market.peak_regulation))


def _require_a_trade(task: Task, against: str) -> None:
    if task.sizes:
        raise InputError(f"{task.id} chooses a size and plays no day, so it has no front.")
    if against == "comfort" and "discomfort" not in lines_of(task.site):
        raise InputError(f"{task.site.name} has no rooms, so there is no comfort to trade.")
    if against == "curtailment" and not can_curtail(task.site):
        raise InputError(
            f"{task.site.name} never curtails: it needs PV or wind, and an export limit."
        )


def _is_trained(policy: str, task: Task) -> bool:
    """Then it has learned one price, and cannot heed another."""
    made = as_policy(policy, task)
    if not is_own_code(policy):  # a shipped agent is chosen only now
        made.reset(task, 0)
    return made.training_seed is not None


def _priced(episodes: EpisodeSet, criterion: Criterion, price: float) -> EpisodeSet:
    task = episodes.task
    if price == getattr(task.site.penalties, criterion.key):
        return episodes
    site = task.site.replace(penalties={criterion.key: price})
    priced = load_task(task.id, site, site.calendar.episode_days)
    return EpisodeSet.of(priced, episodes.split, len(episodes.days), episodes.seed)


def _point_of(result: Result, criterion: Criterion, price: float) -> Point:
    if result.failures:
        raise InputError(f"A front needs every episode, but {failure_note(result)}")
    line = fmean(each.ledger.get(criterion.key, 0.0) for each in result.episodes)
    return Point(price=price, amount=getattr(result, criterion.key), cost=result.objective - line)
