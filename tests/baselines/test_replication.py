import numpy as np
import pytest

import mgym
from mgym.physics import power_flow
from mgym_baselines.papers.fan import losses as fan_losses
from mgym_baselines.papers.fan.method import Fan
from mgym_baselines.papers.findings import Claim
from mgym_baselines.papers.ranges import Range
from mgym_baselines.papers.sun import cases as sun_cases
from mgym_baselines.papers.sun.method import Sun
from mgym_baselines.papers.wang import cases as wang_cases
from mgym_baselines.papers.wang import sweeps as wang_sweeps
from support import make

CLAIM = Claim("It saves", "20%", "45%", holds=False)
AIRCON = mgym.load_site("aircon")


@pytest.mark.parametrize(
    ("holds", "holds_for", "verdict", "cause", "reported_range"),
    [
        (True, "", "holds", None, None),
        (True, "1 to 2 kW", "holds", None, None),
        (False, "1 to 2 kW", "holds for a stated range", "The load.", "1 to 2 kW"),
        (False, "", "contradicted", "The load.", None),
    ],
)
def test_only_a_claim_that_fails_reports_its_cause_and_range(
    holds, holds_for, verdict, cause, reported_range
):
    claim = CLAIM._replace(holds=holds, cause="The load.", holds_for=holds_for)
    assert claim.verdict == verdict
    assert claim.reported() == {
        "claim": "It saves",
        "paper": "20%",
        "ours": "45%",
        "holds": holds,
        "verdict": verdict,
        "cause": cause,
        "holds_for": reported_range,
    }


def test_a_claim_that_fails_only_in_this_run_still_reports_a_cause():
    assert "this run's site or days" in CLAIM.reported()["cause"]


@pytest.mark.parametrize(
    ("holds", "words"),
    [
        ({1: False, 2: False}, ""),
        ({3: True, 1: False, 2: True}, "a load of 2 to 3 kW"),
        ({1: True, 2: False, 3: True, 4: True, 5: True}, "a load of 1 or 3 to 5 kW"),
    ],
)
def test_a_range_never_spans_a_value_that_fails(holds, words):
    assert str(Range(holds, "a load of {} kW")) == words


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        (90, "at 1.25 kW, outside "),
        (50, "at 2.5 kW, at the edge of "),
        (25, "at 4.5 kW, inside "),
        (101, "nowhere"),
    ],
)
def test_a_printed_figure_is_placed_between_the_values_tried(printed, words):
    found = Range({1: False, 2: False, 3: True, 5: True}, "{} kW")
    assert found.meeting({1: 100, 2: 60, 3: 40, 5: 20}, printed).startswith(words)
    assert found.is_ruled_out({1: 100, 2: 60, 3: 40, 5: 20}, printed) == ("outside" in words)


def test_a_price_level_is_the_same_problem_as_scaled_prices(monkeypatch):
    monkeypatch.setattr(Sun, "converts", False)  # or eq. 32's weights would follow the prices

    def runs(level):
        tariff = [[hour, level * (0.06 + 0.03 * np.sin(hour))] for hour in range(24)]
        real_time = {"price_error": {"size": 0.3}, "calm_price": level * 0.01}
        site = mgym.load_site("urban").replace(
            market={"day_ahead_price": None, "tariff": tariff, "real_time": real_time},
            calendar={"scarcity_price": None},
        )
        return sun_cases.Runs(site, days=1, jobs=1)

    scaled, divided = runs(0.25), runs(1).at_price_level(0.25)
    for case in ("neither", "both"):
        expected = scaled.of("urban", case).cost
        assert 0.25 * divided.of("urban", case).cost == pytest.approx(expected, rel=1e-3)


def test_thermostats_halfway_down_hold_the_middle_of_each_band():
    env, policy = make("AirconIntraday", observation="dict"), wang_cases.Thermostats(0.5)
    policy.reset(env.task, 0)
    view, ended, course = env.reset(seed=0, options={"day": "2021-07-20"})[0], False, []
    while not ended:
        view, _, ended, _, _ = env.step(policy.act(view))
        course.append(view["air_c"].copy())
    warmest_c = np.max(course[24:], axis=0)  # the day starts at the warm edge
    assert warmest_c == pytest.approx([24.5, 24.5, 24, 25, 25.5], abs=0.05)


