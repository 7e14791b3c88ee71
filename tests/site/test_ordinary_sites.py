"""Made-up sites of the kinds that users bring, with values that were worked out for each."""

import json
from pathlib import Path

import pytest

import mgym
from mgym.data.site_days import days_of
from mgym.site import save_site
from support import idle, ledger_of, make, run_command

FOLDER = Path(__file__).parent / "ordinary"


def site_of(stem, **changes):
    return mgym.load_site(FOLDER / f"{stem}.yaml").replace(**changes)


def one_day(site, policy):
    return mgym.evaluate("UrbanFullDay", policy, site=site, days=1)


def bill_of(site):
    env = make("UrbanFullDay", site=site)
    return sum(ledger_of(env, idle(env), "2021-06-01").values())


def warnings_of(site, caplog):
    days_of.__wrapped__(site)
    return caplog.text


@pytest.mark.parametrize(("policy", "score"), [("hindsight", 1.0), ("rule", 0.97), ("mpc", 0.99)])
def test_a_site_in_yen_scores_as_with_a_penalty_in_yen(policy, score):
    for penalties in ({}, {"unserved": 1500}):
        site = site_of("large_currency", penalties=penalties)
        assert one_day(site, policy).score == pytest.approx(score, abs=0.01)


def test_a_penalty_that_is_left_out_stays_so_in_a_copy_and_in_a_file(tmp_path):
    save_site(site_of("large_currency", name="copy"), tmp_path / "copy.yaml")
    assert mgym.load_task("UrbanFullDay", tmp_path / "copy.yaml").site.penalties.unserved == 1000
    stated = site_of("large_currency", penalties={"unserved": 10})
    assert mgym.load_task("UrbanFullDay", stated).site.penalties.unserved == 10
    unstated = stated.replace(penalties={"unserved": None})
    assert mgym.load_task("UrbanFullDay", unstated).site.penalties.unserved == 1000


@pytest.mark.parametrize(
    ("site", "key"),
    [
        (site_of("large_currency", penalties={"unserved": 10}), "unserved"),
        (site_of("off_grid_rule", penalties={"unserved": 0.3}), "unserved"),
        (mgym.load_site("urban").replace(penalties={"discomfort": 0.001}), "discomfort"),
        (mgym.load_site("feeder").replace(penalties={"overload": 0.05}), "overload"),
        (mgym.load_site("feeder").replace(penalties={"voltage": 1}), "voltage"),
        (
            mgym.load_site("home").replace(
                grid={"import_limit_kw": 3}, penalties={"unserved": 0.1}
            ),
            "unserved",
        ),
    ],
)
def test_a_penalty_below_the_price_of_energy_gets_a_warning(site, key, caplog):
    assert f"penalties.{key}" in warnings_of(site, caplog)


def test_no_built_in_site_gets_one(caplog):
    for task in json.loads(run_command("tasks", "--json")):
        assert not warnings_of(mgym.load_site(task["site"]), caplog)


def test_off_the_grid_rule_leaves_no_more_unserved_than_passive():
    passive, rule = (one_day(site_of("off_grid_rule"), name) for name in ("passive", "rule"))
    assert passive.violations == pytest.approx(1.6, abs=0.06)
    assert rule.violations <= passive.violations
    assert rule.score > 0.5


def test_a_feed_in_price_is_a_cap_that_warns_and_an_export_price_is_paid(caplog):
    capped = site_of("export_above_import")
    assert "feed_in_price (0.35) is a cap" in warnings_of(capped, caplog)
    assert bill_of(capped) == pytest.approx(-0.63, abs=0.005)
    stated = capped.replace(market={"feed_in_price": None, "export_price": 0.35})
    assert bill_of(stated) == pytest.approx(-1.74, abs=0.005)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"timing": {"day_ahead_minutes": 60}},
        {"market": {"tariff": [[0, 0.28], ["00:30", 0.08], ["4:30", 0.28]]}},
    ],
)
def test_a_rate_from_half_past_is_billed_by_the_half_hour(changes):
    site = site_of("half_past_tariff", pv=[], **changes)
    days = days_of(site)
    kwh = days.actual["load_kw"][:, days.row_of("2021-06-01")] / 2
    assert bill_of(site) == pytest.approx(0.28 * kwh.sum() - 0.2 * kwh[1:9].sum(), rel=1e-6)


def test_a_rate_that_changes_within_a_settlement_period_gets_a_warning(caplog):
    site = site_of("half_past_tariff", market={"tariff": [[0, 0.28], ["00:20", 0.08]]})
    assert "changes within a settlement period of 30 min" in warnings_of(site, caplog)
    assert days_of(site).real_time_price[0, 0] == pytest.approx((2 * 0.28 + 0.08) / 3)


def test_a_site_without_a_battery_is_sized_but_not_operated(tmp_path):
    file = FOLDER / "size_without_battery.yaml"
    found = json.loads(run_command("size", file, "--days", 1, "--json", "--out", tmp_path))
    assert (found["power_kw"], found["energy_kwh"]) == pytest.approx((0.51, 3.09), abs=0.005)
    assert mgym.evaluate("BatterySizing", "paper", site=file, days=2).score > 0.99
    with pytest.raises(mgym.InputError, match="nothing to control"):
        mgym.load_task("UrbanFullDay", file)
