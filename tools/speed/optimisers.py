"""Where the optimisers' time goes, once their problems are built."""

import time
from collections.abc import Callable

import gymnasium as gym
from cvxpy.reductions.solvers.solving_chain import SolvingChain

import mgym
from mgym.evaluation.given_policies import as_policy
from mgym.evaluation.registry import references_of
from mgym_baselines.solving.standard_form import HighsForm, PiqpForm

from .meters import Meter, print_rows, ratio
from .timing import seconds_in

TASKS = (
    "UrbanDayAhead",
    "UrbanIntraday",
    "AirconDayAhead",
    "AirconIntraday",
    "FeederDayAhead",
    "FeederHourAhead",
    "FeederRealTime",
    "BatterySizing",
    "VirtualStorageSizing",
    "VirtualStorageDispatch",
)
POLICIES = ("paper", "mpc", "hindsight")


def report() -> None:
    task = mgym.load_task("UrbanIntraday")
    kept = as_policy("paper", task)
    rates = _decisions(task, lambda: kept), _decisions(task, lambda: as_policy("paper", task))
    print(f"Rolling QP decisions a second, over rebuilding it each time: {ratio(*rates, 20)}\n")
    print("Seconds a day, and the share of them outside the solver, on a validation day.\n")
    rows = ([f"`{name}`", *(_outside_solver(name, each) for each in POLICIES)] for name in TASKS)
    print_rows(["Task", *(f"`{each}`" for each in POLICIES)], rows)


def _decisions(task: mgym.Task, policy_for_a_step: Callable[[], mgym.Policy]) -> Meter:
    env = gym.make(task.id, observation="dict", split="validation")
    env.reset(seed=0)
    views = [env.step(0 * env.action_space.sample())[0] for _ in range(95)][::8]

    def rate() -> float:
        started = time.process_time()
        for view in views:
            policy = policy_for_a_step()
            policy.reset(task, 0)
            policy.act(view)
        return len(views) / (time.process_time() - started)

    rate()
    return rate


def _outside_solver(name: str, policy_name: str) -> str:
    task = mgym.load_task(name)
    if policy_name not in references_of(task):
        return ""
    policy = as_policy(policy_name, task)
    for _ in ("builds", "counts"):
        with (
            seconds_in(SolvingChain, "solve_via_data") as first,
            seconds_in(HighsForm, "solve") as linear,
            seconds_in(PiqpForm, "solve") as quadratic,
        ):
            result = mgym.evaluate(name, policy, split="validation", days=1, bound=False)
    solves = first + linear + quadratic
    seconds = sum(result.episodes[0].decision_seconds.values())
    return f"{seconds:.2g} s, " + (f"{1 - sum(solves) / seconds:.0%}" if solves else "no solver")
