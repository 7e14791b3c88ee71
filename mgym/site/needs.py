"""What a key needs of the site that sets it. A key declares this in its annotation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .keys import declared, keys_in_use

if TYPE_CHECKING:
    from .site import Site


@dataclass(frozen=True)
class Need:
    is_met: Callable[["Site"], bool]
    refusal: str
    """The message for a site that does not meet it, with a place for the key."""

    def or_else(self, other_key: str) -> "Need":
        return replace(self, refusal=f"{self.refusal}, or give {other_key} in its place")


_NO_PLAN = (
    "under a retail tariff and on an island, nothing is planned a day ahead, and the tariff holds "
    "all prices. Leave out {}"
)
LONG_EPISODES = Need(
    lambda site: site.has_long_episodes, "{} needs a retail tariff: give market.tariff a file"
)
DAY_AHEAD_MARKET = Need(lambda site: site.trades_day_ahead, _NO_PLAN)
DRAWN_FORECASTS = Need(lambda site: site.draws_forecasts, _NO_PLAN)
GRID = Need(lambda site: not site.grid.island, "with grid.island there is no grid: set {} to null")


def require_needs_met(site: "Site") -> None:
    for key in keys_in_use(site):
        for need in declared(Need, key.field):
            if not need.is_met(site):
                raise ValueError(need.refusal.format(key))
