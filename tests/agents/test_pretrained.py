"""The pretrained controller: its look-ahead, its practice, and the weights that ship."""

import json
import subprocess
import sys

import numpy as np
import pytest
from drawn_long_sites import drawn_long_site
from scipy.optimize import linprog

import mgym
from long_sites import LOSSLESS, by_hour, everything, first_episode
from metered import TARIFFS, drawn_meter, home
from mgym.site import save_site
from mgym_agents import load_agent
from mgym_agents.archives import read_arrays, write_arrays
from mgym_agents.pretrained.control import AIMS, OUTPUTS, cap_kw
from mgym_agents.pretrained.draws import DrawnMonths
from mgym_agents.pretrained.habits import level_and_slope, level_kw
from mgym_agents.pretrained.known import STORE
from mgym_agents.pretrained.practice import cost_and_slopes, played
from mgym_agents.pretrained.recorded import RecordedMonths
from mgym_agents.shipped import EVERY_TASK, shipped_folder, shipped_pretrained
from scores import beats, validation_scores
from support import make, needs_the_campus, run_command

UNTRAINED = "untrained,of=pretrained"


def on(site, policy, **options):
    return mgym.evaluate("HomesMonth", policy, site=site, days=1, **options)


@pytest.mark.parametrize("seed", range(8))
def test_a_days_level_is_the_least_peak_of_a_linear_programme(seed):
    chance = np.random.default_rng(seed)
    net_kw, window = chance.gamma(4, 2, 24), 1.0 * (np.arange(24) > chance.integers(-1, 12))
    store = np.array([(1, 12, 0, 3, 6, 0.9, 0.8, 0, np.inf)], STORE)[0]
    each, sums = np.eye(24), np.tril(np.ones((24, 24)))
    stored = np.c_[0.9 * sums, -sums / 0.8, np.zeros(24)]
    imports = np.c_[each, -each, -np.ones(24)][window > 0]
    least = linprog(
        np.r_[np.zeros(48), 1],
        np.r_[stored, -stored, imports],
        np.r_[np.full(24, 2), np.full(24, 10), -net_kw[window > 0]],
        bounds=[(0, 3)] * 24 + [(0, 6)] * 24 + [(0, None)],
    )
    assert level_kw(store, net_kw, window, 10.0) == pytest.approx(least.fun, abs=6 / 256)


def test_a_stored_kwh_lowers_the_level_unless_the_battery_fills_first():
    """Four hours of 10 kW, with 8 kWh stored, of which 80% come out."""
    store = np.array([(1, 12, 0, 3, 6, 0.9, 0.8, 0, np.inf)], STORE)[0]
    at_once, after_a_lull = np.full(4, 10.0), np.r_[np.zeros(6), np.full(4, 10.0)]
    for net_kw, expected in (at_once, (10 - 6.4 / 4, -0.8 / 4)), (after_a_lull, (10 - 9.6 / 4, 0)):
        level, slope = level_and_slope(store, net_kw, np.ones(len(net_kw)), 8.0)
        assert level == pytest.approx(expected[0], abs=6 / 256)
        assert slope == pytest.approx(expected[1])


def test_no_output_sets_a_cap_that_the_battery_cannot_hold():
    aims = np.zeros((5, AIMS))
    aims[4] = 7, 1, 8, -0.2, 9, -0.2  # the base, the unit, and two floors with their slopes
    for caution, more_kwh, floor_kw in (-30, 0, 8), (30, 0, 9), (0, 0, 8 + 1 / 3), (30, 5, 8):
        outputs = np.r_[np.zeros(4), -5.0, caution]
        assert cap_kw(aims, outputs, np.zeros(1), float(more_kwh)) == pytest.approx(floor_kw)


@pytest.mark.parametrize("seed", range(10))
def test_where_each_day_is_the_same_the_look_ahead_alone_reaches_the_bound(seed):
    chance = np.random.default_rng(seed)
    hourly = [
        {"when": {"start": h, "end": h + 1}, "price": chance.uniform(0.1, 0.4)} for h in range(24)
    ]
    battery = LOSSLESS | {
        "charge_efficiency": 0.9,
        "wear_cost": 0.01,
        "initial_soc": chance.random(),
    }
    tariff = {"energy": hourly, "export": [{"price": 0.05}]}
    site = home(tariff, by_hour(chance.normal(15, 20, 24)), days=1, batteries=[battery])
    assert first_episode(site, UNTRAINED).score == pytest.approx(1, abs=1e-3)


