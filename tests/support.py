"""Sites, constructed days and episodes that many tests need."""

import io
import shutil
import time
from collections import Counter
from contextlib import ExitStack, redirect_stdout
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import gymnasium as gym
import numpy as np
import pytest

import mgym
from mgym.cli import build_app
from mgym.data import splits
from mgym.data.cambridge import why_skipped
from mgym.data.scales import price_level
from mgym.data.site_days import days_of
from mgym.envs.episodes.plans import passive_baselines, prior_plans
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.registration import task_files

ALL_TASKS = list(task_files())
TASKS = [task for task in ALL_TASKS if not why_skipped(mgym.load_task(task).site)]
"""Without the campus, unless its data is at hand."""
PAPERS_TASKS = [task for task in TASKS if mgym.load_task(task).paper]
DAY_TASKS = [task for task in PAPERS_TASKS if not mgym.load_task(task).sizes]
CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "google-chrome", "chromium-browser"])), None
)
needs_the_campus = pytest.mark.skipif("mgym/CampusMonth-v0" not in TASKS, reason="no campus data")


def run_command(*words):
    """What `mgym` prints. It runs in this process, so a mistake raises."""
    with redirect_stdout(io.StringIO()) as output:
        build_app()([str(word) for word in words], standalone_mode=False)
    return output.getvalue()


def without_timings(result):
    untimed = {"decision_ms": True, "episodes": {"__all__": {"decision_seconds"}}}
    return result.model_dump(exclude=untimed)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def changed_site(base="urban", **changes):
    return mgym.load_site(base).replace(**changes)


def crowded_site(**changes):
    """Every option that the named tasks leave out, on one week."""
    urban = mgym.load_site("urban")
    battery, (residents, offices) = urban.batteries[0], urban.zones
    furniture = {
        "heat_capacity_kj_per_k": 3000,
        "resistance_to_air_k_per_kw": 1,
        "solar_share": 0.4,
    }
    return urban.replace(
        name="crowded",
        batteries=[battery, battery.replace(name="small", capacity_kwh=100, max_discharge_kw=40)],
        zones=[residents.replace(mass=furniture), offices],
        grid={"import_limit_kw": 1000, "export_limit_kw": 150},
        market={"peak_regulation": {"baseline": "declared"}},
        calendar={"first_day": "07-06", "last_day": "07-12", "scarcity_price": None},
    ).replace(**changes)


def heat_pump_site(**changes):
    return mgym.load_site(Path(__file__).parents[1] / "examples/heat_pump.yaml").replace(**changes)


def ageing_and_carbon(base="urban", **changes):
    """A site with a day-ahead market, on which both change what is best."""
    site = mgym.load_site(base)
    ageing = {"replacement_cost": 1500 * price_level(site)}
    return site.replace(
        batteries=[each.replace(ageing=ageing) for each in site.batteries],
        generators=[each.replace(carbon_intensity=0.6) for each in site.generators],
        carbon={"intensity": "fontana/carbon", "price": price_level(site)},
    ).replace(**changes)


def make(task, days=None, **options):
    """The bare env of a task or its id, on constructed `days` if they are given."""
    if isinstance(task, mgym.Task):
        task, options = task.id, {"site": task.site} | options
    task = mgym.load_task(task, options.get("site"))
    with ExitStack() as stack:
        if days is not None and task.plans:
            stack.enter_context(patch("mgym.envs.episodes.plans.days_of", lambda _: days))
            stack.enter_context(
                patch("mgym.envs.episodes.plans.passive_baselines", passive_baselines.__wrapped__)
            )
        elif days is not None:
            prior_plans(task)  # now, or it would keep plans of the constructed days for later tests
        if days is not None:
            stack.enter_context(patch("mgym.envs.episodes.batch.days_of", lambda _: days))
        return gym.make(task.id, **options).unwrapped


def constructed_days(site, price=None, real_time_price=None, **conditions):
    """The site's days, come true exactly as forecast. Values are numbers, or run over intervals."""
    days = days_of(site)
    forecast = days.day_ahead_forecast.copy()

    def table(values):
        column = np.reshape(np.asarray(values, float), (-1, 1))
        return np.broadcast_to(column, forecast.shape).copy()

    for name, values in conditions.items():
        forecast[name] = table(values)
    day_ahead = days.day_ahead_price if price is None else table(price)
    return replace(
        days,
        actual=forecast,
        day_ahead_forecast=forecast,
        hour_ahead_forecast=forecast,
        intraday_forecast=forecast,
        day_ahead_price=day_ahead,
        real_time_price=day_ahead if real_time_price is None else table(real_time_price),
    )


def dates_of(task, split, count):
    return EpisodeSet.of(task, split, count).days


def first_day(site, split="validation"):
    days = days_of(site)
    return str(days.labels[days.rows_in(split)[0]])


def splits_of(task, *wanted):
    return [split for split in wanted if split in splits.splits_of(task.site)]


def steps(env, act, day=None, seed=0):
    """Yields what each step of an episode returns. `act` takes the observation."""
    observation, _ = env.reset(seed=seed, options={"day": day} if day else None)
    ended = False
    while not ended:
        observation, reward, ended, _, info = env.step(np.asarray(act(observation), np.float32))
        yield observation, reward, info


def ledger_of(env, act, day=None, seed=0):
    ledger = Counter()
    for _, _, info in steps(env, act, day, seed):
        ledger.update(info["ledger"])
    return ledger


def objective_of(env, act, day=None, seed=0):
    return sum(ledger_of(env, act, day, seed).values())


def idle(env):
    return lambda observation: np.zeros(env.action_space.shape)


def random_actions(env, seed=0):
    generator = np.random.default_rng(seed)
    return lambda observation: generator.uniform(-1, 1, env.action_space.shape)


def simulator_of(env):
    return env._episodes.simulator


def hour_of(env, view):
    return view["interval"] * env.task.site.timing.interval_hours
