"""Where the optimisers' time goes, once their problems are built."""

import time
from collections.abc import Callable

import gymnasium as gym
import numpy as np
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


def report_generators() -> None:
    print("The time of a decision on IslandWeek's first day, over that with its 3 generators.\n")
    policies, own = ("mpc", "stochastic"), mgym.load_task("IslandWeek")
    yardsticks = {name: _first_day(own, name) for name in policies}

    def row(times: int) -> list[str]:
        task = mgym.load_task(own.id, _with_smaller_generators(own.site, times))
        ratios = (ratio(yardsticks[name], _first_day(task, name)) for name in policies)
        return [str(len(task.site.generators)), *ratios]

    print_rows(["Generators", *(f"`{each}`" for each in policies)], map(row, (2, 4, 10)))


def _with_smaller_generators(site: mgym.Site, times: int) -> mgym.Site:
    """Each is replaced by so many of unequal sizes, which together have its power and its costs."""
    shares = np.linspace(0.8, 1.2, times) / times
    scaled = ("max_kw", "min_kw", "fuel_per_hour", "start_cost")
    return site.replace(
        generators=[
            each.replace(
                name=f"{each.name}{n}", **{key: share * getattr(each, key) for key in scaled}
            )
            for each in site.generators
            for n, share in enumerate(shares)
        ]
    )


def _first_day(task: mgym.Task, name: str) -> Meter:
    env = gym.make(task.id, site=task.site, observation="dict", split="validation")
    policy = as_policy(name, task)

    def rate() -> float:
        view, _ = env.reset(seed=0)
        policy.reset(task, 0)
        started = time.process_time()
        for _ in range(24):
            view = env.step(policy.act(view))[0]
        return 24 / (time.process_time() - started)

    rate()
    return rate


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
