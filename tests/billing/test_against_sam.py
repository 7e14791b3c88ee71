"""Bills equal those of Utilityrate5, of NREL's System Advisor Model."""

import json
import os
from copy import deepcopy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PySAM import Utilityrate5
from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

from support import run_command

SAMPLES = Path(os.environ.get("MGYM_SAMPLES", "unset")) / "tariffs"
NET_METERING, NET_BILLING = "Net Metering", "Net Billing Instantaneous"


def drawn_record(seed, rules, tiers):
    """Two seasons with two periods each, and a night period that they share."""
    chance = np.random.default_rng(seed)

    def prices(count, ends, low, high, **more):
        rates = chance.uniform(low, high, (count, len(ends) + 1, 2)).round(4).tolist()
        limits = [{"max": end} for end in ends] + [{}]
        return [
            [
                {"rate": a, "adj": b / 10, **end, **more}
                for (a, b), end in zip(row, limits, strict=True)
            ]
            for row in rates
        ]

    def schedule(peak):
        start = int(chance.integers(9, 17))
        day = np.where((start <= np.arange(24)) & (np.arange(24) < start + 5) & peak, 2, 1)
        return [np.where(np.arange(24) < 6, 0, day + 2 * (4 < m < 9)).tolist() for m in range(12)]

    ends = {None: [], "kWh": [150, 400], "kWh daily": [5, 12]}[tiers]
    energy = prices(5, ends, 0.05, 0.4, unit=tiers or "kWh")
    for tier in (tier for period in energy for tier in period if rules == NET_BILLING):
        tier["sell"] = round(chance.uniform(0.01, 0.2), 4)
    return {
        "dgrules": rules,
        "energyratestructure": energy,
        "energyweekdayschedule": schedule(peak=True),
        "energyweekendschedule": schedule(peak=False),
        "demandratestructure": prices(5, [2], 0, 4),
        "demandweekdayschedule": schedule(peak=True),
        "demandweekendschedule": schedule(peak=False),
        "flatdemandstructure": prices(2, [3], 1, 6),
        "flatdemandmonths": [0] * 6 + [1] * 3 + [0] * 3,
        "fixedchargefirstmeter": 9.5,
        "fixedchargeunits": "$/month",
        "mincharge": 70 * (seed % 2),
        "minchargeunits": "$/month",
    }


def drawn_year(seed, per_hour, pv_kw):
    chance, hour = np.random.default_rng(seed), np.arange(8760 * per_hour) / per_hour
    season = 1 - 0.6 * np.cos(2 * np.pi * hour / 8760)
    sun = np.sin(np.pi * (hour % 24 - 6) / 12).clip(0) * season * chance.uniform(0.3, 1, len(hour))
    return chance.gamma(2, 0.5, len(hour)).round(3), (pv_kw * sun).round(3)


def by_sam(record, load_kw, pv_kw, **inputs):
    model = Utilityrate5.new()
    model.ElectricityRates.assign(URDBv8_to_ElectricityRates(deepcopy(record)))
    model.ElectricityRates.assign({"rate_escalation": [0], "ur_nm_credit_month": 11} | inputs)
    model.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    model.SystemOutput.assign({"gen": pv_kw.tolist(), "degradation": [0]})
    model.Load.load = load_kw.tolist()
    model.execute()
    out = model.Outputs
    demand = np.add(out.year1_monthly_dc_fixed_with_system, out.year1_monthly_dc_tou_with_system)
    return demand, np.array(out.year1_monthly_utility_bill_w_sys)


def billed(meter, tariff):
    asked = ("--timezone", "America/Phoenix", "--tariff", tariff, "--json")
    return pd.DataFrame(json.loads(run_command("bill", meter, *asked))["months"])


@pytest.mark.parametrize(
    ("seed", "per_hour", "pv_kw"), [(0, 1, 0), (1, 4, 2), (2, 1, 5), (3, 2, 9)]
)
@pytest.mark.parametrize("tiers", [None, "kWh", "kWh daily"])
@pytest.mark.parametrize("rules", [NET_METERING, NET_BILLING])
def test_drawn_tariffs_with_exports(rules, tiers, seed, per_hour, pv_kw, tmp_path):
    record, (load_kw, sun_kw) = drawn_record(seed, rules, tiers), drawn_year(seed, per_hour, pv_kw)
    require_the_same_bills(record, load_kw, sun_kw, tmp_path)


def require_the_same_bills(record, load_kw, sun_kw, folder, **inputs):
    (folder / "rate.json").write_text(json.dumps({"items": [record]}))
    step = pd.Timedelta(days=365) / len(load_kw)
    stamps = pd.date_range("2018", periods=len(load_kw), freq=step)  # a Monday
    pd.DataFrame({"time": stamps, "kW": load_kw - sun_kw}).to_csv(folder / "m.csv", index=False)
    ours = billed(folder / "m.csv", folder / "rate.json")
    demand, total = by_sam(record, load_kw, sun_kw, **inputs)
    assert list(ours.month) == [f"2018-{month:02}" for month in range(1, 13)]
    np.testing.assert_allclose(ours.demand, demand, atol=0.005)
    np.testing.assert_allclose(ours.total, total, atol=0.005)
    return ours


@pytest.mark.parametrize(("month", "has_credit"), [(3, False), (7, True)])
def test_credit_lapses_in_its_month(month, has_credit, tmp_path):
    record, year = drawn_record(2, NET_METERING, "kWh"), drawn_year(2, 1, 7)
    in_december = require_the_same_bills(record, *year, tmp_path)
    record["credit_lapse_month"] = month
    ours = require_the_same_bills(record, *year, tmp_path, ur_nm_credit_month=month - 1)
    assert (ours.total.sum() > in_december.total.sum() + 1) == has_credit


@pytest.mark.parametrize(("share", "months"), [(0.8, 11), (0.9, 3), (1.0, 1)])
def test_a_ratchet_bills_a_share_of_the_earlier_peaks(share, months, tmp_path):
    record, (load_kw, sun_kw) = drawn_record(0, NET_BILLING, None), drawn_year(0, 1, 2)
    load_kw[[1000, 4000]] = 30, 22
    # It would bill its charges by the time of use on the same ratcheted demand.
    record |= {"flatdemandmonths": [0] * 12, "demandratestructure": [[{"rate": 0}]] * 5}
    plain = require_the_same_bills(record, load_kw, sun_kw, tmp_path)
    record |= {"lookbackpercent": share, "lookbackrange": months}
    inputs = {
        "ur_enable_billing_demand": 1,
        "ur_billing_demand_minimum": 0,
        "ur_billing_demand_lookback_period": months,
        "ur_billing_demand_lookback_percentages": [[100 * share, 1]] * 12,
        "ur_dc_billing_demand_periods": [[period, 1] for period in range(1, 6)],
        "ur_yearzero_usage_peaks": [0] * 12,
    }
    ours = require_the_same_bills(record, load_kw, sun_kw, tmp_path, **inputs)
    assert ours.demand.sum() > plain.demand.sum() + 10


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="MGYM_SAMPLES names no folder with tariffs")
def test_real_tariffs_give_their_bills_to_a_cent():
    for case in json.loads((SAMPLES / "expected.json").read_bytes())["tariffs"]:
        ours = billed(SAMPLES / "made_up_meter_2018.csv", SAMPLES / case["file"])
        for line in ("energy", "demand", "fixed"):
            np.testing.assert_allclose(ours[line], case[line], atol=0.01, err_msg=case["file"])
