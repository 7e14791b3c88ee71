"""What the model covers of a site."""

from mgym.toolkit import Scope

from ..kinds import keys_in
from . import assets

MODELLED_KINDS = keys_in(assets.__name__)
SCOPE = Scope(
    *MODELLED_KINDS,
    *("batteries.ageing", "carbon.price", "reserve", "virtual_store"),
    *("feeder", "grid.island", "outages", "penalties.curtailment"),
    *("market.tariff.demand.power_factor", "market.tariff.demand.ratchet"),
)
"""That of every method which leaves the whole site to the model."""
