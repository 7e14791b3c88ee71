"""A retail tariff. Each step books what it adds to the running bill, so rewards sum to the bill."""

from typing import Any, NamedTuple

import numpy as np

from ..billing.tables import (
    AHEAD_DAYS,
    LONGEST_PERIOD_DAYS,
    Rise,
    TariffTables,
    prices_ahead,
    tariff_tables,
)
from ..compiled import Floats, Index, Record, Singles, Table, kernel, record_at
from ..core.component import (
    Component,
    Curves,
    Entry,
    Forecast,
    Kernels,
    Line,
    Measured,
    Present,
    Setup,
)
from ..core.context import StepContext, Units
from ..core.features import LongSources, first_column
from ..site import Site
from ..site.dimensions import PRICE, SIZE, UNSCALED

_NO_LIMIT = 5.0
"""The peak that is shown where no demand charge applies: as high as a feature goes."""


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


class BillFeatures(Record, floats=np.float32):
    peak: float
    room_below_peak: float
    demand_price: float
    period_left: float
    episode_ending: float
    bought: float
    credit: float


Bills = Units[Terms, Account, Tables]
_FEATURES = BillFeatures.dtype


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
        opens = terms.has_ratchets and account.step == account.period_start
        ledger.demand = _cost_of_peaks(units, env) if opens else 0.0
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
        if account.step == account.period_end:
            ledger.fixed += _close_period(units, env)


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
        if units.parameters[0].has_ratchets and tariff.in_window[account.step, charge]:
            measured_kw = units.tables.measured_peaks_kw[env, 0]
            measured_kw[charge] = max(measured_kw[charge], mean_kw)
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
def _book_readings(units: Bills, context: StepContext, grid_kw: Floats, no_action: Floats) -> None:
    for kw in grid_kw:
        context.flows[0].grid_kw = kw
        settle(units, context, no_action, np.int64(units.state[0][0].step), range(1))  # type: ignore[arg-type]


@kernel
def observe(
    units: Bills, context: StepContext, sources: LongSources, rows: Singles, now: int, envs: range
) -> None:
    """Of several demand charges, it shows the lowest peak that this step could raise."""
    terms, tariff, column = units.parameters[0], units.tables.tariff, first_column(units, sources)
    per_day = 1 / terms.steps_per_day
    for env in envs:
        seen: BillFeatures = record_at(_FEATURES, rows[env], column)
        account, day = units.state[env][0], context.episodes[env].day
        per_kw, peak, price, credit_kwh = sources.per_kw[day], _NO_LIMIT, 0.0, 0.0
        for charge in range(len(tariff.demand_rises)):
            if tariff.in_window[account.step, charge]:
                peak = min(peak, units.tables.peaks_kw[env, charge] * per_kw)
                price += tariff.demand_rises[charge][0].price
        for rate in range(terms.nets_monthly * len(tariff.import_rises)):
            credit_kwh -= tariff.import_shares[account.step, rate] * units.tables.net_kwh[env, rate]
        seen.peak, seen.room_below_peak = peak, peak - sources.meter[now][day].net_load
        seen.demand_price = price * account.months / (100 * sources.price_level)
        seen.period_left = (account.period_end - account.step) * per_day / LONGEST_PERIOD_DAYS
        seen.episode_ending = max(1 - (account.episode_end - account.step) * per_day, 0.0)
        seen.bought, seen.credit = account.bought_kwh * per_kw / 240, credit_kwh * per_kw / 240


def _parameters(site: Site) -> Any:
    if (tariff := site.tariff) is None:
        return Terms.zeros(0)
    per_day = site.timing.intervals_per_day
    return Terms.table(
        [tariff],
        nets_monthly=[tariff.netting == "monthly"],
        has_blocks=[any(rate.rises for rate in tariff.energy + tariff.export)],
        has_ratchets=[tariff.ratchet_months > 0],
        steps_per_peak=[max(site.timing.intervals_in(tariff.demand_minutes), 1)],
        steps_per_day=[per_day],
        episode_steps=[site.episode_days * per_day],
        one_period=[site.episode_days <= LONGEST_PERIOD_DAYS],
    )


def _tables(setup: Setup) -> Tables:
    tariff = tariff_tables(setup.long_days)
    charges, rates = len(tariff.demand_rises), len(tariff.import_rises)
    shapes = (charges,), tariff.earlier_peaks_kw.shape[1:], (rates,), (rates,)
    return Tables(tariff, *(np.zeros((setup.envs, *shape)) for shape in shapes))


def _axes(site: Site) -> dict[str, int]:
    tariff = site.tariff
    assert tariff
    counts = {"rate": tariff.energy, "export rate": tariff.export, "charge": tariff.demand}
    ahead = AHEAD_DAYS * site.timing.intervals_per_day
    return {"ahead": ahead} | {axis: len(each) for axis, each in counts.items()}


