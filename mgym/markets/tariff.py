"""A retail tariff as a market: what a policy sees of it, and how a real site's bill resumes."""

from typing import Any

import numpy as np

from ..billing.tables import (
    AHEAD_DAYS,
    LONGEST_PERIOD_DAYS,
    TariffTables,
    prices_ahead,
    tariff_tables,
)
from ..compiled import Record, Singles, kernel, record_at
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
from ..core.context import StepContext
from ..core.features import LongSources, first_column
from ..site import Site
from ..site.dimensions import PRICE, SIZE, UNSCALED
from .running_bill import Account, Bills, Tables, Terms, book_readings, reset, settle

_NO_LIMIT = 5.0
"""The peak that is shown where no demand charge applies: as high as a feature goes."""


class BillFeatures(Record, floats=np.float32):
    peak: float
    room_below_peak: float
    demand_price: float
    period_left: float
    episode_ending: float
    bought: float
    credit: float


_FEATURES = BillFeatures.dtype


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
    book_readings(units, context, before_kw, np.zeros((1, 0)))
    tables = units.tables
    for charge, told_kw in enumerate(present.told.get("peak_kw", ())):
        if np.isfinite(told_kw):
            ratchet = np.asarray(tables.tariff.ratchets)[charge]
            measured_kw = tables.measured_peaks_kw[0, :, charge]
            least_kw = ratchet["share"] * measured_kw[1 : ratchet["months"] + 1].max(initial=0.0)
            tables.peaks_kw[0, charge], measured_kw[:1] = max(told_kw, least_kw), told_kw
    book_readings(units, context, since_kw, np.zeros((1, 0)))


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
