"""Being paid to import more than a baseline throughout a window (Sun et al., eq. 29-33)."""

import math
from typing import Any

import numpy as np

from ..compiled import Floats, Record, Singles, kernel, record_at
from ..core.component import Component, Control, Entry, Figures, Forecast, Kernels, Line
from ..core.context import DAY_AHEAD, StepContext, Units
from ..core.controls import action_requesting, rounding_kw
from ..core.features import FeatureSources, first_column, site_features
from ..site import PeakRegulation, Site
from ..site.dimensions import SIZE
from .energy import ends_period, spot_price


class Service(Record):
    first_interval: int
    end_interval: int
    hours: float
    price: float
    min_kw: float
    max_kw: float
    shortfall_price: float


class OfferState(Record):
    offer_kw: float
    smallest_excess_kw: float
    """Of the plan over the baseline, in the window so far."""
    unsettled_kwh: float
    """Undelivered since the settlement period began."""
    undelivered_kwh: float


class OfferFeatures(Record, floats=np.float32):
    offer: float
    margin_over_promise: float


Regulation = Units[Service, OfferState, tuple[()]]
_FEATURES = OfferFeatures.dtype


@kernel
def in_window(service: Service, interval: int) -> bool:
    return service.first_interval <= interval < service.end_interval


@kernel
def accepted_offer(service: Service, wanted_kw: float, smallest_excess_kw: float) -> float:
    """No more than the plan backs throughout the window (eq. 30); nothing if too small (eq. 31)."""
    offer_kw = max(min(wanted_kw, smallest_excess_kw), 0.0)
    return offer_kw if offer_kw >= service.min_kw - rounding_kw(service.min_kw) else 0.0


@kernel
def shortfall_cost(service: Service, undelivered_kwh: float, real_time_price: float) -> float:
    """Includes the energy's price, so that not delivering never pays, however high that is."""
    return undelivered_kwh * (service.shortfall_price + max(real_time_price, 0.0))


@kernel
def _promised_kw(offer_kw: float, baseline_kw: float) -> float:
    """The least exchange within the window."""
    return baseline_kw + offer_kw if offer_kw > 0 else -math.inf


@kernel
def reset(units: Regulation, context: StepContext, envs: range) -> None:
    for env in envs:
        offer, row = units.state[env][0], context.episodes[env].plan_row
        offer.offer_kw = units.plan[0][row][0].offer_kw if context.stage.follows else 0.0
        offer.smallest_excess_kw, offer.unsettled_kwh, offer.undelivered_kwh = math.inf, 0.0, 0.0


@kernel
def dispatch(
    units: Regulation, context: StepContext, actions: Floats, now: int, envs: range
) -> None:
    """Curtail as far as it takes to keep the promise."""
    if context.stage.follows and in_window(units.parameters[0], now):
        for env in envs:
            promised_kw = _promised_kw(units.state[env][0].offer_kw, context.flows[env].baseline_kw)
            context.episodes[env].floor_kw = max(context.episodes[env].floor_kw, promised_kw)


@kernel
def settle(units: Regulation, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    service = units.parameters[0]
    if context.stage.follows:
        _book_shortfall(units, context, now, envs)
    elif context.stage.kind == DAY_AHEAD and in_window(service, now):
        _place_offer(units, context, actions, now, envs)
    if now + context.stage.intervals_per_step == service.end_interval:
        for env in envs:
            revenue = service.price * units.state[env][0].offer_kw * service.hours
            context.ledger[env].peak_regulation = -revenue


@kernel
def _place_offer(
    units: Regulation, context: StepContext, actions: Floats, now: int, envs: range
) -> None:
    """The offer is read in the window's last step, when the excess that backs it is known."""
    service = units.parameters[0]
    for env in envs:
        offer, flows = units.state[env][0], context.flows[env]
        offer.smallest_excess_kw = min(offer.smallest_excess_kw, flows.grid_kw - flows.baseline_kw)
        if now + context.stage.intervals_per_step == service.end_interval:
            wanted_kw = min(max(actions[env, units.planning_column], 0.0), 1.0) * service.max_kw
            offer.offer_kw = accepted_offer(service, wanted_kw, offer.smallest_excess_kw)
            context.episodes[env].corrected_kwh += (wanted_kw - offer.offer_kw) * service.hours


@kernel
def _book_shortfall(units: Regulation, context: StepContext, now: int, envs: range) -> None:
    """A window is whole hours, so no settlement period runs past its end."""
    service, settles = units.parameters[0], ends_period(context, now)
    if not in_window(service, now):
        return
    for env in envs:
        offer, flows = units.state[env][0], context.flows[env]
        missing_kw = max(_promised_kw(offer.offer_kw, flows.baseline_kw) - flows.grid_kw, 0.0)
        offer.unsettled_kwh += missing_kw * context.stage.step_hours
        if settles:
            price = spot_price(context, now, env)
            context.ledger[env].undelivered = shortfall_cost(service, offer.unsettled_kwh, price)
            offer.undelivered_kwh += offer.unsettled_kwh
            offer.unsettled_kwh = 0.0


@kernel
def observe(
    units: Regulation,
    context: StepContext,
    sources: FeatureSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    service, stage, per_kw = units.parameters[0], context.stage, 1 / sources.power_unit_kw
    inside, column = in_window(service, now), first_column(units, sources)
    for env in envs:
        seen: OfferFeatures = record_at(_FEATURES, rows[env], column)
        if stage.follows:
            seen.offer = units.state[env][0].offer_kw * per_kw
            if inside and seen.offer > 0:
                site = site_features(rows[env])
                expected = site.bid + site.net_load_over_plan
                seen.margin_over_promise = expected - site.baseline - seen.offer
        elif stage.kind == DAY_AHEAD and inside and now > service.first_interval:
            seen.offer = units.state[env][0].smallest_excess_kw * per_kw  # the most it can still be


def _services(site: Site) -> tuple[PeakRegulation, ...]:
    return (site.market.peak_regulation,) if site.market.peak_regulation else ()


def _parameters(site: Site) -> Any:
    services, intervals_in = _services(site), site.timing.intervals_in
    return Service.table(
        services,
        first_interval=[intervals_in(each.start_hour * 60) for each in services],
        end_interval=[intervals_in(each.end_hour * 60) for each in services],
    )


def _encode(service: PeakRegulation, standing_kw: float, follows: bool, offer_kw: float) -> float:
    return action_requesting(offer_kw, 0.0, 0.0, service.max_kw)


def _describe(units: Regulation, context: StepContext, forecast: Forecast) -> dict[str, Any]:
    placed = context.stage.follows and len(units.parameters)
    return {"offer_kw": units.state["offer_kw"]} if placed else {}


def _figures(units: Regulation, context: StepContext, env: int) -> Figures:
    return Figures(violations_kwh={"undelivered": units.state["undelivered_kwh"][env].sum()})


MARKET = Component(
    name="regulation",
    units=_services,
    parameters=_parameters,
    state=OfferState,
    kernels=Kernels(reset=reset, dispatch=dispatch, settle=settle, observe=observe),
    lines=(Line("peak_regulation", lump_sum=True), Line("undelivered", violation=True)),
    controls=(Control(lambda _: "offer", ("offer_kw",), _encode, planning_only=True, default=0.0),),
    features=OfferFeatures,
    entries=(Entry("offer_kw", ("one",), SIZE, "The accepted offer, once planned"),),
    describe=_describe,
    figures=_figures,
)
