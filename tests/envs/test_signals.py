"""The physical signals in `info`, and the price of curtailment."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode

import mgym
from long_sites import FLAT, everything
from metered import drawn_meter, home
from mgym_agents import BatchVecEnv
from support import ageing_and_carbon, make, simulator_of

CASES = {
    "intraday": ("ZeroExportIntraday-v1", None),
    "planning only": ("UrbanDayAhead", None),
    "three stages": ("FeederFullDay-v1", None),
    "carbon": ("UrbanFullDay", ageing_and_carbon()),
    "long": ("HomesMonth", everything()),
    "island": ("HomesMonth", everything(on_an_island=True)),
}


def played(env, actions, day):
    env.reset(seed=0, options={"day": day})
    return [env.step(np.array(action, np.float32))[-1] for action in actions]


@pytest.mark.parametrize("case", CASES)
def test_signals_sum_to_a_results_figures(case):
    task, site = CASES[case]
    result = mgym.evaluate(task, "random", site=site, split="train", days=1, bound=False)
    (episode,), env = result.episodes, make(task, site=site, signals=True)
    played(env, episode.actions[:3], episode.day)  # an episode that is cut short leaves nothing
    steps = [info["signals"] for info in played(env, episode.actions, episode.day)]
    sums = {name: sum(each[name] for each in steps) for name in steps[0]}
    grid_kwh = simulator_of(env).record.flows["grid_kw"] * env.task.site.timing.interval_hours
    assert sums == pytest.approx(
        {
            "import_kwh": grid_kwh.clip(0).sum(),
            "export_kwh": -grid_kwh.clip(max=0).sum(),
            "curtailed_kwh": result.curtailment,
            "discomfort_kh": result.discomfort,
            "unserved_kwh": episode.violations_kwh["unserved"],
        }
        | ({} if result.carbon is None else {"carbon_kg": result.carbon})
    )
    assert min(min(each.values()) for each in steps) >= 0


def test_discomfort_is_signalled_where_it_has_no_price():
    site = mgym.load_site("urban").replace(penalties={"discomfort": 0})
    env = make("UrbanDayAhead", site=site, signals=True)
    infos = played(env, [[0, 1, 1, 0]] * 24, env.task.days("stress")[0])
    assert not any(each["ledger"]["discomfort"] for each in infos)
    assert infos[-1]["signals"]["discomfort_kh"] > 1


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_a_batch_and_the_vec_env_signal_what_single_envs_do(mode):
    task = "mgym/ZeroExportIntraday-v1"
    batch = gym.make_vec(task, 3, signals=True, autoreset_mode=mode)
    vec_env, single = BatchVecEnv(task, 3, signals=True), gym.make(task, signals=True)
    batch.reset(seed=4), vec_env.seed(4), vec_env.reset(), single.reset(seed=6)
    for actions in np.random.default_rng(0).uniform(-1, 1, (96, *batch.action_space.shape)):
        expected, info = single.step(actions[2])[-1]["signals"], batch.step(actions)[-1]
        signals = info.get("final_info", info)["signals"]
        assert {name: signals[name][2] for name in expected} == expected
        assert vec_env.step(actions)[-1][2]["signals"] == expected


def test_signals_are_there_only_on_request():
    env = make("UrbanIntraday")
    env.reset(seed=0)
    assert list(env.step(np.zeros(3))[-1]) == ["ledger"]


@pytest.mark.parametrize(
    ("task", "signals", "message"),
    [("BatterySizing", True, "has no signals"), ("UrbanIntraday", "no", "True or False")],
)
def test_signals_that_cannot_be_given_are_refused(task, signals, message):
    with pytest.raises(mgym.InputError, match=message):
        make(task, signals=signals)


SUNNY_HOME = home(
    FLAT | {"energy": [{"when": {"start": 18, "end": 20}, "price": 0.4}, {"price": 0.1}]},
    drawn_meter().clip(0),
    days=2,
    pv=[{"name": "roof", "peak_kw": 12, "profile": "texas/pv"}],
    grid={"export_limit_kw": 0},
    batteries={"battery": {"wear_cost": 0.2}},
)


@pytest.mark.parametrize(
    ("task", "site"),
    [
        ("ZeroExportIntraday-v1", mgym.load_task("ZeroExportIntraday-v1").site),
        ("HomesMonth", SUNNY_HOME),
    ],
    ids=["a day", "long"],
)
def test_a_price_on_curtailment_is_booked_and_the_bound_holds_and_curtails_less(task, site):
    options = {"split": "train", "days": 1}
    free = mgym.evaluate(task, "hindsight", site=site, **options)
    priced = site.replace(penalties={"curtailment": 0.5})
    best, *others = (
        mgym.evaluate(task, each, site=priced, **options) for each in ("hindsight", "mpc", "rule")
    )
    assert "curtailment" not in free.episodes[0].ledger
    assert 0 < best.curtailment < free.curtailment
    assert best.score == pytest.approx(1, abs=0.03)
    for result in (best, *others):
        assert result.episodes[0].ledger["curtailment"] == pytest.approx(0.5 * result.curtailment)
        assert result.objective >= result.bound - 1e-6
