"""A tariff's running bill. Each step books what it adds, so rewards sum to the bill."""

from typing import NamedTuple

import numpy as np

from ..billing.tables import Rise, TariffTables
from ..compiled import Floats, Index, Record, Table, kernel
from ..core.context import StepContext, Units


class Terms(Record):
    nets_monthly: int
    has_blocks: int
    has_ratchets: int
    steps_per_peak: int
    steps_per_day: int
    episode_steps: int
    one_period: int
    fixed_per_month: float
    fixed_per_day: float
    minimum_per_month: float
    minimum_per_day: float


class Account(Record):
    """The billing period so far. Steps count from the start of the tariff's tables."""

    step: Index
    period_start: Index
    period_end: Index
    episode_end: Index
    months: float
    """The whole period's length."""
    days: float
    bought_kwh: float
    sold_kwh: float
    unmeasured_kwh: float
    """Since the time over which a peak is measured began."""
    energy: float
    total: float


class Tables(NamedTuple):
    tariff: TariffTables
    peaks_kw: Floats
    """By env and demand charge. A period's start from the least that a ratchet bills."""
    measured_peaks_kw: Floats
    """For ratchets: by env, billing months back from this one, and charge."""
    net_kwh: Floats
    """By env and rate, under net metering: imports less exports and earlier credit."""
    spare_kwh: Floats
    """Room to hand that on."""


Bills = Units[Terms, Account, Tables]


@kernel
def _cost(rises: Table[Rise], first: int, amount: float, months: float, days: float) -> float:
    """What the blocks from `first` on add to the cost of an amount."""
    cost = 0.0
    for index in range(first, len(rises)):
        rise = rises[index]
        cost += rise.price * max(amount - rise.start * months - rise.start_per_day * days, 0.0)
    return cost


@kernel
def _open_period(units: Bills, env: int) -> None:
    account, steps = units.state[env][0], units.tables.tariff.steps
    account.period_start, account.period_end = account.step, account.episode_end
    if not units.parameters[0].one_period:
        account.period_end = min(steps[account.step].next_month, account.episode_end)
    first, end = steps[account.step], steps[account.period_end]
    account.months = end.months_before - first.months_before
    account.days = end.days_before - first.days_before
    account.bought_kwh = account.sold_kwh = account.energy = account.total = 0.0
    for charge in range(len(units.tables.tariff.ratchets)):
        ratchet, highest_kw = units.tables.tariff.ratchets[charge], 0.0
        for back in range(ratchet.months + 1 if ratchet.share else 0):
            highest_kw = max(highest_kw, units.tables.measured_peaks_kw[env, back, charge])
        units.tables.peaks_kw[env, charge] = ratchet.share * highest_kw


@kernel
def _months_charged(tariff: TariffTables, account: Account, charge: int) -> float:
    months = tariff.months_in_season
    return months[account.period_end, charge] - months[account.period_start, charge]


@kernel
def reset(units: Bills, context: StepContext, envs: range) -> None:
    for env in envs:
        account = units.state[env][0]
        account.step = units.tables.tariff.first_steps[context.episodes[env].day]
        account.episode_end = account.step + units.parameters[0].episode_steps
        account.unmeasured_kwh = 0.0
        units.tables.net_kwh[env] = 0.0
        earlier_kw = units.tables.tariff.earlier_peaks_kw[context.episodes[env].day]
        for back in range(earlier_kw.shape[0]):
            for charge in range(earlier_kw.shape[1]):
                units.tables.measured_peaks_kw[env, back, charge] = earlier_kw[back, charge]
        _open_period(units, env)