def test_under_one_price_no_output_makes_the_battery_cycle():
    site = home({"energy": [{"price": 0.2}]}, drawn_meter().abs(), days=7)
    months = RecordedMonths(mgym.load_task("HomesMonth", site), 4)(
        chance := np.random.default_rng(0)
    )
    run = played(months, lambda inputs: chance.normal(0, 5, (len(inputs), len(OUTPUTS))))
    assert not run.stored_kwh.any()


@pytest.mark.parametrize(
    ("tariff", "minutes"), [("windows", 30), ("spot", 60), ("dear exports", 15)]
)
def test_practice_plays_and_bills_as_the_policy_does_in_the_simulator(tariff, minutes):
    plain = {"demand": TARIFFS["windows"]["demand"][:1]} if tariff == "windows" else {}
    site = home(TARIFFS[tariff] | plain, drawn_meter(minutes=minutes), minutes, days=7)
    site = site.replace(batteries={"battery": {"wear_cost": 0.01}}, grid={"export_limit_kw": 1.5})
    task, agent = mgym.load_task("HomesMonth", site), shipped_pretrained()
    months = RecordedMonths(task, 1)(np.random.default_rng(0))
    run = played(months, lambda inputs: agent.network.outputs(agent.network.normalisation(inputs)))
    env = make("HomesMonth", site=site, observation="dict")
    view, bill = env.reset(seed=int(np.random.default_rng(0).integers(2**62)))[0], 0.0
    agent.reset(task, 0)
    stored_kwh = []
    for _ in range(months.steps):
        stored_kwh.append(view["stored_kwh"][0])
        view, *_, info = env.step(agent.act(view))
        bill += sum(cost for line, cost in info["ledger"].items() if line != "fixed")
    # On its last day, practice makes up the spot prices that lie beyond the episode.
    alike, tolerance = (-24, 0.1) if tariff == "spot" else (months.steps, 1e-3)
    assert stored_kwh[:alike] == pytest.approx(run.stored_kwh[:-1, 0][:alike], abs=1e-3)
    assert run.stored_kwh.std() > 1
    assert cost_and_slopes(months, run)[0][0] == pytest.approx(bill, abs=tolerance)


def test_its_slopes_are_those_of_playing_again_with_other_outputs():
    """With the aims held, as the slopes take them for decisions."""
    from mgym_agents.pretrained.practice import _move

    site = home("windows", days=3, batteries={"battery": {"initial_soc": 0.5}})
    chance = np.random.default_rng(0)
    months = RecordedMonths(mgym.load_task("HomesMonth", site), 30)(chance)
    run = played(months, lambda inputs: chance.normal(0, 0.3, (len(inputs), len(OUTPUTS))))
    costs, slopes = cost_and_slopes(months, run)
    run.outputs[:] += 1e-6 * (direction := chance.normal(size=slopes.shape))
    seen_kwh = run.stored_kwh.copy()
    for step in range(months.steps):  # the floors of the cap follow the stored energy
        more_kwh = (run.stored_kwh[step] - seen_kwh[step])[:, None, None]
        run.aims[step, :, 4:, 2::2] += run.aims[step, :, 4:, 3::2] * more_kwh
        _move(months, run, step)
    foreseen = (slopes * direction).sum(axis=(0, 2))
    found = (cost_and_slopes(months, run)[0] - costs) / 1e-6
    assert np.abs(foreseen).mean() > 1
    assert np.isclose(found, foreseen, rtol=0.01, atol=0.01).mean() > 0.85  # the rest meet a tie


@pytest.mark.parametrize(("money", "power"), [(150, 1), (1, 1000)])
def test_neither_the_currency_nor_the_size_changes_an_action(money, power):
    def actions(money, power):
        rates = [{"when": {"start": 16, "end": 21}, "price": 0.3 * money}, {"price": 0.1 * money}]
        sizes = {
            "capacity_kwh": 6 * power,
            "max_charge_kw": 3 * power,
            "max_discharge_kw": 3 * power,
        }
        tariff = {"energy": rates, "demand": [{"price": 8 * money}]}
        site = home(tariff, drawn_meter() * power, days=7, batteries={"battery": sizes})
        return np.array(on(site, "pretrained", bound=False).episodes[0].actions)

    assert actions(money, power) == pytest.approx(actions(1, 1), abs=2e-3)


@pytest.mark.parametrize("seed", range(50))
def test_over_a_week_on_a_drawn_site_it_is_never_clearly_worse_than_passive(seed):
    site = drawn_long_site(seed, days=7)
    passive, own = (on(site, name, bound=False) for name in ("passive", "pretrained"))
    assert not own.failures
    if own.objective > passive.objective:  # only then is the bound worth its time
        assert (on(site, "pretrained").score or 0) > -0.05


