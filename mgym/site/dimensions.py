"""How each number of a site changes with its currency and its size.

The optimisers play every site in the units of their task's own, so a number must declare this.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dimension:
    """The powers to which the factor on prices, and that on a site's size, enter a number."""

    price: int
    size: int


UNSCALED = Dimension(0, 0)
"""Shares, temperatures and times. On a section, it stands for all the numbers in it."""
SIZE = Dimension(0, 1)
"""Powers, energies, heat capacities and areas."""
PER_SIZE = Dimension(0, -1)
"""Thermal and electrical resistances."""
PRICE = Dimension(1, 0)
"""Money per kWh, per kW, or per anything else that grows with the site."""
MONEY = Dimension(1, 1)
PRICE_PER_SIZE = Dimension(1, -1)
