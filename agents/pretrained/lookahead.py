"""How full the battery should be, if the next day went as one of a few scenarios.

A kWh in the battery is worth a price only up to some level. Going back in time, that level rises
by what a step would discharge at a better price, and falls by what it would charge at one. So one
pass over a day solves the problem for one price, whatever the tariff.
"""

from typing import NamedTuple

import numpy as np

from mgym.toolkit import allocating_kernel, kernel

from ..arrays import Array
from ..thresholds.step import clip
from .habits import (
    BASE,
    BEST_SUPPLY,
    LOAD_SPREAD,
    LOWEST_NET,
    SUPPLY,
    SUPPLY_SPREAD,
    TINY,
    WHEN_OFF,
    WORKING,
    Habits,
)
from .known import Known, Store
from .sums import extremes, mean, total

FROM_GRID, FROM_SURPLUS, FOR_LOAD, FOR_EXPORT = range(4)
THRESHOLDS, WORTHS = 4, 7
"""After the thresholds come two of them with more caution, and a worth that only peaks reach."""
_CAUTIONS = (1.0, 1.0, 1.0, 1.0, 6.0, 6.0, 0.0)
_PREMIUM = 0.00012
"""As under `mpc`, a stored kWh earns this share of the price of a kW of peak, each hour."""
_HUGE = 1e30
_SPREADS = (0.0, -1.0, 1.0, 2.5, -_HUGE, _HUGE, 0.0, 0.0)
"""By scenario, how far the net load is from the forecast."""
LIKELY, LOW, HIGH, VERY_HIGH, LOWEST, ENDLESS, NO_CAP, PEAK_SO_FAR = range(8)
SCENARIOS = len(_SPREADS)
_WORTH, _PREMIUMS, _SPREAD, _SCENARIO, _TARGET = range(5)
_TIE = 1e-6
_CLOUDS_LAST_HOURS = 8.0
_BASE_SHARE = 0.3
"""Of the mean load. Surprises grow with the usual load plus this."""


class Forecast(NamedTuple):
    """From this step on, for a day."""

    net_kw: Array
    spread_kw: Array
    surprises: tuple[float, float, float, float, float]
    """Over the usual: the load now, in the last 3 hours and in the last day, in spreads; and the
    supply in the last 2 hours and in the last day, as shares."""


@allocating_kernel
def forecast_of(store: Store, known: Known, habits: Habits) -> Forecast:
    """The usual day, plus as much of the latest surprises as tends to last."""
    per_day, profiles, now = len(known.buy), habits.profiles, len(known.load_kw) - 1
    base_kw = _BASE_SHARE * max(mean(profiles[WORKING]), mean(profiles[LOAD_SPREAD])) + TINY
    present, lately, all_day = _over_usual(known, profiles, base_kw)
    clear, clear_all_day = _clearness(known, profiles, 2), _clearness(known, profiles, 24)
    net_kw, spread_kw = np.empty(per_day), np.empty(per_day)
    lasting = all_day * (0.3 + 0.7 * habits.lasting[1])
    fading, clearing = habits.lasting[0] ** store.hours, np.exp(-store.hours / _CLOUDS_LAST_HOURS)
    load_kept = clouds_kept = 1.0
    for lead in range(per_day):
        time = _time_after(known, lead)
        load_kw = profiles[WORKING, time] + profiles[WHEN_OFF, time] * known.days_off[now + lead]
        load_kw += (lasting + load_kept * (present - lasting)) * (abs(load_kw) + base_kw)
        share = 1 + clouds_kept * clear + (1 - clouds_kept) * clear_all_day / 3
        supply_kw = min(share * profiles[SUPPLY, time], 1.1 * profiles[BEST_SUPPLY, time])
        net_kw[lead] = load_kw - supply_kw + known.other_kw[lead]
        spread_kw[lead] = TINY + np.sqrt(
            (1 - load_kept**2) * profiles[LOAD_SPREAD, time] ** 2
            + (1 - clouds_kept**2) * profiles[SUPPLY_SPREAD, time] ** 2
        )
        load_kept, clouds_kept = load_kept * fading, clouds_kept * clearing
    net_kw[0] = known.load_kw[now] - known.supply_kw[now] + known.other_kw[0]
    unit = mean(profiles[LOAD_SPREAD]) * _BASE_SHARE / base_kw + 0.01
    surprises = present / unit, lately / unit, all_day / unit, clear, clear_all_day
    return Forecast(net_kw, spread_kw, surprises)


