"""One module for each market that a site may trade in, and for each rule that it is held to."""

from . import ageing, carbon, energy, exports, orders, outages, regulation, reserve, tariff

MARKETS = (
    energy.MARKET,
    regulation.MARKET,
    orders.MARKET,
    reserve.MARKET,
    tariff.MARKET,
    exports.MARKET,
    ageing.MARKET,
    carbon.MARKET,
    outages.MARKET,
)
