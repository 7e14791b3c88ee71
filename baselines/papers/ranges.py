"""Where in a sweep a claim holds, and whether a figure that the paper prints points there."""

from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import NamedTuple


class Range(NamedTuple):
    """A claim's outcome at each value of an input that the paper leaves unstated."""

    holds: Mapping[float, bool]
    wording: str
    """Of the input, with `{}` for its values."""
    spec: str = "g"
    """The format of one value."""

    def __str__(self) -> str:
        """Only values that were tried count. Empty if the claim holds at none."""
        spans = []
        for held, run in groupby(sorted(self.holds), self.holds.__getitem__):
            first, *rest = (format(value, self.spec) for value in run)
            if held:
                spans.append(f"{first} to {rest[-1]}" if rest else first)
        return self.wording.format(" or ".join(spans)) if spans else ""

    def meeting(self, figures: Mapping[float, float], printed: float) -> str:
        """Where our `figures`, taken as linear between the values, equal the paper's."""
        value, ends_held = self._crossing(figures, printed)
        if value is None:
            return "nowhere in the sweep"
        named = self.wording.format(format(value, self.spec))
        place = ("outside", "at the edge of", "inside")[ends_held]
        return f"at {named}, {place} the range in which the claim holds"

    def is_ruled_out(self, figures: Mapping[float, float], printed: float) -> bool:
        """Whether the paper's figure is met between two values at which the claim fails."""
        value, ends_held = self._crossing(figures, printed)
        return value is not None and not ends_held

    def _crossing(self, figures: Mapping[float, float], printed: float) -> tuple[float | None, int]:
        for low, high in pairwise(sorted(self.holds)):
            below, above = figures[low] - printed, figures[high] - printed
            if below * above <= 0 and below != above:
                value = low + (high - low) * below / (below - above)
                return value, self.holds[low] + self.holds[high]
        return None, 0


def yes_or_no(holds: bool) -> str:
    return "yes" if holds else "no"