def test_other_kinds_get_the_actions_of_rule():
    """So does the small battery, whose cycle is far cheaper than that of the large one."""
    site = everything()
    env, task = (
        make("HomesMonth", site=site, observation="dict"),
        mgym.load_task("HomesMonth", site),
    )
    own, rule = (mgym.toolkit.as_policy(name, task) for name in ("pretrained", "rule"))
    own.reset(task, 0), rule.reset(task, 0)
    view, actions = env.reset(seed=0)[0], []
    for _ in range(48):
        actions.append((own.act(view), rule.act(view)))
        view = env.step(actions[-1][0])[0]
    differs = np.ptp(actions, axis=1).max(axis=0) > 0
    assert differs.tolist() == [name == "battery.charge" for name in task.action_names]


def test_it_allows_for_a_load_that_other_kinds_draw():
    """The meter's own load is 1 kW, so most of the peak is the heat pump's."""
    from long_sites import heated_home

    rates = [{"when": {"start": 16, "end": 21}, "price": 0.4}, {"price": 0.1}]
    site = heated_home(-10, tariff={"energy": rates}, batteries=[LOSSLESS | {"initial_soc": 0}])
    passive, own = (first_episode(site, name, bound=False) for name in ("passive", "pretrained"))
    assert passive.objective - own.objective > 2 * 5 * 1 * (0.4 - 0.1)


def test_it_keeps_a_limit_on_imports_with_the_battery():
    load_kw = np.where(np.arange(24) == 18, 50, 20)
    battery = LOSSLESS | {"initial_soc": 0, "charge_efficiency": 0.9}
    site = home({"energy": [{"price": 0.1}]}, by_hour(load_kw), days=1, batteries=[battery])
    site = site.replace(grid={"import_limit_kw": 30})
    assert first_episode(site, "passive").violations == pytest.approx(20)
    assert first_episode(site, "pretrained").violations == pytest.approx(0, abs=1e-3)


def test_a_spike_that_it_cannot_hold_does_not_excuse_it_from_the_limit():
    meter = 0 * drawn_meter() + 20
    meter.iloc[18::24], meter.iloc[18 :: 4 * 24] = 36, 200
    site = home({"energy": [{"price": 0.1}]}, meter, days=8, batteries=[LOSSLESS])
    result = on(site.replace(grid={"import_limit_kw": 30}), "pretrained", bound=False)
    assert result.violations == pytest.approx(2 * (200 - 40 - 30), abs=0.01)


EVENINGS = {"energy": [{"when": {"start": 16, "end": 21}, "price": 0.3}, {"price": 0.15}]}


@pytest.mark.parametrize(
    "batteries", [((20, 1, 0), (5, 5, 0.3)), ((5, 3, 0), (20, 3, 0.15)), ((5, 3, 0), (9, 1, 0))]
)
def test_beside_a_dear_battery_a_cheap_one_still_gains(batteries):
    keys = ("name", "capacity_kwh", "max_charge_kw", "max_discharge_kw", "wear_cost")
    own = [
        LOSSLESS | dict(zip(keys, (f"b{kwh}", kwh, kw, kw, wear), strict=True))
        for kwh, kw, wear in batteries
    ]
    site = home(EVENINGS, drawn_meter().abs(), days=7, batteries=own)
    rule, pretrained = (on(site, name, bound=False) for name in ("rule", "pretrained"))
    assert pretrained.saved > 0.9 * rule.saved > 0


def test_it_keeps_the_sites_reserve():
    site = home(EVENINGS, drawn_meter().abs(), days=7, batteries={"battery": {"initial_soc": 0.5}})
    result = on(site.replace(reserve={"kw": 1, "shortfall_price": 0.5}), "pretrained", bound=False)
    assert result.violations == pytest.approx(0, abs=1e-3)
    assert result.saved > 0


def test_no_reading_after_an_episode_changes_its_actions():
    def actions(later_kw):
        meter = drawn_meter()
        meter.iloc[-5] = later_kw
        site = home(EVENINGS, meter, days=7).replace(grid={"import_limit_kw": 20})
        site = site.replace(penalties={"unserved": 10})
        return on(site, "pretrained", bound=False).episodes[0].actions

    assert np.array(actions(30)) == pytest.approx(np.array(actions(1)))


