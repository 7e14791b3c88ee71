"""What a sensible installer would programme: a few thresholds, and no solver."""

import numpy as np
from numpy.typing import ArrayLike

from mgym import Policy
from mgym.site import Battery

from .demand import unregulated_demand_kw
from .views import View, column

_CHEAP_SHARE, _DEAR_SHARE = 0.15, 0.1
"""Of the day's hours, how many count as cheap and as dear."""
_RETURN_SHARE = 0.1


class Rule(Policy):
    """Plans to charge in the cheapest hours and discharge in the dearest, if the spread pays.

    On the day it follows the plan, and stores what PV would be curtailed: in batteries first, then
    in the rooms. Where imbalance is charged, batteries hold the bid. It makes no offer.
    """

    observation = "dict"

    def act(self, view: View) -> ArrayLike:
        site, now = self.task.site, int(view["interval"])
        if self.task.stage_of(view) == "intraday":
            charge_kw = self._back_to_the_plan(view)
            hvac_kw = view["plan_power_kw"][now] @ column(site.zones, "rooms")
            demand_kw = view["load_kw"][now] - view["pv_kw"][now] + hvac_kw
            if site.market.real_time.imbalance_charge:
                charge_kw = self._holding_the_bid(view, demand_kw, charge_kw)
        else:
            stored = zip(site.batteries, view["stored_kwh"], strict=True)
            charge_kw = np.array([self._by_the_clock(view, *each) for each in stored])
            demand_kw = unregulated_demand_kw(site, view)[now]
            if site.market.feed_in_price is not None and charge_kw.sum() < -max(demand_kw, 0):
                charge_kw *= max(demand_kw, 0) / -charge_kw.sum()  # exports would earn too little
        spare_kw = max(self._least_grid_kw(view) - demand_kw - charge_kw.sum(), 0.0)
        for index in range(len(site.batteries)):
            taken_kw = min(spare_kw, self._most_charge_kw(view, index) - charge_kw[index])
            charge_kw[index] += max(taken_kw, 0.0)
            spare_kw -= max(taken_kw, 0.0)
        # Spread evenly, this is how far the rest moves every room within a step.
        kwh_per_k = sum(zone.rooms * zone.air_kwh_per_k for zone in site.zones)
        setpoint_c = view["standing_setpoint_c"]
        if spare_kw > 0 and site.zones:
            sign = column(site.zones, "sign")
            setpoint_c = setpoint_c + sign * spare_kw * self._hours(view) / kwh_per_k
        return self.task.action_for(view, charge_kw, setpoint_c)

    def _back_to_the_plan(self, view: View) -> np.ndarray:
        """The power that ends this step with the planned energy."""
        missing_kwh = view["plan_stored_kwh"][int(view["interval"])] - view["stored_kwh"]
        powers = [
            kwh / battery.charge_efficiency if kwh > 0 else kwh * battery.discharge_efficiency
            for battery, kwh in zip(self.task.site.batteries, missing_kwh, strict=True)
        ]
        most_kw = column(self.task.site.batteries, "max_discharge_kw")
        return np.maximum(np.array(powers) / self._hours(view), -most_kw)

    def _holding_the_bid(self, view: View, demand_kw: float, charge_kw: np.ndarray) -> np.ndarray:
        """Batteries take the error of the forecast, and drift back to their plan."""
        wanted_kw = view["plan_grid_kw"][int(view["interval"])] - demand_kw
        wanted_kw += _RETURN_SHARE * (charge_kw - view["standing_charge_kw"]).sum()
        sizes_kw = column(self.task.site.batteries, "max_charge_kw")
        return charge_kw + (wanted_kw - charge_kw.sum()) * sizes_kw / sizes_kw.sum()

    def _by_the_clock(self, view: View, battery: Battery, stored_kwh: float) -> float:
        prices = view["day_ahead_price"] + self.task.site.grid.transmission_fee
        now, hours = int(view["interval"]), self._hours(view)
        cheap, dear = np.quantile(prices, [_CHEAP_SHARE, 1 - _DEAR_SHARE])
        round_trip = battery.charge_efficiency * battery.discharge_efficiency
        hours_left = 24 * (1 - now / len(prices)) - hours
        # It must be able to refill by midnight, and goes below its start only if that will pay.
        refillable_kwh = hours_left * battery.max_charge_kw * battery.charge_efficiency
        pays_to_dip = round_trip * prices[now] > prices[-1]
        keep_kwh = battery.initial_kwh - refillable_kwh
        if stored_kwh < keep_kwh:
            return (keep_kwh - stored_kwh) / (hours * battery.charge_efficiency)
        if prices[now] >= dear:
            keep_kwh = keep_kwh if pays_to_dip else battery.initial_kwh
            usable_kwh = max(stored_kwh - max(keep_kwh, battery.min_kwh), 0.0)
            return -min(usable_kwh * battery.discharge_efficiency / hours, battery.max_discharge_kw)
        hours_held = prices[now:].argmax() * 24 / len(prices)
        wear = 2 * battery.wear_cost + hours_held * battery.holding_cost
        if prices[now] <= cheap and round_trip * prices[now:].max() > prices[now] + wear:
            return self._most_charge_kw(view, self.task.site.batteries.index(battery))
        return 0.0

    def _most_charge_kw(self, view: View, index: int) -> float:
        battery = self.task.site.batteries[index]
        room_kwh = battery.max_kwh - view["stored_kwh"][index]
        return float(
            min(battery.max_charge_kw, room_kwh / (self._hours(view) * battery.charge_efficiency))
        )

    def _least_grid_kw(self, view: View) -> float:
        """The exchange below which PV would be curtailed."""
        site, now = self.task.site, int(view["interval"])
        least_kw = -np.inf if site.grid.export_limit_kw is None else -site.grid.export_limit_kw
        service, hour = site.market.peak_regulation, now * site.timing.interval_hours
        if service and view["offer_kw"][0] > 0 and service.start_hour <= hour < service.end_hour:
            return float(max(least_kw, view["baseline_kw"][now] + view["offer_kw"][0]))
        return least_kw

    def _hours(self, view: View) -> float:
        return self.task.step_minutes(self.task.stage_of(view)) / 60
