"""The problem of the day ahead, on one forecast or on several that share their first step."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from mgym import Site

from ...estimates.fleet import Fleet, least_kwh
from ...estimates.outages import LENGTHS
from ...estimates.prices import steps_left
from ...model import Program
from ...model.assets.battery import Batteries
from ...model.assets.generator import Outputs
from ...model.long import Ahead, LongModel
from ...views import View
from .plugs import value_at_the_end

_WITH_GENERATORS, _WITH_VEHICLES = (1, 1, 1, 2, 2, 2, 3, 3, 4, 4), (1,) * 9 + (2, 4, 8)
"""The hours of each later step, where single ones would take too long. The last repeats."""


class Form(NamedTuple):
    """What makes one rolling problem differ from another on the same site."""

    exact: bool
    either_way: bool
    slots: int

    @classmethod
    def of(cls, ahead: Ahead) -> "Form":
        buy, sell = ahead.mean("import_price"), ahead.mean("export_price")
        slots = len(ahead.view.get("vehicle_given_kwh", ()))
        return cls(bool(min(buy.min(), sell.min()) < 0), bool((sell > buy + 1e-9).any()), slots)


class Reserves(NamedTuple):
    """What batteries keep for peaks: a share of their capacity, and the price of lacking it."""

    share: float
    price: float


def edges_ahead(site: Site, view: View, horizon_hours: int = 24) -> NDArray[np.int64]:
    """Always as many: the site's own steps up to a full hour, then whole hours."""
    per_hour = site.timing.intervals_in(60)
    to_the_hour = per_hour - view["interval"] % per_hour
    fine = np.minimum(np.arange(per_hour), to_the_hour)
    later = _WITH_GENERATORS if site.generators else _WITH_VEHICLES if site.chargers else (1,)
    hours = np.unique(
        np.cumsum([0, *later, *later[-1:] * horizon_hours]).clip(max=horizon_hours - 1)
    )
    return np.minimum(
        np.concatenate([fine, to_the_hour + per_hour * hours]), steps_left(site, view)
    )


def rolling_problem(
    horizons: list[Ahead], reserves: Reserves, whole_steps: int | None, has_a_value: bool = False
) -> tuple[LongModel, Program]:
    """The mean cost over `horizons`, with the first one's model.

    They share the first step's powers, and over `whole_steps`, which generators run.
    """
    form, models = Form.of(horizons[0]), list[LongModel]()
    for ahead in horizons:
        steps, whole = len(ahead.hours), 0 if models else whole_steps
        either_way = np.arange(steps * form.either_way)
        models.append(LongModel(ahead.site, steps, form.exact, either_way, None, whole, ahead))
    costs = [_bill(each, reserves) + _backup(each) + each.cost + each.steering for each in models]
    costs += [-value_at_the_end(each) for each in models if has_a_value]
    first, constraints = models[0], [each for model in models for each in model.constraints]
    for other in models[1:]:
        for ours, theirs in zip(first.asset_blocks, other.asset_blocks, strict=True):
            constraints.append(ours.draw_kw[0] == theirs.draw_kw[0])
            if isinstance(ours, Outputs) and isinstance(theirs, Outputs):
                running = (each.commitments.running[:whole_steps] for each in (ours, theirs))
                constraints.append(next(running) == next(running))
    return first, Program(sum(costs) / len(models), constraints, [each.inputs for each in models])


def _bill(model: LongModel, reserves: Reserves) -> cp.Expression:
    site, inputs = model.site, model.inputs
    assert site.tariff
    cost = inputs.each_step(lambda now: now.hours * now.mean("import_price")) @ model.bought_kw
    cost -= inputs.each_step(lambda now: now.hours * now.mean("export_price")) @ model.sold_kw
    if not (charges := len(site.tariff.demand)):
        return cost
    peaks_kw = cp.Variable(charges)
    counted = inputs.each_step(lambda now: now.mean("in_window") > 0, charges)
    model.constraints += [
        peaks_kw >= inputs.given((charges,), lambda now: now.view["cap_kw"]),
        *(cp.multiply(counted[:, at], model.grid_kw) <= peaks_kw[at] for at in range(charges)),
    ]
    cost += inputs.given((charges,), lambda now: now.view["demand_price"]) @ peaks_kw
    if batteries := model.find(Batteries):
        kept_kwh = least_kwh(site) + reserves.share * Fleet.of(site).usable_kwh
        cost += cp.sum(
            inputs.excess(
                lambda now: (
                    reserves.price * now.hours * (now.mean("in_window") @ now.view["demand_price"])
                ),
                -cp.sum(batteries.stored_kwh, axis=1),
                lambda now: -kept_kwh,
            )
        )
    return cost


def _backup(model: LongModel) -> cp.Expression | float:
    """What an outage that began in each step would leave unserved, times its chance."""
    site, batteries = model.site, model.find(Batteries)
    if not site.outages or site.generators or not batteries:
        return 0.0
    efficiency, stored_kwh = (
        Fleet.of(site).discharge_efficiency,
        cp.sum(batteries.stored_kwh, axis=1),
    )

    def price(now: Ahead) -> NDArray[np.float64]:
        chance = now.view["failing_chance"] * np.diff(now.edges) * (1 - now.mean("off_grid"))
        return chance[:, None] * site.penalties.unserved * efficiency / LENGTHS

    lacking = model.inputs.excess(
        price,  # type: ignore[arg-type]
        -cp.vstack([stored_kwh] * LENGTHS).T,
        lambda now: -least_kwh(site) - now.view["needs_kwh"] / efficiency,
    )
    return cp.sum(lacking)
