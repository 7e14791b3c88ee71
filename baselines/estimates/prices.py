"""What one more kWh or kW would cost, which blocks and net metering tie to the whole month."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from mgym import Site

from ..views import Floats, View
from .past import PAST_DAYS, last_days, past_net_kw
from .vehicles import even_charging_kw, urgent_kw

_BUSY_SHARE = 0.35
"""Of the past days that had any vehicle."""
_HALVINGS = 10


def marginal_prices(site: Site, view: View) -> tuple[Floats, Floats]:
    """Of imports and exports, for the week ahead, if the period goes on like the last week."""
    tariff, buy, sell = site.tariff, view["import_price"], view["export_price"]
    assert tariff
    if tariff.netting != "monthly" and not any(r.rises for r in tariff.energy + tariff.export):
        return buy, sell
    left, past_kw = int(view["period_steps_left"][0]), past_net_kw(view)
    weeks_kw = last_days(past_kw, 14, site.timing.intervals_per_day).reshape(2, -1)
    earlier_kwh, week_kwh = site.timing.interval_hours * np.roll(weeks_kw, 1, axis=1)
    coming_kwh = week_kwh * (left // len(buy) + (np.arange(len(buy)) < left % len(buy)))
    if tariff.netting == "monthly":
        shares = view["import_rates"]
        net_kwh = view["net_kwh"] + coming_kwh @ shares
        doubt_kwh = _doubt_kwh((week_kwh - earlier_kwh)[:, None] * shares, left / len(buy))
        rises = _rises_at(tariff.energy, net_kwh.clip(0).sum(), view)
        # By the chance that a rate ends in debt. With a plain yes or no, a battery that has brought
        # one to zero would cycle back and forth across it, and lose energy each time.
        billed = ndtr(net_kwh / doubt_kwh)
        prices = shares @ ((rises + [rate.first_price for rate in tariff.energy]) * billed)
        return prices, prices
    bought_kwh = view["bought_kwh"][0] + coming_kwh.clip(0).sum()
    sold_kwh = view["sold_kwh"][0] - coming_kwh.clip(max=0).sum()
    return (
        buy + view["import_rates"] @ _rises_at(tariff.energy, bought_kwh, view),
        sell + view["export_rates"] @ _rises_at(tariff.export, sold_kwh, view),
    )


def _doubt_kwh(changes_kwh: Floats, weeks_left: float) -> Floats:
    """By rate, the spread of its energy to come. `changes_kwh` are the last week's, by step too."""
    daily_kwh = changes_kwh.reshape(7, -1, changes_kwh.shape[1]).sum(axis=1)
    weekly = (daily_kwh**2).sum(axis=0) / 2
    # The days' own errors add up, and that of the week which stands for them repeats.
    return np.asarray(np.sqrt(weekly * weeks_left * (1 + weeks_left)) + 1e-12)


