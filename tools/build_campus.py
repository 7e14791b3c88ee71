"""Print the meters of the campus sites, as `configs/sites/campus*.yaml` list them.

The rule looks only at the loads' quality and size.
"""

import numpy as np

from mgym.data import cambridge
from mgym.data.splits import BLOCK_DAYS, PAST_DAYS

LEAST_KW, FEWEST_BLOCKS = 5, 13
TWINS = 71, 118
"""They repeat the readings of 70 and 60."""
_SEEN, _VALIDATION, _TEST = "", ", unseen: validation", ", unseen: true"
MARKS = (_SEEN, _VALIDATION, _SEEN, _TEST, _SEEN, _SEEN, _VALIDATION, _SEEN, _TEST)
"""The buildings take these in turn, from the largest on, so that each split has all sizes."""


def clean_blocks(number: int) -> int:
    dates = cambridge.daily_of(f"cambridge/screened_{number}").dates
    days = (dates - np.datetime64("2019-01-15")).astype(int) - PAST_DAYS
    return int((np.bincount(days[days >= 0] // BLOCK_DAYS) == BLOCK_DAYS).sum())


def main() -> None:
    prefix = "cambridge/load_"
    means_kw = {
        int(name.removeprefix(prefix)): cambridge.daily_of(name).values.mean()
        for name in cambridge.catalogue()
        if name.startswith(prefix)
    }
    kept = [
        number
        for number in sorted(means_kw, key=lambda each: -means_kw[each])
        if means_kw[number] > LEAST_KW and number not in TWINS
        if clean_blocks(number) >= FEWEST_BLOCKS
    ]
    for number in sorted(kept):
        load = f"{{<<: *load, profile: cambridge/screened_{number}}}"
        mark = MARKS[kept.index(number) % len(MARKS)]
        print(f"  - {{name: b{number}, loads: [{load}], pv: *pv{mark}}}")


if __name__ == "__main__":
    main()
