"""A policy of your own, in physical units.

mgym evaluate UrbanIntraday --policy examples/own_policy.py:Threshold --out runs/mine
mgym leaderboard runs/mine
"""

import mgym


class Threshold(mgym.Policy):
    """Empties the battery into a price spike, and refills it to the plan once prices are calm."""

    observation = "dict"

    def __init__(self, ratio: float = 1.7) -> None:
        self.ratio = ratio  # like the other numbers, chosen on the train and validation days

    def act(self, view):
        now, battery = view["interval"], self.task.site.batteries[0]
        price, day_ahead = view["real_time_price"][now], view["day_ahead_price"]
        usual = max(day_ahead[now], day_ahead.mean())
        if price > self.ratio * usual + self.task.site.grid.transmission_fee:
            return self.task.action_for(view, charge_kw=-battery.max_discharge_kw)
        if price > 1.3 * usual:
            return self.task.action_for(view)  # follow the plan
        planned_kwh = view["plan_stored_kwh"][now - 1, 0] if now else battery.initial_kwh
        missing_kwh = planned_kwh - view["stored_kwh"][0]
        refill_kw = missing_kwh / battery.charge_efficiency / self.task.site.timing.interval_hours
        return self.task.action_for(view, charge_kw=view["plan_charge_kw"][now, 0] + refill_kw)
