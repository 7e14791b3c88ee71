"""Each market in cvxpy, under the name of its module in `mgym.markets`.

A module has `blocks(model)`, which returns those of its blocks that apply to the model.
"""

from . import ageing, carbon, energy, orders, regulation, reserve

ASSET_MARKETS = (reserve, ageing, carbon)
"""Those that any site may have, and that price what its assets hold back, wear out and emit."""
DAY_AHEAD_MARKETS = (energy, orders, regulation)
