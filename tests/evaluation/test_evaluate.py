import json

import numpy as np
import pytest

import mgym
from mgym.evaluation.results import load_results
from support import crowded_site, idle, make, objective_of

TASK = "mgym/UrbanIntraday-v0"

POLICY_FILE = """
import numpy as np

def charge(observation):
    return np.array([0.1, 0, 0])

class Charging:
    observation = "dict"

    def __init__(self, level=0.0):
        self.level = level

    def act(self, view):
        return [self.level, 0, 0 * view["interval"]]
"""


def evaluate(policy, **options):
    return mgym.evaluate(TASK, policy, **{"split": "validation", "days": 3, **options})


def test_passive_scores_zero_and_its_episodes_are_those_of_gym_make():
    result, env = evaluate("passive", days=None), make(TASK)
    assert (result.score, result.score_low, result.score_high) == (0, 0, 0)
    for episode in result.episodes[:3]:
        assert episode.objective == pytest.approx(objective_of(env, idle(env), episode.day, seed=0))


def test_saving_is_against_no_regulation_and_not_against_the_plan():
    unregulated = mgym.evaluate("UrbanFullDay", "passive", split="validation", days=3)
    assert unregulated.saving == 0
    result = evaluate("passive")
    assert result.saving == pytest.approx(1 - result.cost / unregulated.cost)
    assert result.saving > 0


def test_physical_figures_agree_with_the_ledger_and_the_trace():
    result = mgym.evaluate("ZeroExportIntraday", "random", split="validation", days=1)
    (episode,), (trace,) = result.episodes, result.traces.values()
    power = trace["Power, kW"]
    assert result.discomfort == pytest.approx(episode.ledger["discomfort"] / (0.1 * 1000))
    assert result.cost == pytest.approx(result.objective - episode.ledger["discomfort"])
    assert result.curtailment == pytest.approx(sum(power["curtailed"]) / 4, abs=0.1)
    assert result.self_consumption == pytest.approx(1 - result.curtailment_share)
    assert result.peak_import == pytest.approx(max(trace["Grid, kW"]["import"]), rel=1e-4)


def test_every_way_to_give_a_policy_plays_the_same(tmp_path, monkeypatch):
    (tmp_path / "my_own_policy.py").write_text(POLICY_FILE)
    monkeypatch.chdir(tmp_path)
    expected = evaluate(lambda observation: np.array([0.1, 0, 0])).objective
    for given in (
        "my_own_policy.py:charge",
        "my_own_policy:charge",
        "my_own_policy:Charging,level=0.1",
    ):
        assert evaluate(given).objective == expected
    assert (
        evaluate("my_own_policy.py:Charging").score == 0 != evaluate("my_own_policy:charge").score
    )


def test_only_a_clairvoyant_policy_is_shown_the_future_and_it_is_marked():
    class Peeking(mgym.Clairvoyant):
        def foresee(self, view, future):
            self.first, self.prices = view["real_time_price"], future["real_time_price"]
            return -np.inf

        def act(self, view):
            self.last = view["real_time_price"]
            return np.zeros(3)

    class Lookalike:
        foresee = None

        def act(self, observation):
            return np.zeros(3)

    policy = Peeking()
    assert evaluate(policy).sees_future
    assert (policy.prices == policy.last).all()
    assert (policy.prices != policy.first).any()
    assert not evaluate(Lookalike()).sees_future


def test_bounds_of_another_seed_are_solved_once(empty_cache, monkeypatch):
    first = evaluate("passive", days=1, seed=9)
    assert first.bound != evaluate("passive", days=1).bound
    monkeypatch.delattr("mgym.evaluation.proofs.prove_bounds")
    assert evaluate("rule", days=1, seed=9).bound == first.bound


def test_there_is_no_score_without_a_proven_bound(empty_cache, monkeypatch):
    monkeypatch.setattr(
        "mgym_baselines.solving.solvers.Solver._options", lambda _: {"time_limit": 0.0}
    )
    with pytest.raises(mgym.InputError, match="No bound could be proved for crowded"):
        mgym.evaluate("UrbanFullDay", "rule", site=crowded_site(), split="train", days=1)


@pytest.mark.parametrize(
    ("policy", "options", "message"),
    [
        ("papr", {}, "Unknown policy 'papr'. The nearest is 'paper'"),
        ("paper,solver=ecos", {}, "'solver'. The nearest is 'qp_solver'"),
        ("paper,qp_solver=osqp", {}, "Unknown qp_solver 'osqp'. .* Choices: piqp, clarabel, ecos"),
        ("paper,a1=-1", {}, "a1 should be a number of at least 0"),
        ("nowhere.py:act", {}, "nowhere.py does not exist"),
        ("no_such_module:act", {}, "No module 'no_such_module'"),
        ("json:load_s", {}, "The nearest is 'loads'"),
        (3, {}, "3 is no policy"),
        ("rule", {"days": 0}, "days must be a whole number of at least 1"),
        ("rule", {"days": 999}, "the split 'validation' has only"),
        ("rule", {"timeout": 0}, "timeout must be"),
        ("rule", {"seed": -1}, "seed must be"),
        ("rule", {"split": "dev"}, "Unknown split 'dev'"),
    ],
)
def test_a_mistake_gets_one_message(policy, options, message):
    with pytest.raises(mgym.InputError, match=message):
        evaluate(policy, **options)


def test_results_load_back_whole_and_never_replace_other_ones(tmp_path):
    results = [evaluate("rule"), evaluate("rule", days=2), evaluate("rule", name="../rule")]
    for result in [*results, results[0]]:
        assert mgym.Result.load(result.save(tmp_path)) == result
    assert len(load_results(tmp_path)) == len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:100], "Cannot read the result"),
        (lambda text: "[]", "has format None"),
        (lambda text: json.dumps(json.loads(text) | {"format": 2}), "has format 2"),
        (lambda text: json.dumps(json.loads(text) | {"cost": "low"}), "cost: Input should be"),
    ],
)
def test_a_damaged_result_is_named(tmp_path, damage, message):
    path = evaluate("passive").save(tmp_path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(mgym.InputError, match=message):
        load_results(tmp_path)


class Leaning(mgym.Policy):
    def __init__(self, batched, shielded):
        self.batched, self.shielded, self.shapes = batched, shielded, set()

    def act(self, observation):
        self.shapes.add(observation.shape[:-1])
        return observation[..., 3 : 3 + len(self.task.action_names)]


@pytest.mark.parametrize("task", ["AirconIntraday", "FeederHourAhead", "BatterySizing"])
@pytest.mark.parametrize("shielded", [False, True])
def test_days_played_as_a_batch_score_like_days_played_alone(task, shielded):
    policies = [Leaning(batched, shielded) for batched in (True, False)]
    together, alone = (
        mgym.evaluate(task, each, split="validation", days=4, bound=False) for each in policies
    )
    assert [each.shapes for each in policies] == [{(), (4,)}, {()}]
    for ours, theirs in zip(together.episodes, alone.episodes, strict=True):
        untimed = {"decision_seconds"}
        assert ours.model_dump(exclude=untimed) == theirs.model_dump(exclude=untimed)
    assert together.traces == alone.traces
