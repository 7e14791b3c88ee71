"""An episode ends, and a real island does not. So its generators can stop in the last step."""

import numpy as np
from numpy.typing import ArrayLike

from mgym import Policy
from mgym_baselines.estimates.prices import steps_left
from mgym_baselines.views import View


class StopsAtTheEnd(Policy):
    """`passive`, but it stops the generators in the last step if the battery can serve the load."""

    observation = "dict"
    borrows = True
    """It may take the battery below its start."""

    def act(self, view: View) -> ArrayLike:
        site = self.task.site
        (battery,), net_kw = site.batteries, (view["load_kw"] - view["pv_kw"] - view["wind_kw"])[0]
        least_kwh = battery.min_kwh if self.borrows else battery.initial_kwh
        spare_kwh = (view["stored_kwh"][0] - least_kwh) * battery.discharge_efficiency
        spare_kw = min(spare_kwh / site.timing.interval_hours, battery.max_discharge_kw)
        if steps_left(site, view) > 1 or net_kw > spare_kw:
            return self.task.action_for(view)
        return self.task.action_for(view, output_kw=np.zeros(len(site.generators)))


class SpendsItsSurplus(StopsAtTheEnd):
    """The same, with only the energy that it has stored beyond its start."""

    borrows = False
