"""A battery with constant efficiencies (Sun et al., eq. 9-15)."""

from ..compiled import Record, kernel


class Battery(Record):
    bus: int
    min_kwh: float
    max_kwh: float
    initial_kwh: float
    max_charge_kw: float
    max_discharge_kw: float
    charge_efficiency: float
    discharge_efficiency: float
    wear_cost: float
    holding_cost: float


@kernel
def stored_after(battery: Battery, stored_kwh: float, charge_kw: float, hours: float) -> float:
    """Energy held after `hours` at constant power (eq. 12). One signed power implies eq. 11."""
    gained_kwh = hours * max(charge_kw, 0.0) * battery.charge_efficiency
    return stored_kwh + gained_kwh + hours * min(charge_kw, 0.0) / battery.discharge_efficiency


@kernel
def wear(battery: Battery, stored_kwh: float, charge_kw: float, hours: float) -> float:
    """The cost of a step that ends with `stored_kwh` (Wang et al., eq. 14)."""
    return hours * (battery.wear_cost * abs(charge_kw) + battery.holding_cost * stored_kwh)


@kernel
def battery_reserve(
    battery: Battery, stored_kwh: float, charge_kw: float, response_hours: float
) -> float:
    """What it could add at once and keep up (Fan et al., eq. 19)."""
    usable_kwh = max(stored_kwh - battery.min_kwh, 0.0) * battery.discharge_efficiency
    return min(usable_kwh / response_hours, battery.max_discharge_kw + charge_kw)


@kernel
def feasible_charge(battery: Battery, stored_kwh: float, wanted_kw: float, hours: float) -> float:
    """The power nearest to `wanted_kw` that keeps eq. 9-10 and 14-15."""
    room_kwh = max(battery.max_kwh - stored_kwh, 0.0)
    usable_kwh = max(stored_kwh - battery.min_kwh, 0.0) * battery.discharge_efficiency
    most_kw = min(battery.max_charge_kw, room_kwh / (battery.charge_efficiency * hours))
    return max(min(wanted_kw, most_kw), -battery.max_discharge_kw, -usable_kwh / hours)
