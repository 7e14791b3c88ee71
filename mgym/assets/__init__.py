"""One module for each kind of asset that a policy controls.

Their kernels prefer `min` and `max` to branches, as no processor predicts an action.
"""

from . import aggregator, battery, charger, generator, heat_pump, zone

KINDS = (battery.KIND, zone.KIND, heat_pump.KIND, generator.KIND, aggregator.KIND, charger.KIND)
"""In the order of a site's keys, which is that of their entries in an action."""
