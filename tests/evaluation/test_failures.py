import json

import numpy as np
import pytest

import mgym
from support import make, objective_of, run_command, without_timings

TASK, CHARGE = "UrbanIntraday", [0.3, 0, 0]

TROUBLE = """
import os, re, sys, time
import mgym

class Trouble(mgym.Policy):
    observation = "dict"

    def __init__(self, kind):
        self.kind = kind

    def act(self, view):
        print("a line that must not reach the pipe")
        if view["interval"] < 40:
            return [0.3, 0, 0]
        if self.kind == "raises":
            raise ZeroDivisionError("no luck")
        if self.kind == "exits":
            sys.exit(3)
        if self.kind == "hangs":
            re.match("(a+)+b", "a" * 99)  # in compiled code, which no thread could stop
        if self.kind == "crashes":
            os._exit(7)
        return [float("nan"), 0, 0]
"""


@pytest.mark.parametrize(
    ("kind", "timeout", "reason"),
    [
        ("raises", None, r"ZeroDivisionError: no luck \(under trouble.py, line 16\)"),
        ("exits", None, "SystemExit: 3"),
        ("nan", None, "holds NaN"),
        ("hangs", 1, "no answer within 1 s"),
        ("crashes", 60, "its process ended with code 7"),
    ],
)
def test_passive_finishes_a_failed_day_from_where_it_stood(tmp_path, kind, timeout, reason):
    (tmp_path / "trouble.py").write_text(TROUBLE)
    policy = f"{tmp_path}/trouble.py:Trouble,kind={kind}"
    with pytest.warns(mgym.FailureWarning, match=f"failed on 1 of 1 days.* step 41: .*{reason}"):
        result = mgym.evaluate(TASK, policy, split="validation", days=1, timeout=timeout)
    actions = iter([CHARGE] * 40)
    by_hand = objective_of(make(TASK), lambda _: next(actions, [0, 0, 0]), result.episodes[0].day)
    assert (result.failures, result.objective) == (1, pytest.approx(by_hand))
    assert result.objective > result.references[0].passive
    assert "1 failed" in run_command("verify", result.save(tmp_path))


@pytest.mark.filterwarnings("ignore::mgym.FailureWarning")
def test_one_days_failure_in_a_batch_leaves_the_other_days_alone():
    class Picky(mgym.Policy):
        def __init__(self, batched):
            self.batched = batched

        def act(self, seen):
            if (seen.reshape(-1, seen.shape[-1]) == disliked).all(axis=1).any():
                raise ValueError("not that day")
            return np.broadcast_to(CHARGE, (*seen.shape[:-1], 3))

    options = {"split": "validation", "days": 3}
    middle = mgym.evaluate(TASK, "passive", **options).episodes[1].day
    disliked = make(TASK).reset(seed=0, options={"day": middle})[0]
    together, alone = (mgym.evaluate(TASK, Picky(each), **options) for each in (True, False))
    assert [len(each.actions) for each in together.episodes] == [96, 0, 96]
    assert together.score < 0
    assert without_timings(together) == without_timings(alone)


def test_a_policy_that_can_never_take_a_step_is_a_mistake_and_stores_nothing(tmp_path):
    (tmp_path / "short.py").write_text("def act(seen):\n    return [0, 0]")
    with pytest.raises(mgym.InputError, match=r"^The action has shape \(2,\).*laid out as"):
        mgym.evaluate(TASK, f"{tmp_path}/short.py:act", days=2, out=tmp_path / "out")
    assert not list((tmp_path / "out").iterdir())


def test_a_policy_that_cannot_be_sent_to_a_worker_says_how_else_to_give_it():
    endless = (0 for _ in "ab")
    with pytest.raises(mgym.InputError, match="Give a policy as file"):
        mgym.evaluate(TASK, lambda seen: next(endless), days=2, jobs=2)


@pytest.mark.filterwarnings("ignore::mgym.FailureWarning")
@pytest.mark.parametrize("task", [TASK, "HomesMonth"])
def test_a_policy_that_fails_in_every_episode_has_no_score_and_comes_last(task, tmp_path):
    result = mgym.evaluate(task, lambda seen: 1 / 0, name="broken", days=14, out=tmp_path)
    assert (result.score, result.score_low, result.score_seen) == (None, None, None)
    assert "fails in every episode" in result.note
    assert "no score" in run_command("verify", tmp_path)
    mgym.evaluate(task, "random", days=14, out=tmp_path)
    rows = json.loads(run_command("leaderboard", tmp_path, "--json"))
    assert [(row["policy"], row["score"] is None) for row in rows] == [
        ("random", False),
        ("broken", True),
    ]
