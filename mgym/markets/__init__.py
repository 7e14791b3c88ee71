"""One module for each market that a site may trade in."""

from . import energy, exports, orders, regulation, reserve, tariff

MARKETS = (
    energy.MARKET,
    regulation.MARKET,
    orders.MARKET,
    reserve.MARKET,
    tariff.MARKET,
    exports.MARKET,
)
