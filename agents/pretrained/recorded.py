"""A site's own training episodes, as the controller sees them."""

import numpy as np

from mgym import Task, load_task
from mgym.toolkit import Recorder, Recording
from mgym_baselines.estimates.prices import refill_price

from ..arrays import Array
from .known import PAST_DAYS
from .practice import Months
from .views import Reader

LONGEST_DAYS = 28


class RecordedMonths:
    """Blocks and net metering count at the prices that are likely as an episode starts."""

    def __init__(self, task: Task, envs: int) -> None:
        if task.site.episode_days > LONGEST_DAYS:
            task = load_task(task.id, task.site, LONGEST_DAYS)
        self._site, self._reader, self._envs = task.site, Reader(task), envs
        self._recorder = Recorder(task, "train", envs)

    def __call__(self, generator: np.random.Generator) -> Months:
        recording = self._recorder.record(int(generator.integers(2**62)))
        episodes = (self._episode(recording, env) for env in range(self._envs))
        return Months(*map(np.array, zip(*episodes, strict=True)))

    def _episode(self, recording: Recording, env: int) -> tuple[Array | float, ...]:
        site, reader, per_day = self._site, self._reader, self._site.timing.intervals_per_day
        view = {name: values[env] for name, values in recording.start.items()}
        real = {name: recording.future[name][env] for name in _FORESEEN}
        (load_kw, supply_kw), charges = reader.past(view), reader.charges(view)
        steps, off = len(real["load_kw"]), reader.days_off(view)
        days_off = recording.vectors[:, env, self._recorder.observation_names.index("day_off")]

        def continued(series: Array, first_week: Array, days: int) -> Array:
            """Beyond the episode, its first week stands in."""
            return np.concatenate(
                [series, first_week[np.arange(steps, steps + days * per_day) % (7 * per_day)]]
            )

        buy, sell = (
            continued(real[name] + np.resize(marginal - view[name], steps), marginal, 1)
            for name, marginal in zip(_FORESEEN[:2], reader.prices(view), strict=True)
        )
        windows = np.resize(charges.windows, (steps, len(charges.peaks_kw)))
        windows[:, : real["in_window"].shape[1]] = real["in_window"]
        past = PAST_DAYS * per_day
        assert site.tariff
        return (
            reader.store,
            np.append(load_kw[:-1], real["load_kw"]),
            np.append(supply_kw[:-1], real["pv_kw"] + real["wind_kw"]),
            np.append(off[:past], continued(days_off, off[past:], 1)),
            buy,
            sell,
            float(site.tariff.spot_published_hour if site.tariff.spot_price else 0),
            continued(windows, charges.windows, 7),
            charges.peak_prices,
            charges.peaks_kw,
            refill_price(site, view),
        )


_FORESEEN = ("import_price", "export_price", "in_window", "load_kw", "pv_kw", "wind_kw")
