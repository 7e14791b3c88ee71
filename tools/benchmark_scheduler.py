"""The on/off scheduler beside HiGHS alone, on the day-ahead MILP of Wang et al. (2019).

    python tools/benchmark_scheduler.py [DAYS]

HiGHS gets 30 s of the plain MILP on each validation day. Run it on an idle machine.
"""

import sys
import time
from functools import partial
from itertools import pairwise

import gymnasium as gym

import mgym
from mgym.evaluation.episode_sets import EpisodeSet
from mgym_baselines.papers.wang.method import Wang, day_ahead_milp, with_hard_comfort
from mgym_baselines.scheduling import Scheduler, SearchLimits
from mgym_baselines.solving.solvers import Solver

HIGHS_ALONE = Solver("highs", nodes=10**9, seconds=30)


def rolling_day(policy: Wang, day: str) -> None:
    env = gym.make("mgym/AirconIntraday-v0", observation="dict")
    view, ended = env.reset(seed=0, options={"day": day})[0], False
    policy.reset(env.get_wrapper_attr("task"), 0)
    while not ended:
        view, _, ended, _, _ = env.step(policy.act(view))


def main(days: int) -> None:
    task, policy = mgym.load_task("AirconDayAhead"), Wang()
    env, site = gym.make(task.id, observation="dict"), with_hard_comfort(task.site)
    ours, plain = (
        Scheduler(site, partial(day_ahead_milp, site, False), "exact", effort)
        for effort in (SearchLimits(), None)
    )
    dates = EpisodeSet.of(task, "validation", days).days
    rolling_day(policy, dates[0])  # compiles
    for day in dates:
        now, moments = (
            ours.model.horizon(env.reset(seed=0, options={"day": day})[0]),
            [time.process_time()],
        )
        for work in (
            partial(plain.solve, HIGHS_ALONE, now),
            partial(ours.solve, Solver("highs"), now),
            partial(rolling_day, policy, day),
        ):
            work()
            moments.append(time.process_time())
        highs, scheduling, rolling = (after - before for before, after in pairwise(moments))
        print(
            f"{day}: cost {ours.value / plain.value:.3f} of HiGHS's, "
            f"{ours.value / ours.relaxed_value(Solver('highs'), now):.3f} of the relaxation's; "
            f"time {scheduling / highs:.3f} of HiGHS's, a rolling day {rolling / highs:.3f}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 6)
