"""The costs to go over the rest of a billing period, on which the plans of the next hours end."""

from typing import NamedTuple

import numpy as np

from mgym import Site

from ....estimates.fleet import Fleet
from ....estimates.outages import switching_chances
from ....estimates.peaks import best_peaks_kw
from ....estimates.prices import (
    carbon_prices,
    demand_prices,
    likely_peaks_kw,
    marginal_prices,
    refill_price,
    steps_left,
)
from ....views import Floats, View
from .load_model import Fitting, LoadModel, fitted_load_model
from .values import Axes, Grids, Steps, values_to_go

_STORED_POINTS, _PEAK_POINTS = 13, 16
_KEPT_DAYS, _LEAST_KEPT_HOURS = 3, 4
_USUAL_PEAK = 0.6
"""Of the mean daily peak. It decides which block of a demand charge counts, as under `rule`."""


class Outlook(NamedTuple):
    """All demand charges share one state, the peak: how far imports have passed their levels."""

    made_at: int
    lasts: int
    """For so many steps."""
    levels_kw: Floats
    """By demand charge. That of one which the period will not meet again is infinite."""
    peak_price: float
    """Of all charges together, per kW."""
    axes: Axes
    values: Floats
    """By step from `made_at` on, as `values_to_go` gives them."""
    is_fallback: bool
    """The solve for the best peaks failed, so the peaks so far stood in for them."""

    def peak_kw(self, view: View) -> float:
        return float(np.max(view["peak_kw"] - self.levels_kw, initial=0.0))

    def still_holds(self, site: Site, view: View) -> bool:
        """Once one of several peaks has risen, the levels of the others are out of date."""
        since, has_several = view["interval"] - self.made_at, np.isfinite(self.levels_kw).sum() > 1
        if has_several and self.peak_kw(view) > self.axes.peaks_kw[1]:
            return bool(since < min(self.lasts, site.timing.intervals_in(60 * _LEAST_KEPT_HOURS)))
        return bool(since < self.lasts)

    def __deepcopy__(self, memo: object) -> "Outlook":
        return self  # it is large, and never changes


def outlook_from(site: Site, view: View, fitting: Fitting) -> Outlook:
    fleet, per_day = Fleet.of(site), site.timing.intervals_per_day
    left, known = int(view["period_steps_left"][0]), int(view["past_steps"][0])
    prices = demand_prices(site, view, likely_peaks_kw(site, view, _USUAL_PEAK))
    prices = prices * view["in_window"][:left].any(axis=0)
    if not prices.any():  # then nothing beyond the next days depends on these
        left = min(left, 2 * _KEPT_DAYS * per_day)
    solved_kw = best_peaks_kw(site, view, prices) if prices.any() else view["peak_kw"]
    best_kw = view["peak_kw"] if solved_kw is None else solved_kw
    levels_kw = _levels_kw(view["peak_kw"], best_kw, prices > 0)
    load, _ = fitted_load_model(site, view, left, fitting)
    grids = grids_ahead(site, view, left, levels_kw)
    stored_kwh = np.linspace(0, fleet.usable_kwh or 1e-9, _STORED_POINTS)
    likely_kw = np.max(best_kw - levels_kw, initial=0.0)
    axes = Axes(stored_kwh, _peaks_axis(fleet, grids.steps[0], load, likely_kw))
    # Where the episode goes on, a full battery spares the next period an early peak.
    wanted_kwh = fleet.initial_kwh if left == steps_left(site, view) else fleet.usable_kwh
    refill = (refill_price(site, view) + fleet.wear_cost) / fleet.charge_efficiency
    end_costs = refill * (wanted_kwh - stored_kwh).clip(0)[:, None] + prices.sum() * axes.peaks_kw
    values = values_to_go(fleet, grids, axes, load.net_kw, load.transitions, end_costs)
    lasts = min(_KEPT_DAYS * per_day, left, max(known // 2, per_day // 4))
    now = int(view["interval"])
    return Outlook(now, lasts, levels_kw, float(prices.sum()), axes, values, solved_kw is None)


def grids_ahead(site: Site, view: View, count: int, levels_kw: Floats) -> Grids:
    """For `count` steps. Beyond the week that is shown, that week repeats."""
    weekly = np.arange(count) % len(view["import_price"])
    (buy, sell), windows, grid = marginal_prices(site, view), view["in_window"][weekly], site.grid
    steps = Steps(
        hours=site.timing.interval_hours,
        buy=(buy + carbon_prices(site, view))[weekly],
        sell=sell[weekly],
        level_kw=np.where(windows > 0, levels_kw, np.inf).min(axis=1, initial=np.inf),
        import_limit_kw=np.inf if grid.import_limit_kw is None else grid.import_limit_kw,
        export_limit_kw=np.inf if grid.export_limit_kw is None else grid.export_limit_kw,
        unserved_price=site.penalties.unserved,
    )
    if not site.outages:
        return Grids((steps,), np.ones((1, 1)))
    without = steps._replace(import_limit_kw=0.0, export_limit_kw=0.0)
    failing, returning = switching_chances(site, view)
    return Grids((steps, without), np.array([[1 - failing, failing], [returning, 1 - returning]]))


def _levels_kw(peaks_kw: Floats, best_kw: Floats, charged: Floats) -> Floats:
    """The best peaks, all lowered alike until one meets its charge's peak so far."""
    above_kw = np.where(charged, best_kw - peaks_kw, np.inf)
    return peaks_kw + above_kw - (above_kw.min() if charged.any() else 0.0)


def _peaks_axis(fleet: Fleet, steps: Steps, load: LoadModel, likely_kw: float) -> Floats:
    """From a peak that will be passed all but surely, to one that neither load nor charging reach.

    Peaks tend to settle on its points, so those lie closest just above the likely peak.
    Beyond its end, values go on in a straight line. If that still promised gains from charging
    faster, the battery would raise the peak by its whole power.
    """
    if np.isinf(steps.level_kw).all():
        return np.array([0.0, 1.0])
    least_kw = load.usual_kw - load.spread_kw - fleet.max_discharge_kw
    most_kw = np.maximum(load.highest_kw, load.usual_kw + fleet.max_charge_kw)
    low_kw = max((least_kw - steps.level_kw).max(), 0.0)
    width_kw = load.spread_kw.max() / 2
    high_kw = max((most_kw - steps.level_kw).max(), low_kw + 2 * width_kw)
    centre_kw = np.clip(likely_kw + width_kw / 2, low_kw, high_kw)
    first, last = np.arcsinh((np.array([low_kw, high_kw]) - centre_kw) / width_kw)
    return centre_kw + width_kw * np.sinh(np.linspace(first, last, _PEAK_POINTS))
