"""Deliberate faults in the product, each for the length of a `with`. The contract must catch them.

Those that change a simulator spare the batches that make plans, which are cached for other tests.
"""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from mgym.data.forecasts import intraday_walks
from mgym.envs.episodes.batch import Batch
from mgym.envs.observations import forecaster
from mgym.envs.observations.day_dict import DayDict
from mgym.envs.observations.day_vector import DayVector
from mgym.envs.single import MicrogridEnv
from mgym.physics.thermal import thermal_matrices
from mgym.simulator.simulator import Simulator
from mgym_baselines.solving.solvers import Solver


def wrapped(owner, name, around):
    """Calls `around(original, *arguments)` in place of a function or method."""
    original = getattr(owner, name)
    return patch.object(owner, name, lambda *given, **named: around(original, *given, **named))


def in_each_new_env(change):
    def made(original, env, *arguments, **named):
        original(env, *arguments, **named)
        change(env._episodes.simulator)

    return wrapped(MicrogridEnv, "__init__", made)


def reused_observation_buffer():
    def first(original, observer):
        seen = original(observer)
        buffer = vars(observer).setdefault("buffer", seen)
        buffer[:] = seen
        return buffer

    return wrapped(DayVector, "first", first)


def unscaled_observations():
    return wrapped(DayVector, "batch", lambda original, observer: 100 * original(observer))


def lossless_batteries():
    def change(simulator):
        batteries = simulator.parameters["batteries"]
        batteries["charge_efficiency"] = batteries["discharge_efficiency"] = 1.0

    return in_each_new_env(change)


def free_discomfort():
    def change(simulator):
        simulator.constants = simulator.constants._replace(discomfort_price=0.0)

    return in_each_new_env(change)


def free_peaks():
    def change(simulator):
        tables = simulator.tables["tariff"]
        unseen = tables.tariff._replace(in_window=0 * tables.tariff.in_window)
        simulator.tables["tariff"] = tables._replace(tariff=unseen)

    return in_each_new_env(change)


def twelve_steps_to_a_peak():
    def change(simulator):
        simulator.parameters["tariff"]["steps_per_peak"] = 12

    return in_each_new_env(change)


def assets_run_on():
    def change(simulator):
        simulator.constants = simulator.constants._replace(balances_itself=False)

    return in_each_new_env(change)


def free_ageing():
    return in_each_new_env(lambda each: each.parameters["ageing"]["replacement_cost"].fill(0))


def drivers_foresee():
    def change(simulator):
        sessions = simulator.tables["chargers"].sessions.copy()
        sessions["stated_departure"] = sessions["departure"]
        simulator.tables["chargers"] = simulator.tables["chargers"]._replace(sessions=sessions)

    return in_each_new_env(change)


def no_terminal_cost():
    def change(simulator):
        simulator.constants = simulator.constants._replace(day_end_markup=0.0)

    return in_each_new_env(change)


@contextmanager
def incumbent_as_bound():
    """The search stops at its first schedule, and that is taken for the optimum."""
    with (
        patch(
            "mgym_baselines.policies.hindsight.known_day.KnownDay._money_at_stake", lambda *_: 1e12
        ),
        wrapped(Solver, "_slack", lambda original, *given: 0 * original(*given)),
    ):
        yield


@contextmanager
def intraday_errors(walks):
    with ExitStack() as stack:
        for module in ("forecaster", "vector_sources"):
            stack.enter_context(patch(f"mgym.envs.observations.{module}.intraday_walks", walks))
        stack.enter_context(patch("mgym.envs.observations.forecaster.redraw_walks"))
        yield


def vector_without_errors():
    return patch(
        "mgym.envs.observations.vector_sources.intraday_walks",
        lambda *given: np.zeros_like(intraday_walks(*given)),
    )


def thermostats_foresee():
    """The reference for the day's end is worked out on what forecasts scatter around."""

    def batch(original, observer):
        truth = observer._forecaster.of_each_day(observer._simulator.days.intraday_forecast)
        with patch.object(observer._forecaster, "conditions", lambda: truth):
            ends_c = original(observer)["end_air_c"]
        return original(observer) | {"end_air_c": ends_c}

    return wrapped(DayDict, "batch", batch)


def prices_published_early():
    def published(original, simulator):
        return min(original(simulator) + 1, simulator.intervals)

    return wrapped(forecaster, "published_intervals", published)


def reset_keeps_the_charge():
    def begin(original, simulator, *arguments):
        before_kwh = simulator.states["batteries"]["stored_kwh"].copy()
        original(simulator, *arguments)
        if simulator.size == 1 and before_kwh.any():
            simulator.states["batteries"]["stored_kwh"] = before_kwh

    return wrapped(Simulator, "begin", begin)


def batch_shares_one_seed():
    def draw(original, batch, seeds, days):
        return original(batch, seeds and seeds[:1] * len(seeds), days)

    return wrapped(Batch, "_draw", draw)


@contextmanager
def forward_euler():
    with (
        patch("mgym.physics.thermal.expm", lambda rates: np.eye(len(rates)) + rates),
        patch("mgym.physics.thermal.thermal_matrices", thermal_matrices.__wrapped__),
    ):
        yield
