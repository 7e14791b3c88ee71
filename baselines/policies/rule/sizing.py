"""The size that an installer would guess."""

import numpy as np

from mgym.sizing import DAYS_A_YEAR, BatteryCase, StoreCase

from ...sizing.sizer import Sizer


class Rule(Sizer):
    """Half the physical battery as a store; a battery for the dearest hours' demand, if it pays."""

    def size(self, case: BatteryCase | StoreCase) -> tuple[float, ...]:
        if isinstance(case, StoreCase):
            (battery,) = case.site.batteries
            return battery.max_discharge_kw / 2, (battery.max_kwh - battery.min_kwh) / 2
        economics, buy = case.economics, case.prices[0][0]
        dearest_kw = case.demand_kw[0].clip(0) * (buy >= np.quantile(buy, 0.9))
        usable_kwh = 24 * dearest_kw.mean() / economics.discharge_efficiency
        size = dearest_kw.max(), usable_kwh / max(economics.max_soc - economics.min_soc, 1e-9)
        spread = (
            economics.discharge_efficiency * buy.max() - buy.min() / economics.charge_efficiency
        )
        yearly = DAYS_A_YEAR * usable_kwh * spread - case.upkeep(*size)
        return size if economics.years_worth * yearly > case.investment(*size) else (0.0, 0.0)