def test_it_needs_no_pytorch_and_its_weights_are_small():
    code = (
        "import sys, mgym; sys.modules['torch'] = None;"
        "print(mgym.evaluate('HomesMonth', 'pretrained', split='validation', days=1).score > 0)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True\n"
    assert sum(each.stat().st_size for each in (shipped_folder() / EVERY_TASK).rglob("*")) < 2e6


def test_it_refuses_single_days():
    with pytest.raises(mgym.InputError, match="'pretrained' does not play"):
        mgym.evaluate("UrbanIntraday", "pretrained")
    with pytest.raises(mgym.InputError, match="plays long episodes"):
        mgym.evaluate("UrbanIntraday", shipped_folder() / EVERY_TASK / "pretrained-0")


def test_weights_of_another_shape_are_refused(tmp_path):
    shipped_pretrained().save(tmp_path)
    assert json.loads((tmp_path / "agent.json").read_bytes())["format"] == 4
    arrays = read_arrays(tmp_path / "weights.npz")
    arrays |= {"weights_2": arrays["weights_2"][:, 1:], "biases_2": arrays["biases_2"][1:]}
    write_arrays(tmp_path / "weights.npz", arrays)
    with pytest.raises(mgym.InputError, match=r"is damaged .* do not fit"):
        load_agent(tmp_path)


@needs_the_campus
def test_it_scores_on_validation_what_it_says_and_beats_its_untrained_self():
    own, untrained = (
        mgym.evaluate("CampusMonth", each, split="validation") for each in ("pretrained", UNTRAINED)
    )
    claimed = shipped_pretrained().description["validation"]["score"]
    assert own.score == pytest.approx(claimed, abs=1e-3)
    assert own.score > validation_scores("CampusMonth")["mpc"]
    assert beats([own], untrained)


@needs_the_campus
def test_drawn_batches_are_of_one_size_and_cost_a_finite_amount():
    months, chance, seen = DrawnMonths(8), np.random.default_rng(0), set()
    for batch in (months(chance) for _ in range(12)):
        run = played(batch, lambda inputs: np.zeros((len(inputs), len(OUTPUTS))))
        assert all(np.isfinite(each).all() for each in (run.inputs, *cost_and_slopes(batch, run)))
        assert (batch.sell <= batch.buy.clip(0)).all()
        seen.add(run.outputs.shape[:2])
    assert seen == {(672, 8), (1344, 4), (2688, 2)}


def going_on(folder, recipe, *sites):
    (folder / "recipe.yaml").write_text(json.dumps(recipe))
    options = ["--from", "pretrained", "--recipe", folder / "recipe.yaml", "--out", folder / "run"]
    for index, site in enumerate(sites):
        save_site(site, folder / f"{index}.yaml")
        options += ["--site", folder / f"{index}.yaml"]
    run_command("train", "HomesMonth", *options)
    return load_agent(folder / "run")


def test_going_on_keeps_the_shipped_weights_unless_a_round_is_better(tmp_path, capsys):
    ruinous = {"steps": 30_000, "envs": 8, "validations": 2, "learning_rate": 3}
    agent = going_on(tmp_path, ruinous, mgym.load_site("home"))
    assert agent.description["kept_at_step"] == 0
    assert "No round did better" in capsys.readouterr().err
    own, shipped = (each.network.layers[0].weights for each in (agent, shipped_pretrained()))
    assert (own == shipped).all()


def test_going_on_gains_where_the_last_two_weeks_show_too_little(tmp_path):
    """Every 15 days the load has a spike, just when the evening has emptied the battery."""
    meter = drawn_meter(days=14 + 6 * 28).abs()
    meter.iloc[21 :: 15 * 24] = 9
    rates = [{"when": {"start": 16, "end": 21}, "price": 0.3}, {"price": 0.1}]
    site = home({"energy": rates, "demand": [{"price": 10}]}, meter)
    short = {"steps": 500_000, "envs": 16, "validations": 2, "learning_rate": 0.002}
    agent = going_on(tmp_path, short, site, home("spot", meter, minutes=30))
    assert agent.description["site"] == "home, home"
    before, after = (
        mgym.evaluate("HomesMonth", each, site=site, split="validation").score
        for each in ("pretrained", tmp_path / "run")
    )
    assert agent.description["kept_at_step"] > 0
    assert after > before + 0.005


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["HomesMonth", "--from", "agent"], "takes only pretrained"),
        (["HomesMonth", "--from", "pretrained", "--algo", "apg"], "Leave out --algo"),
        (["HomesMonth", "--site", "fontana", "--site", "fontana_backup"], "other observations"),
        (["HomesMonth", "--algo", "pretrained"], "Unknown algorithm"),
        (["IslandWeek", "--from", "pretrained"], "batteries beside a grid"),
        (["UrbanIntraday", "--from", "pretrained"], "plays long episodes"),
    ],
)
def test_going_on_names_what_is_wrong(options, message, tmp_path):
    with pytest.raises(mgym.InputError, match=message):
        run_command("train", *options, "--out", tmp_path / "run")