@kernel
def _time_after(known: Known, steps: int) -> int:
    """Within a day either way. A remainder would take longer."""
    time, per_day = known.time + steps, len(known.buy)
    return time + per_day * ((time < 0) - (time >= per_day))


@kernel
def _over_usual(known: Known, profiles: Array, base_kw: float) -> tuple[float, float, float]:
    """The load now, in the last 3 hours and in the last day, as shares of the usual plus a base."""
    per_day, now = len(known.buy), len(known.load_kw) - 1
    present = lately = over_kw = total_kw = 0.0
    for ago in range(per_day):
        time = _time_after(known, -ago)
        usual_kw = profiles[WORKING, time] + profiles[WHEN_OFF, time] * known.days_off[now - ago]
        over_kw += known.load_kw[now - ago] - usual_kw
        total_kw += abs(usual_kw) + base_kw
        if ago < per_day // 8:
            lately = over_kw / total_kw
            present = present if ago else lately
    return present, lately, over_kw / total_kw


@kernel
def _clearness(known: Known, profiles: Array, hours: int) -> float:
    """By what share the last hours' supply was above the usual. At night that tells little."""
    per_hour, now = len(known.buy) // 24, len(known.load_kw) - 1
    over_kw, usual_kw = 0.0, 0.3 * per_hour * abs(mean(profiles[SUPPLY])) + TINY
    for ago in range(hours * per_hour):
        own_kw = profiles[SUPPLY, _time_after(known, -ago)]
        over_kw, usual_kw = over_kw + known.supply_kw[now - ago] - own_kw, usual_kw + abs(own_kw)
    return min(max(over_kw / usual_kw, -1.0), 3.0)


@kernel
def price_unit(store: Store, known: Known) -> float:
    """The range of the coming day's prices, and what a cycle loses."""
    lowest, highest = extremes(known.buy)
    unit = highest - lowest + abs(known.buy[0] - known.sell[0]) / 4 + cycle_loss(store, highest)
    return max(unit + abs(highest) / 50, total(known.peak_prices) * 1e-5) + TINY


@kernel
def cycle_loss(store: Store, price: float) -> float:
    lost = 1 - store.charge_efficiency * store.discharge_efficiency
    return lost * abs(price) + 2 * store.wear_cost


@kernel
def _paid(store: Store, price: float) -> float:
    """For a kWh in the battery."""
    return (price + store.wear_cost) / store.charge_efficiency


@kernel
def _earned(store: Store, price: float) -> float:
    """By a kWh out of the battery."""
    return (price - store.wear_cost) * store.discharge_efficiency


@kernel
def _worths(
    store: Store, known: Known, net_kw: float, unit: float
) -> tuple[float, float, float, float, float, float, float]:
    """At which each move of this step breaks even.

    Where exports earn more than imports cost, a move pays only at its mean price. In a tie, a
    surplus is stored and the load is served now, and all else waits.
    """
    buy, sell, tie = known.buy[0], known.sell[0], _TIE * unit
    bonus = max(sell - buy, 0.0)
    charging = buy + bonus * min(max(-net_kw / store.max_charge_kw, 0.0), 1.0)
    discharging = sell - bonus * min(max(net_kw / store.max_discharge_kw, 0.0), 1.0)
    return (
        _paid(store, charging) + tie,
        _paid(store, sell) - tie,
        _earned(store, buy) + tie,
        _earned(store, discharging) - tie,
        _paid(store, buy) - unit / 20,
        _earned(store, buy) - unit / 20,
        _HUGE,
    )