def _describe(units: Bills, context: StepContext, forecast: Forecast) -> dict[str, Any]:
    """Prices are `announced` only to a policy that knows the future."""
    terms, accounts, tariff = (
        units.parameters[0],
        np.asarray(units.state)[:, 0],
        units.tables.tariff,
    )
    now, leads = accounts["step"], np.arange(forecast.announced or AHEAD_DAYS * terms.steps_per_day)
    later, months = now[:, None] + leads, tariff.months_in_season
    prices = prices_ahead(tariff, now, leads, terms.steps_per_day)
    known = {
        "import_price": tariff.steps["import_price"][later] if forecast.announced else prices[0],
        "export_price": tariff.steps["export_price"][later] if forecast.announced else prices[1],
        "import_rates": tariff.import_shares[later],
        "export_rates": tariff.export_shares[later],
        "in_window": tariff.in_window[later],
        "period_steps_left": accounts["period_end"] - now,
        "charge_months": months[accounts["period_end"]] - months[accounts["period_start"]],
        "peak_kw": units.tables.peaks_kw,
        "net_kwh": units.tables.net_kwh,
    }
    if not forecast.announced:
        return known
    known["earlier_peaks_kw"] = units.tables.measured_peaks_kw
    return known | _periods(tariff, accounts[0], terms)


def _periods(tariff: TariffTables, account: Any, terms: Terms) -> dict[str, Any]:
    """All billing periods of the first episode, each as a batch of one."""
    start, end = int(account["step"]), int(account["episode_end"])
    cuts = tariff.steps["next_month"][start : start if terms.one_period else end].clip(max=end)
    edges = np.unique([start, *cuts, end])
    periods = {
        "period_edges": edges - start,
        "period_months": np.diff(tariff.steps["months_before"][edges]),
        "period_days": np.diff(tariff.steps["days_before"][edges]),
        "charge_months": np.diff(tariff.months_in_season[edges], axis=0),
        "credit_heirs": tariff.heirs[tariff.steps["month"][edges[:-1]]],
    }
    return {name: values[None] for name, values in periods.items()}


def _resume(units: Bills, context: StepContext, present: Present) -> None:
    """The bill so far comes from the readings, but peaks that were told replace theirs."""
    units.state["episode_end"] = present.step + present.steps_left
    before_kw, since_kw = np.split(present.grid_kw, [len(present.grid_kw) - present.peaks_told_ago])
    _book_readings(units, context, before_kw, np.zeros((1, 0)))
    tables = units.tables
    for charge, told_kw in enumerate(present.told.get("peak_kw", ())):
        if np.isfinite(told_kw):
            ratchet = np.asarray(tables.tariff.ratchets)[charge]
            measured_kw = tables.measured_peaks_kw[0, :, charge]
            least_kw = ratchet["share"] * measured_kw[1 : ratchet["months"] + 1].max(initial=0.0)
            tables.peaks_kw[0, charge], measured_kw[:1] = max(told_kw, least_kw), told_kw
    _book_readings(units, context, since_kw, np.zeros((1, 0)))


def _curves(units: Bills, context: StepContext, site: Site, env: int) -> Curves:
    account, steps = units.state[env][0], units.tables.tariff.steps
    episode = steps[
        int(account.episode_end) - units.parameters[0].episode_steps : account.episode_end
    ]
    prices = {side: 1000 * episode[f"{side}_price"] for side in ("import", "export")}
    return {f"Price, {site.currency}/MWh": prices} if _has_a_grid(site) else {}


def _has_a_grid(site: Site) -> bool:
    return not site.grid.island


_AHEAD = ("ahead",)
MARKET = Component(
    name="tariff",
    units=lambda site: (site.tariff,) if site.tariff else (),
    parameters=_parameters,
    state=Account,
    tables=_tables,
    kernels=Kernels(reset=reset, settle=settle, observe_long=observe),
    lines=tuple(Line(name, applies=_has_a_grid) for name in ("energy", "demand", "fixed")),
    features=BillFeatures,
    axes=_axes,
    entries=(
        Entry("import_price", _AHEAD, PRICE, "From this step on for a week, in the first block"),
        Entry(
            "export_price", _AHEAD, PRICE, "Likewise. Unpublished spot prices repeat the last day's"
        ),
        Entry(
            "import_rates",
            (*_AHEAD, "rate"),
            UNSCALED,
            "For what part of a step each energy rate holds",
        ),
        Entry("export_rates", (*_AHEAD, "export rate"), UNSCALED, "The same for exports"),
        Entry(
            "in_window", (*_AHEAD, "charge"), UNSCALED, "1 where a step counts for a demand charge"
        ),
        Entry(
            "peak_kw",
            ("charge",),
            SIZE,
            "The billing period's running peak for each demand charge, or what its ratchet bills",
        ),
        Entry(
            "charge_months", ("charge",), UNSCALED, "For how much of a month each will be charged"
        ),
        Entry("period_steps_left", ("one",), UNSCALED, "Of the billing period, with this step"),
        Entry(
            "period_months",
            ("one",),
            UNSCALED,
            "Its whole length, by which blocks scale",
            state="months",
        ),
        Entry("period_days", ("one",), UNSCALED, "The same for daily blocks", state="days"),
        Entry("bought_kwh", ("one",), SIZE, "Imports in the period so far", state="bought_kwh"),
        Entry("sold_kwh", ("one",), SIZE, "Exports, likewise", state="sold_kwh"),
        Entry("net_kwh", ("rate",), SIZE, "Under net metering, what each rate would bill now"),
        Entry(
            "unmeasured_kwh",
            ("one",),
            SIZE,
            "Since a peak was last measured",
            state="unmeasured_kwh",
        ),
    ),
    foreseen=dict.fromkeys(("period_edges", "credit_heirs"), UNSCALED) | {"earlier_peaks_kw": SIZE},
    describe=_describe,
    curves=_curves,
    measured=(Measured("peak_kw", lambda charge: (0.0, np.inf)),),
    resume=_resume,
)
