"""A battery or a group of rooms, as a level that its power moves."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from mgym.physics import thermal_matrices
from mgym.site import Battery, ZoneGroup

from ....model import Horizon
from ....model.rooms import AIR, POWER
from ....views import Floats

_BATTERY_LEVELS, _BAND_LEVELS = 25, 13
_BEYOND_THE_BAND_K = np.array([0.25, 0.5, 1.0, 1.5, 2.0, 4.0])
_SAFE_K = 0.1
"""More than a forecast misses a room by in one step."""


class Moves(NamedTuple):
    """What a store can do, by step, level and choice. The first choice is to rest."""

    draw_kw: Floats
    levels: Floats
    """At the step's end."""
    costs: Floats
    """Of the store itself, without energy."""


class Store(ABC):
    levels: Floats
    """Rising. Values are known at these, and linear between them."""
    switching_cost = 0.0

    def __init__(self, index: int) -> None:
        self.index = index
        """Among the site's assets of its kind."""

    @abstractmethod
    def state(self, now: Horizon) -> tuple[float, bool]:
        """Its level, and whether it ran in the last step."""

    @abstractmethod
    def moves(self, now: Horizon, levels: Floats, choices: int) -> Moves:
        """Over the steps of `now`, which are intervals, with about so many choices."""

    @abstractmethod
    def end_costs(self, now: Horizon) -> Floats:
        """By level, at midnight."""

    def place_of(self, levels: Floats) -> Floats:
        """As a fractional index of its own."""
        return np.interp(levels, self.levels, np.arange(len(self.levels)))


class BatteryStore(Store):
    """Its level is the stored kWh."""

    def __init__(self, index: int, battery: Battery) -> None:
        super().__init__(index)
        self._battery = battery
        even = np.linspace(battery.min_kwh, battery.max_kwh, _BATTERY_LEVELS)
        self.levels = np.union1d(even, [battery.initial_kwh])

    def state(self, now: Horizon) -> tuple[float, bool]:
        return now.view["stored_kwh"][self.index], False

    def moves(self, now: Horizon, levels: Floats, choices: int) -> Moves:
        battery, hours, stored_kwh = self._battery, now.hours[0], levels[:, None]
        room_kw = (battery.max_kwh - stored_kwh) / (battery.charge_efficiency * hours)
        usable_kw = (stored_kwh - battery.min_kwh) * battery.discharge_efficiency / hours
        shares = np.linspace(0, 1, choices // 2 + 1)[1:]
        charge_kw = shares * room_kw.clip(0, battery.max_charge_kw)
        discharge_kw = shares * usable_kw.clip(0, battery.max_discharge_kw)
        draw_kw = np.hstack([0 * stored_kwh, charge_kw, -discharge_kw])
        gain = np.where(draw_kw > 0, battery.charge_efficiency, 1 / battery.discharge_efficiency)
        after_kwh = stored_kwh + gain * draw_kw * hours
        costs = hours * (battery.wear_cost * np.abs(draw_kw) + battery.holding_cost * after_kwh)
        return Moves(
            *(np.tile(each, (len(now.hours), 1, 1)) for each in (draw_kw, after_kwh, costs))
        )

    def end_costs(self, now: Horizon) -> Floats:
        battery = self._battery
        price = (now.day_end_price + battery.wear_cost) / battery.charge_efficiency
        return price * (battery.initial_kwh - self.levels).clip(0)


class RoomStore(Store):
    """Variable-speed units in rooms of one node. Its level is `sign` times the air's °C."""

    def __init__(self, index: int, zone: ZoneGroup) -> None:
        super().__init__(index)
        self._zone, self.switching_cost = zone, zone.rooms * zone.switching_cost
        self._cheap, self._full = zone.sign * zone.cheap_c, zone.sign * zone.full_c
        band = np.linspace(self._cheap, self._full, _BAND_LEVELS)
        beyond = _BEYOND_THE_BAND_K
        self.levels = np.concatenate([self._cheap - beyond[::-1], band, self._full + beyond])

    def state(self, now: Horizon) -> tuple[float, bool]:
        view = now.view
        return self._zone.sign * view["air_c"][self.index], bool(view["running"][self.index])

    def moves(self, now: Horizon, levels: Floats, choices: int) -> Moves:
        zone, hours = self._zone, now.hours[0]
        kept, mass, outdoor, sun, gain, _ = weights = thermal_matrices(zone, hours)[AIR]
        weather_c = outdoor * now.mean("outdoor_c") + sun * now.mean("irradiance_kw_m2") + gain
        idle = ((kept + mass) * levels + zone.sign * weather_c[:, None])[..., None]
        k_per_kw = zone.sign * weights[POWER]
        setback = zone.sign * zone.setback_c
        setback_kw, cheap_kw, full_kw = (
            ((level - idle) / k_per_kw).clip(zone.least_kw, zone.max_kw)
            for level in (setback, self._cheap, self._full)
        )
        outside_kw = np.linspace(setback_kw, cheap_kw, choices // 4, endpoint=False, axis=2)
        running_kw = np.concatenate(
            [outside_kw, np.linspace(cheap_kw, full_kw, choices, axis=2)], 2
        )[..., 0]
        fits = idle + k_per_kw * zone.least_kw <= self._full
        power_kw = np.dstack([setback_kw * (idle < setback), running_kw * fits])
        after = idle + k_per_kw * power_kw
        beyond_k = (self._cheap - after).clip(0) + (after - self._full).clip(0)
        per_kelvin = now.site.penalties.discomfort * hours * zone.rooms
        return Moves(zone.rooms * power_kw, after, per_kelvin * beyond_k)

    def end_costs(self, now: Horizon) -> Floats:
        zone = self._zone
        lacking_k = (zone.sign * now.view["end_air_c"][self.index] - self.levels).clip(0)
        return now.day_end_price * zone.rooms * zone.air_kwh_per_k * lacking_k

    def setpoint_c(self, draw_kw: float, level: float) -> float:
        """What asks for a move. A unit that is to rest only guards the band, or lets go of it."""
        if draw_kw > 0:
            return self._zone.sign * level
        return self._zone.cheap_c if level > self._cheap + _SAFE_K else self._zone.setback_c