def test_a_plan_that_sheds_load_at_its_import_limit_reports_it():
    day, limited = "2021-07-20", AIRCON.replace(grid={"import_limit_kw": 100})
    forecast = make("AirconDayAhead", observation="dict").reset(options={"day": day})[0]
    net_kwh = (forecast["load_kw"] - forecast["pv_kw"]).sum() / 4
    lacking_kwh = net_kwh - 24 * 100 - 300  # the battery starts 300 kWh above its floor
    assert wang_cases.papers_plans(limited, [day]).unserved_kwh > lacking_kwh > 0
    assert wang_cases.papers_plans(AIRCON, [day]).unserved_kwh == pytest.approx(0, abs=0.01)


def test_a_peak_cut_by_shedding_load_or_comfort_does_not_count():
    class Runs:
        def day_ahead(self, name, grid):
            kw = grid["import_limit_kw"]
            return wang_cases.Plans(0, kw, kw, 1 * (kw == 3000), 50 * (kw == 2000))

    limits = wang_sweeps.ImportLimits(Runs(), 4200, wang_cases.Plans(0, 6000, 6000, 0, 0))
    assert limits.explain_peak(CLAIM).holds_for == "an import limit of 4000 kW"


def test_set_points_count_only_while_they_keep_comfort():
    class Thermostats:
        def __init__(self, name="", depth=0.0):
            self.cost, self.discomfort = 100 + 100 * depth, 1 * (depth > 0.65)

    class Runs:
        uncoordinated = Thermostats

    # 27.1% within a factor of 1.5 takes 90 / cost from 0.594 to 0.819, so a cost from 110 to 151.
    set_points = wang_sweeps.SetPoints(Runs(), Thermostats(), planned=90, rolled=125)
    assert "10% to 50%" in set_points.explain_saving(CLAIM, 90, wang_cases.DAY_AHEAD).holds_for
    assert "30% to 60%" in set_points.explain_order(CLAIM).holds_for


def test_four_times_the_impedance_is_the_network_at_half_the_voltage():
    halved = mgym.load_site("feeder33").feeder.replace(voltage_kv=12.66 / 2)
    demand = np.full(33, 20.0), np.full(33, 10.0)
    weak = power_flow(fan_losses.weakened(4).feeder, *demand)
    assert weak.voltage_pu == pytest.approx(power_flow(halved, *demand).voltage_pu)


def test_losses_settle_in_the_sites_own_kwh(monkeypatch):
    no_errors = np.ones(1), np.zeros((3, 1, 24))
    monkeypatch.setattr("mgym_baselines.papers.fan.problems.reduced_errors", lambda *_: no_errors)
    site, day = mgym.load_site("feeder33"), "2021-03-03"
    env, policy = make("FeederFullDay", site=site, observation="dict"), Fan()
    policy.reset(env.task, 0)
    view = env.reset(seed=0, options={"day": day})[0]
    while env.task.stage_of(view) == "day_ahead":
        view = env.step(policy.act(view))[0]
    found = fan_losses.settling(site, [day])
    assert found.losses_kwh == pytest.approx(24 * view["plan_losses_kw"].mean(), rel=0.02)
    assert found.limits_kept
    assert not fan_losses.settling(site.replace(feeder={"min_pu": 1.02}), [day]).limits_kept


def test_a_network_that_breaks_its_limits_does_not_count():
    def settling(iterations, kept=True):
        return fan_losses.Settling(640, 100, iterations, 0, kept)

    weaker = {1: settling(4), 2: settling(6), 3: settling(9), 5: settling(9, kept=False)}
    _, large = fan_losses.iteration_claims(settling(4), settling(5), weaker)
    assert large.holds_for.startswith("2 to 3 times")
