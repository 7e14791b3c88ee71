"""Made-up sites to practise on: measured loads and weather, with drawn batteries and tariffs.

Blocks, net metering, minimum charges, exports that earn more than imports cost, and all spot
prices but the campus's are left out, so that they can test the controller.
"""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from mgym import load_task

from ..arrays import Array
from .known import PAST_DAYS, STORE
from .practice import Months
from .recorded import RecordedMonths

_MEASURED = {"CampusMonth": (2500, 0.6), "HomesMonth": (500, 0.35), "IslandWeek": (50, 0.05)}
"""How many episodes are kept of each one's `train` split, and its share of the draws."""
_DAYS, _CHARGES = 28, 2
_STEPS_AN_HOUR = (1,) * 8 + (2, 2, 4, 4)
_AS_MEASURED = 0.3
"""The share of hourly episodes that keep their site's own battery and tariff."""


class DrawnMonths:
    """A batch has the steps of `envs` hourly episodes, so it has fewer where steps are shorter."""

    def __init__(self, envs: int) -> None:
        self._envs = envs
        self._measured = [
            RecordedMonths(load_task(name, episode_days=_DAYS), count)(np.random.default_rng(0))
            for name, (count, _) in _MEASURED.items()
        ]

    def __call__(self, generator: Generator) -> Months:
        per_hour = int(generator.choice(_STEPS_AN_HOUR))
        episodes = (self._episode(generator, per_hour) for _ in range(self._envs // per_hour or 1))
        return Months(*map(np.array, zip(*episodes, strict=True)))

    def _episode(self, generator: Generator, per_hour: int) -> Months:
        source = generator.choice(len(_MEASURED), p=[share for _, share in _MEASURED.values()])
        own = _any_of(self._measured[source], generator)
        if per_hour == 1 and own.peak_prices.any() and generator.random() < _AS_MEASURED:
            return own._replace(
                windows=own.windows.repeat(_CHARGES, axis=1),
                peak_prices=np.append(own.peak_prices, 0.0),
                peaks_kw=np.zeros(_CHARGES),
            )
        mean_kw, off = own.load_kw.mean(), own.days_off.repeat(per_hour)
        load_kw = _finer(_varied(own.load_kw / mean_kw, generator), per_hour, generator)
        size = _log_uniform(generator, 0.2, 3) * (generator.random() < 0.65)
        supply_kw = _finer(size * own.supply_kw / mean_kw, per_hour, generator)
        times = _Times(off[PAST_DAYS * 24 * per_hour :], per_hour, generator)
        dear, is_spot = times.window(generator.uniform(7, 19), 2, 8), generator.random() < 0.25
        spot = _any_of(self._measured[0], generator).buy
        buy = _spot_prices(spot, per_hour, generator) if is_spot else _rates(times, dear, generator)
        buy = buy[: (_DAYS + 1) * 24 * per_hour]
        daytime = times.window(generator.uniform(6, 12), 6, 15)
        charged = dear if generator.random() < 0.6 else daytime
        prices = [_log_uniform(generator, 10, 400) * (generator.random() < p) for p in (0.55, 0.4)]
        return Months(
            _store(generator, per_hour),
            load_kw,
            supply_kw,
            off,
            buy,
            _export_prices(buy, generator),
            np.array(generator.uniform(12, 17) * is_spot),
            np.stack([np.ones(len(charged)), charged], axis=1),
            np.array(prices),
            np.zeros(_CHARGES),
            np.array(1.2 * buy.max()),
        )


def _any_of(months: Months, generator: Generator) -> Months:
    row = generator.integers(len(months.stores))
    return Months(*(each[row] for each in months))


def _log_uniform(generator: Generator, least: float, most: float) -> float:
    return float(least * (most / least) ** generator.random())


def _wandering(generator: Generator, steps: int, kept: float) -> Array:
    """Noise with a spread of 1, of which the share `kept` lasts a step."""
    return np.asarray(lfilter([np.sqrt(1 - kept**2)], [1, -kept], generator.normal(size=steps)))


def _varied(load_kw: Array, generator: Generator) -> Array:
    """From an hourly load of mean 1: deeper, squarer, more regular, noisier, or with a machine."""
    if generator.random() < 0.5:
        load_kw = load_kw.clip(0) ** _log_uniform(generator, 0.6, 3 if load_kw.max() < 2 else 1)
    if generator.random() < 0.15:
        busy = np.tanh(
            generator.uniform(1, 3) * (load_kw - load_kw.mean()) / (load_kw.std() + 1e-9)
        )
        load_kw = 1 + generator.uniform(0.2, 0.7) * busy + load_kw / load_kw.mean() / 10
    if generator.random() < 0.35:
        usual_kw = np.resize(load_kw.reshape(-1, 7 * 24).mean(axis=0), len(load_kw))
        load_kw = usual_kw + generator.random() * (load_kw - usual_kw)
    if generator.random() < 0.25:
        noise = _wandering(generator, len(load_kw), generator.uniform(0.2, 0.95))
        load_kw = load_kw * np.exp(generator.uniform(0.02, 0.15) * noise)
    load_kw = load_kw / load_kw.mean()
    if generator.random() < 0.15:
        runs = _wandering(generator, len(load_kw), generator.uniform(0, 0.9))
        load_kw += _log_uniform(generator, 0.2, 2) * (runs > generator.uniform(0.5, 2.5))
    return load_kw


def _finer(hourly: Array, per_hour: int, generator: Generator) -> Array:
    """Between the hours it is linear, with noise in proportion to its change from hour to hour."""
    if per_hour == 1:
        return hourly
    hours = (np.arange(len(hourly) * per_hour) + 0.5) / per_hour - 0.5
    roughness = min(np.abs(np.diff(hourly, 2)).mean() / (hourly.mean() + 1e-9), 0.5)
    noise = generator.uniform(0, roughness) * _wandering(generator, len(hours), 0.3)
    return np.asarray(np.interp(hours, np.arange(len(hourly)), hourly) * np.exp(noise))


class _Times:
    """The steps of an episode, and of a week beyond."""

    def __init__(self, days_off: Array, per_hour: int, generator: Generator) -> None:
        steps = (_DAYS + 7) * 24 * per_hour
        self._hour, self._per_hour = np.arange(steps) / per_hour % 24, per_hour
        self._generator, weeks = generator, days_off[: _DAYS * 24 * per_hour]
        self._open = 1 - np.resize(weeks, steps) * (generator.random() < 0.6)

    def window(self, start: float, least_hours: float, most_hours: float) -> Array:
        hours = round(self._generator.uniform(least_hours, most_hours))
        return np.asarray(((self._hour - start) % 24 < hours) * self._open)


def _rates(times: _Times, dear: Array, generator: Generator) -> Array:
    """Flat, or by the time of use. The usual price is 1."""
    prices = np.ones(len(dear))
    if generator.random() < 0.25:
        return prices
    for chance, least, most in ((0.5, 0.3, 0.95), (0.3, 1.02, 1.8)):
        if generator.random() < chance:
            window = times.window(generator.uniform(0, 24), 3, 10)
            prices[window > 0] = _log_uniform(generator, least, most)
    return np.where(dear > 0, 1 + _log_uniform(generator, 0.05, 4), prices)


def _spot_prices(hourly: Array, per_hour: int, generator: Generator) -> Array:
    """With other swings, and at other hours."""
    swings = np.roll(hourly / hourly.mean() - 1, generator.integers(-6, 7))
    return np.asarray(1 + _log_uniform(generator, 0.3, 2) * swings).repeat(per_hour)


def _export_prices(buy: Array, generator: Generator) -> Array:
    share = generator.random()
    kinds = 0.0, share * buy.min().clip(0), share * buy, buy - share, buy
    return np.minimum(kinds[generator.integers(len(kinds))], buy)


def _store(generator: Generator, per_hour: int) -> Array:
    """For a mean load of 1."""
    power_kw = _log_uniform(generator, 0.12, 4)
    usable_kwh = power_kw * _log_uniform(generator, 0.35, 9)
    values = (
        1 / per_hour,
        usable_kwh,
        usable_kwh * generator.random() * (generator.random() < 0.5),
        power_kw * (_log_uniform(generator, 0.4, 1.3) if generator.random() < 0.25 else 1),
        power_kw,
        *generator.uniform(0.88, 0.99, 2),
        generator.uniform(0, 0.15) * (generator.random() < 0.35),
        0.0 if generator.random() < 0.12 else np.inf,
    )
    return np.array(values, STORE)