class PriceMemory:
    """The weeks of prices that an episode has shown, for a guess at the rest of its period.

    Each shows the last published day seven times. A peak that was bought for one wild day's
    prices would be paid for all month.
    """

    def __init__(self, site: Site) -> None:
        self._per_day = site.timing.intervals_per_day
        self._has_spot_price = bool(site.tariff and site.tariff.spot_price)
        self._weeks: dict[int, Floats] = {}

    def note(self, view: View) -> None:
        if self._has_spot_price:
            now = int(view["interval"])
            self._weeks[now // self._per_day] = np.roll(shown_prices(view), now, axis=0)

    def usual(self, view: View) -> View:
        """`view` with their mean. While they are few, each day is drawn towards its own mean."""
        if not (weeks := list(self._weeks.values())[-PAST_DAYS:]):
            return view
        days = np.roll(np.mean(weeks, axis=0), -view["interval"], axis=0).reshape(7, -1, 2)
        level = days.mean(axis=1, keepdims=True)
        buy, sell = (level + (days - level) * len(weeks) / (len(weeks) + 1)).reshape(-1, 2).T
        return view | {"import_price": buy, "export_price": sell}


def shown_prices(view: View) -> Floats:
    """By step, those of imports and of exports."""
    return np.stack([view["import_price"], view["export_price"]], axis=1)


def carbon_prices(site: Site, view: View) -> Floats:
    """What carbon adds to each kWh imported, for the week ahead."""
    if not site.carbon:
        return np.zeros(len(view["import_price"]))
    return site.carbon.price * np.resize(view["carbon_intensity"], len(view["import_price"]))


def demand_prices(site: Site, view: View, peaks_kw: Floats) -> Floats:
    """Of a further kW above `peaks_kw`, for each demand charge in this billing period."""
    assert site.tariff
    prices = [
        charge.first_price + sum(rise for start, rise in charge.rises if kw >= start)
        for charge, kw in zip(site.tariff.demand, peaks_kw, strict=True)
    ]
    return np.array(prices) * view["charge_months"]


def likely_peaks_kw(site: Site, view: View, share: float) -> Floats:
    """Up to what each demand charge is taken as lost: `share` of the mean daily peak of the past.

    Holding a lower level would drain the battery for a peak that a later day will pass anyway.
    """
    per_day, windows = site.timing.intervals_per_day, view["in_window"]
    past_kw = past_net_kw(view)
    by_day = np.roll(last_days(past_kw, max(len(past_kw) // per_day, 1), per_day), 1, axis=1)
    ever = windows.reshape(len(windows) // per_day, per_day, windows.shape[1]).max(axis=0)
    daily_kw = (by_day[:, :, None] * ever).max(axis=1).clip(0).mean(axis=0)
    return np.maximum(view["peak_kw"], share * daily_kw)


def charging_caps_kw(site: Site, view: View, share: float) -> Floats:
    """The same with vehicles: `share` of the level that would have served the busiest past days.

    At that level, vehicles get their energy at up to twice the pace of charging evenly.
    """
    per_day, past_kw = site.timing.intervals_per_day, past_net_kw(view)
    if not view["past_stay_hours"].any():
        return np.maximum(view["peak_kw"], share * (past_kw[-1] + urgent_kw(view)))
    days = max(len(past_kw) // per_day, 1)
    net_kw, even_kw = (
        last_days(each, days, per_day)
        for each in (past_kw, even_charging_kw(site, view, len(past_kw)))
    )
    low_kw, high_kw = np.zeros((days, 1)), (net_kw + even_kw).max(axis=1, keepdims=True).clip(0)
    for _ in range(_HALVINGS):
        level_kw = (low_kw + high_kw) / 2
        spare_kw = np.minimum(np.maximum(level_kw - net_kw, 0), 2 * even_kw) - even_kw
        enough = spare_kw.sum(axis=1, keepdims=True) >= 0
        low_kw, high_kw = np.where(enough, low_kw, level_kw), np.where(enough, level_kw, high_kw)
    busy_days = max(round(_BUSY_SHARE * even_kw.any(axis=1).sum()), 1)
    return np.maximum(view["peak_kw"], share * np.sort(high_kw[:, 0])[-busy_days:].mean())


def refill_price(site: Site, view: View) -> float:
    """About what a kWh costs that the batteries lack at the episode's end."""
    highest = max(view["import_price"].max(), view["export_price"].max(), 0.0)
    highest = site.dearest_own_price if site.grid.island else highest
    return float(site.penalties.day_end_markup * highest)


def steps_left(site: Site, view: View) -> int:
    """Of the episode, with this one."""
    return int(site.episode_days * site.timing.intervals_per_day - view["interval"])


def _rises_at(rates: tuple[Any, ...], kwh: float, view: View) -> Floats:
    scales = (view["period_days" if rate.daily_blocks else "period_months"][0] for rate in rates)
    return np.array(
        [
            sum(rise for start, rise in rate.rises if kwh >= start * scale)
            for rate, scale in zip(rates, scales, strict=True)
        ],
        float,
    )
