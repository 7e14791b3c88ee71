"""What a policy saves in a year, from long episodes that run through a site's whole history."""

from collections.abc import Sequence

import numpy as np

from ..data.splits import ALL
from ..sizing import DAYS_A_YEAR
from .results import Episode, Reference

YEARLY = ("yearly_saving", "yearly_saving_low", "yearly_saving_high")
"""The fields of a result."""
_FEWEST_BLOCKS = 3


def yearly_figures(
    runs: Sequence[Sequence[Episode]],
    references: Sequence[Reference],
    split: str,
    episode_days: int | None,
) -> dict[str, float]:
    """For one meter, over the episodes of each training seed. Another split has too few seasons.

    The interval is Student's, over blocks of time. A bootstrap of so few would be too narrow.
    """
    if split != ALL or episode_days is None:
        return {}
    costs = np.mean([[episode.cost for episode in run] for run in runs], axis=0)
    saved = [each.unregulated_cost for each in references] - costs
    yearly = saved * DAYS_A_YEAR / episode_days
    mean, block_of = (
        yearly.mean(),
        np.unique([r.block or 0 for r in references], return_inverse=True)[1],
    )
    if (blocks := block_of.max() + 1) < _FEWEST_BLOCKS:
        return {YEARLY[0]: float(mean)}
    from scipy.special import stdtrit  # slow to import

    deviations = np.bincount(block_of, yearly - mean) / len(yearly)
    margin = stdtrit(blocks - 1, 0.975) * np.sqrt(deviations @ deviations * blocks / (blocks - 1))
    return dict(zip(YEARLY, map(float, (mean, mean - margin, mean + margin)), strict=True))