@kernel
def settle(units: Bills, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    terms, steps, hours = units.parameters[0], units.tables.tariff.steps, context.stage.step_hours
    measures_peak = (now + 1) % terms.steps_per_peak == 0
    if terms.has_ratchets:
        _follow_ratchets(units, context, measures_peak, envs)
    for env in envs:
        account, ledger, episode = units.state[env][0], context.ledger[env], context.episodes[env]
        step, after = steps[account.step], steps[account.step + 1]
        kwh = context.flows[env].grid_kw * hours
        if terms.nets_monthly:
            ledger.energy = _netted(units, env, kwh) - account.energy
        else:
            ledger.energy = max(kwh, 0.0) * step.import_price + min(kwh, 0.0) * step.export_price
            if terms.has_blocks:
                ledger.energy += _later_blocks(units.tables.tariff, account, kwh)
        account.bought_kwh += max(kwh, 0.0)
        account.sold_kwh -= min(kwh, 0.0)
        account.unmeasured_kwh += kwh
        if measures_peak:
            mean_kw = account.unmeasured_kwh / (hours * terms.steps_per_peak)
            ledger.demand += _raise_peaks(units, env, mean_kw)
            account.unmeasured_kwh = 0.0
        ledger.fixed = terms.fixed_per_month * (after.months_before - step.months_before)
        ledger.fixed += terms.fixed_per_day * (after.days_before - step.days_before)
        account.energy += ledger.energy
        account.total += ledger.energy + ledger.demand + ledger.fixed
        episode.highest_price = max(episode.highest_price, step.import_price, step.export_price)
        account.step += 1
    for env in envs:  # apart, as code that seldom runs would slow the loop above
        if units.state[env][0].step == units.state[env][0].period_end:
            context.ledger[env].fixed += _close_period(units, env)


@kernel
def _follow_ratchets(units: Bills, context: StepContext, measures_peak: bool, envs: range) -> None:
    """A period's first step books the least that they bill. Each peak is kept for later periods."""
    terms, in_window = units.parameters[0], units.tables.tariff.in_window
    hours, measured_kw = context.stage.step_hours, units.tables.measured_peaks_kw
    for env in envs:
        account = units.state[env][0]
        if account.step == account.period_start:
            context.ledger[env].demand = _cost_of_peaks(units, env)
        kwh = account.unmeasured_kwh + context.flows[env].grid_kw * hours
        mean_kw = kwh / (hours * terms.steps_per_peak)
        for charge in range(in_window.shape[1]):
            if measures_peak and in_window[account.step, charge]:
                measured_kw[env, 0, charge] = max(measured_kw[env, 0, charge], mean_kw)


@kernel
def _netted(units: Bills, env: int, kwh: float) -> float:
    """The period's energy charge after this step. Each rate has its share of every block."""
    tariff, account, net_kwh = units.tables.tariff, units.state[env][0], units.tables.net_kwh[env]
    total_kwh = charge = 0.0
    for rate in range(len(net_kwh)):
        net_kwh[rate] += kwh * tariff.import_shares[account.step, rate]
        total_kwh += max(net_kwh[rate], 0.0)
    for rate in range(len(net_kwh)):
        if net_kwh[rate] > 0:
            for_all = _cost(tariff.import_rises[rate], 0, total_kwh, account.months, account.days)
            charge += for_all * net_kwh[rate] / total_kwh
    return charge


@kernel
def _later_blocks(tariff: TariffTables, account: Account, kwh: float) -> float:
    rises, shares, before_kwh = tariff.import_rises, tariff.import_shares, account.bought_kwh
    if kwh < 0:
        rises, shares, before_kwh = tariff.export_rises, tariff.export_shares, account.sold_kwh
    added = 0.0
    for rate in range(len(rises)):
        before = _cost(rises[rate], 1, before_kwh, account.months, account.days)
        after = _cost(rises[rate], 1, before_kwh + abs(kwh), account.months, account.days)
        added += shares[account.step, rate] * (after - before)
    return np.sign(kwh) * added


@kernel
def _cost_of_peaks(units: Bills, env: int) -> float:
    tariff, cost = units.tables.tariff, 0.0
    for charge, peak_kw in enumerate(units.tables.peaks_kw[env]):
        months = _months_charged(tariff, units.state[env][0], charge)
        cost += months * _cost(tariff.demand_rises[charge], 0, peak_kw, 1.0, 0.0)
    return cost


@kernel
def _raise_peaks(units: Bills, env: int, mean_kw: float) -> float:
    """Returns what that costs."""
    tariff, account, peaks_kw = units.tables.tariff, units.state[env][0], units.tables.peaks_kw
    cost = 0.0
    for charge in range(len(tariff.demand_rises)):
        rises, before_kw = tariff.demand_rises[charge], peaks_kw[env, charge]
        if mean_kw * tariff.in_window[account.step, charge] > before_kw:
            rise = _cost(rises, 0, mean_kw, 1.0, 0.0) - _cost(rises, 0, before_kw, 1.0, 0.0)
            cost += _months_charged(tariff, account, charge) * rise
            peaks_kw[env, charge] = mean_kw
    return cost


@kernel
def _close_period(units: Bills, env: int) -> float:
    """Hands on credit, and opens the next period. Returns what the minimum charge adds."""
    terms, tables, account = units.parameters[0], units.tables, units.state[env][0]
    least = account.months * terms.minimum_per_month + account.days * terms.minimum_per_day
    missing = min(max(least - account.total, 0.0), least)
    if account.step < account.episode_end:
        heirs = tables.tariff.heirs[tables.tariff.steps[account.period_start].month]
        net_kwh, spare_kwh = tables.net_kwh[env], tables.spare_kwh[env]
        for rate in range(len(heirs)):
            spare_kwh[rate], net_kwh[rate] = min(net_kwh[rate], 0.0), 0.0
        for rate in range(len(heirs)):
            if heirs[rate] >= 0:
                net_kwh[heirs[rate]] += spare_kwh[rate]
        measured_kw = tables.measured_peaks_kw[env]
        for back in range(len(measured_kw) - 1, -1, -1):
            for charge in range(measured_kw.shape[1]):
                measured_kw[back, charge] = measured_kw[back - 1, charge] if back else 0.0
        _open_period(units, env)
    return missing


@kernel
def book_readings(units: Bills, context: StepContext, grid_kw: Floats, no_action: Floats) -> None:
    """Bill a real site's past steps."""
    for kw in grid_kw:
        context.flows[0].grid_kw, context.ledger[0].demand = kw, 0.0
        settle(units, context, no_action, np.int64(units.state[0][0].step), range(1))  # type: ignore[arg-type]