@kernel
def _caps_kw(known: Known, habits: Habits, lead: int) -> tuple[float, float]:
    """On imports in a later step: the likely one, and the peak so far."""
    likely_kw = so_far_kw = np.inf
    for charge in range(len(known.peaks_kw)):
        if known.windows[lead, charge] * known.peak_prices[charge] > 0:
            so_far_kw = min(so_far_kw, known.peaks_kw[charge])
            likely_kw = min(likely_kw, max(known.peaks_kw[charge], habits.levels[charge, BASE]))
    return likely_kw, so_far_kw


@allocating_kernel
def targets_of(store: Store, known: Known, habits: Habits, forecast: Forecast) -> Array:
    """By worth and scenario: the share of the battery that should be full after this step."""
    worths = _worths(store, known, forecast.net_kw[0], price_unit(store, known))
    ends, steps = known.episode_left <= len(known.buy), min(known.episode_left, len(known.buy))
    refill, premium = _paid(store, extremes(known.buy)[0]), 0.0
    for charge, price in enumerate(known.peak_prices):
        premium += _PREMIUM * store.hours * price * extremes(known.windows[:steps, charge])[1]
    cases = np.empty((5, WORTHS * SCENARIOS))
    for case in range(cases.shape[1]):
        index, scenario = divmod(case, SCENARIOS)
        own = premium * _CAUTIONS[index] * (scenario != LOWEST)
        cases[_WORTH, case], cases[_PREMIUMS, case] = worths[index] - own * steps, own
        cases[_SPREAD, case], cases[_SCENARIO, case] = _SPREADS[scenario], scenario
        # What it began with is owed at the end, and a refill costs at least the lowest price.
        keeps = ends or worths[index] < refill
        cases[_TARGET, case] = keeps * store.initial_kwh / store.usable_kwh
    for lead in range(steps - 1, 0, -1):
        lowest_kw = 2 * min(habits.profiles[LOWEST_NET, _time_after(known, lead)], 0.0)
        load = forecast.net_kw[lead], forecast.spread_kw[lead], lowest_kw
        prices = known.buy[lead], known.sell[lead]
        _go_back(cases, store, load, prices, _caps_kw(known, habits, lead))
    return cases[_TARGET].reshape(WORTHS, SCENARIOS)


@kernel
def _go_back(
    cases: Array,
    store: Store,
    load: tuple[float, float, float],
    prices: tuple[float, float],
    caps_kw: tuple[float, float],
) -> None:
    """Over one step. `cases` has a column for each worth and scenario.

    They lie in one loop without branches, so that the processor takes several at a time.
    """
    (mean_kw, spread_kw, lowest_kw), (buy, sell), (likely_kw, so_far_kw) = load, prices, caps_kw
    buying, keeping = _paid(store, buy), _paid(store, sell)
    serving, selling = _earned(store, buy), _earned(store, sell)
    most_kw, least_kw = store.max_charge_kw, -store.max_discharge_kw
    gain = store.hours * store.charge_efficiency / store.usable_kwh
    loss = store.hours / store.discharge_efficiency / store.usable_kwh
    floor_kw, worths, premiums = -store.export_limit_kw, cases[_WORTH], cases[_PREMIUMS]
    spreads, scenarios, targets = cases[_SPREAD], cases[_SCENARIO], cases[_TARGET]
    for case in range(len(targets)):
        worths[case] += premiums[case]
        worth, net_kw = worths[case], mean_kw + spreads[case] * spread_kw
        net_kw = lowest_kw if net_kw < lowest_kw else net_kw
        cap_kw = so_far_kw if scenarios[case] == PEAK_SO_FAR else likely_kw
        cap_kw = np.inf if scenarios[case] == NO_CAP else cap_kw
        surplus_kw, load_kw = clip(-net_kw, 0.0, most_kw), clip(-net_kw, least_kw, 0.0)
        charge_kw = most_kw - surplus_kw if buying < worth else 0.0
        charge_kw += surplus_kw if keeping < worth else 0.0
        charge_kw += load_kw if serving > worth else 0.0
        charge_kw += least_kw - load_kw if selling > worth else 0.0
        charge_kw = clip(clip(charge_kw, floor_kw - net_kw, cap_kw - net_kw), least_kw, most_kw)
        change = charge_kw * (gain if charge_kw > 0 else loss)
        targets[case] = clip(targets[case] - change, 0.0, 1.0)
