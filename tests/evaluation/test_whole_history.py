"""The split `all`, and the yearly saving."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mgym
from long_sites import LOSSLESS
from metered import home, stamps
from mgym.evaluation.results import Episode, Reference
from mgym.evaluation.yearly import yearly_figures
from mgym.site import save_site
from support import run_command

DEAR_EVENINGS = {"energy": [{"when": {"start": 16, "end": 21}, "price": 0.5}, {"price": 0.1}]}


def steady(days, gap=(), kw=50.0):
    times = stamps(days=days)
    return pd.Series(kw, times, name="kW")[~np.isin(np.arange(len(times)) // 24, gap)]


def starts(site):
    """In days since the data's first."""
    days = mgym.load_task("HomesMonth", site).days("all")
    return [(pd.Timestamp(each[:10]) - pd.Timestamp("2025-01-01")).days for each in days]


def test_episodes_lie_end_to_end_after_the_first_two_weeks_whatever_the_blocks():
    assert starts(home(DEAR_EVENINGS, steady(70), days=10)) == [14, 24, 34, 44, 54]
    assert starts(home(DEAR_EVENINGS, steady(365), days=28)) == list(range(14, 338, 28))


def test_a_gap_costs_only_the_days_that_do_not_fit_before_it():
    assert starts(home(DEAR_EVENINGS, steady(70, gap=[30, 31]), days=10)) == [14, 32, 42, 52]


def test_each_meter_is_played_throughout_whether_it_is_seen_or_not():
    def meter(name, series, unseen):
        return {"name": name, "loads": [{"name": "load", "profile": series}], "unseen": unseen}

    meters = [meter("early", steady(70), True), meter("late", steady(70, range(20)), False)]
    days = mgym.load_task("HomesMonth", home(DEAR_EVENINGS, days=28, meters=meters)).days("all")
    assert days == ["2025-01-15/early", "2025-02-04/late", "2025-02-12/early"]


def test_too_short_a_file_is_refused_with_what_it_needs():
    with pytest.raises(mgym.InputError, match=r"no episode in 'all': .* needs 42"):
        starts(home(DEAR_EVENINGS, steady(40), days=28))


def test_on_a_site_of_single_days_it_is_every_day_and_has_no_yearly_figure():
    task = mgym.load_task("UrbanDayAhead")
    assert task.days("all") == task.days()
    assert mgym.evaluate(task.id, "passive", split="all", days=2, bound=False).yearly_saving is None


def test_a_battery_that_shifts_100_kwh_a_day_saves_that_365_times(tmp_path):
    site = home(DEAR_EVENINGS, steady(105), days=7, batteries=[LOSSLESS | {"initial_soc": 0}])
    save_site(site, file := tmp_path / "site.yaml")
    words = "--site", file, "--policy", "hindsight", "--split", "all", "--out", tmp_path
    said = " ".join(run_command("evaluate", "HomesMonth", *words).split())
    (result,) = map(mgym.Result.load, tmp_path.glob("*.result.json"))
    figures = result.yearly_saving, result.yearly_saving_low, result.yearly_saving_high
    assert figures == pytest.approx([365 * 100 * 0.4] * 3, rel=1e-4)
    assert "13 episodes of 7 days from the whole history" in said
    assert "14600 to 14600" in said
    assert "lack 8 of the 12 months" in said
    assert json.loads(run_command("verify", tmp_path, "--site", file, "--json"))[0]["verified"]
    assert mgym.evaluate("HomesMonth", "rule", site=site).yearly_saving is None


def figures_for(saved, blocks):
    episodes = [Episode.model_construct(ledger={"energy": 100 - each}) for each in saved]
    references = [Reference(passive=100, bound=0, unregulated_cost=100, block=b) for b in blocks]
    return list(yearly_figures([episodes], references, "all", 28).values())


def test_the_interval_is_students_and_meters_that_move_together_do_not_narrow_it():
    saved = np.random.default_rng(0).uniform(10, 60, 12)
    yearly = saved * 365 / 28
    expected = [yearly.mean(), *stats.ttest_1samp(yearly, 0).confidence_interval()]
    assert figures_for(saved, range(12)) == pytest.approx(expected)
    assert figures_for(saved.repeat(5), np.arange(12).repeat(5)) == pytest.approx(expected)
    assert figures_for(saved[:2], range(2)) == pytest.approx([yearly[:2].mean()])


def test_size_reports_the_yearly_saving_that_evaluate_gives_its_battery(tmp_path):
    site = home(DEAR_EVENINGS, steady(105) * np.linspace(0.5, 1.5, 105 * 24), days=2)
    save_site(site, file := tmp_path / "site.yaml")
    words = "--policy", "rule", "--days", 6, "--out", tmp_path, "--json"
    found = json.loads(run_command("size", file, *words))
    battery = {
        "capacity_kwh": found["energy_kwh"],
        **dict.fromkeys(("max_charge_kw", "max_discharge_kw"), found["power_kw"]),
        **{"min_soc": 0.2, "initial_soc": 0.2, "max_soc": 0.8},
    }
    sized = site.replace(batteries={"battery": battery})
    result = mgym.evaluate("HomesMonth", "rule", site=sized, split="all", days=6, bound=False)
    assert list(found["days"]) == [each.day for each in result.episodes]
    for name in ("yearly_saving", "yearly_saving_low", "yearly_saving_high"):
        assert found[name] == pytest.approx(getattr(result, name))
    upkeep = 6 * found["power_kw"] + 7.5 * found["energy_kwh"]
    present = 7.196 * (result.yearly_saving - upkeep) - found["investment"]
    assert found["saving"] == pytest.approx(present, rel=1e-3)
