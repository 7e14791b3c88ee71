"""What the controller knows of a site: a record for the site, and one for each unit.

Whole numbers are places: `seen_` in the vector observation, `output_` among the network's outputs,
and `action` in the action. A place that a site lacks is -1.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mgym import InputError, Site, Task
from mgym.site import Aggregator, Battery, ChargerGroup, Generator, HeatPump, ZoneGroup
from mgym.toolkit import Scope, power_unit_kw

from ..arrays import Array
from ..rooms import band_matrix, in_band
from ..scales import controlled_kw, wear_cost
from .heat_pumps import COLDEST_C, COP_POINTS
from .step import UNLIMITED_KW
from .switches import MOST_SWITCHES

Row = dict[str, Any]


def _record(
    places: str, numbers: str, by_stage: str = "", flags: str = "", by_degree: str = ""
) -> np.dtype[Any]:
    """Each argument names fields. The stages are planning, revising and the real day."""
    types = (
        (places, "i8"),
        (numbers, "f8"),
        (by_stage, "3f8"),
        (flags, "i8"),
        (by_degree, f"{COP_POINTS}f8"),
    )
    return np.dtype([(name, kind) for names, kind in types for name in names.split()], align=True)


_OF_THE_SITE = (
    *("planning", "revising", "load", "pv", "wind", "outdoor", "bid", "baseline", "offer"),
    *("in_window", "imbalance", "plan_over_bid", "taking_orders", "order", "charge_to_meet_order"),
    *("net_load", "controlled_power", "peak", "time", "log_price_level", "day_ahead_price"),
    *("price_in_1h", "price_in_2h", "price_in_4h", "real_time_spread", "spread_of_last_hour"),
)
_SITE = _record(
    " ".join(f"seen_{name}" for name in _OF_THE_SITE)
    + " output_shift output_cap output_keep_reserve output_laxity output_urgency output_trust",
    "unit_kw controlled_kw shift_kw import_limit_kw export_limit_kw tolerance reserve_kw "
    "response_hours spread_now spread_next transmission_fee",
    by_stage="hours",
    flags="billed has_peak holds_bid knows_losses",
)
_BATTERY = _record(
    "action seen_soc seen_soc_over_plan seen_standing_charge "
    "output output_rest output_when_dear output_when_cheap",
    "max_charge_kw max_discharge_kw charge_efficiency discharge_efficiency half_kwh initial_soc",
)
_ZONE = _record(
    "action seen_air seen_mass seen_standing_setpoint "
    "output output_run output_setback output_when_cheap",
    "rooms least_kw max_kw setback",
    by_stage="per_air per_mass per_outdoor per_pv drift per_kw discomfort_price",
    flags="on_off",
)
_GENERATOR = _record(
    "action seen_output seen_standing_output seen_hours_to_stop output",
    "min_kw max_kw ramp_kw_per_hour cost_per_kwh fuel_per_kw2h full_load_cost",
)
_AGGREGATOR = _record("action seen_capacity seen_ordered output", "max_kw")
_CHARGER = _record("action seen_hours_to_charge seen_hours_to_departure", "max_kw max_discharge_kw")
_PUMP = _record(
    "action action_cooling seen_air seen_mass seen_outdoor seen_sun "
    "seen_standing_heating seen_standing_cooling output output_when_cheap output_when_dear",
    "rooms max_kw min_c setback sun_per_pv unaided_k_per_sun heats_below_c",
    by_stage="per_air per_mass per_outdoor per_sun drift per_kw",
    by_degree="heating_cops cooling_cops",
)
_SWITCH = _record(
    "action output zone seen_output seen_standing_output seen_hours_in_state",
    "draw_kw min_kw max_kw cost_per_kwh fuel_per_hour start_cost min_up_hours min_down_hours",
)
_TERMS = _record(
    "",
    "fuel_price unserved_price shortfall_price feed_in_price imbalance_charge wear_cost",
    flags="reprices",
)
RECORDS = {
    "site": _SITE,
    "batteries": _BATTERY,
    "zones": _ZONE,
    "generators": _GENERATOR,
    "aggregators": _AGGREGATOR,
    "chargers": _CHARGER,
    "pumps": _PUMP,
    "switches": _SWITCH,
    "terms": _TERMS,
}
"""By their field of `Tables`."""
_SCOPE = Scope(
    *("batteries", "batteries.ageing", "zones", "heat_pumps", "generators", "aggregators"),
    *("chargers", "carbon.price", "reserve", "feeder", "virtual_store", "outages", "grid.island"),
    *("market.tariff.demand.power_factor", "market.tariff.demand.ratchet"),
    "penalties.curtailment",
)
"""The draw of any other asset would be missing from the band of imports."""


class Tables(NamedTuple):
    site: Array
    batteries: Array
    zones: Array
    generators: Array
    aggregators: Array
    chargers: Array
    """One for each station. They all share their outputs."""
    sources: Array
    """For each entry of the action, the output that it is where no threshold applies."""
    pumps: Array = np.zeros(0, _PUMP)
    """None in format 2, where the network gives their set-points itself."""
    switches: Array = np.zeros(0, _SWITCH)
    """The generators or on/off zones, if they are chosen together. None before format 4."""
    terms: Array = np.zeros(0, _TERMS)
    """With switches, the prices by which they are chosen."""


class Layout:
    """Gives out places. Unless `outputs` are given, each gets one when it is first named."""

    def __init__(
        self,
        task: Task,
        observation_names: Sequence[str],
        outputs: Sequence[str],
        runs_pumps: bool,
        weighs_switches: bool,
    ) -> None:
        _SCOPE.require(task.site, "An agent with thresholds", "Train one with --algo ppo.")
        self._site, self._actions = task.site, task.action_names
        self._seen = {name: column for column, name in enumerate(observation_names)}
        self._weighs_switches = weighs_switches
        self.outputs, self._adds_outputs = list(outputs), not outputs
        site, timing = task.site, task.site.timing
        minutes = timing.day_ahead_minutes, timing.hour_ahead_minutes or 60, timing.intraday_minutes
        self._hours = np.array(minutes) / 60
        stations = [(group, each) for group in site.chargers for each in group.stations]
        shared = {f"{group.name}.{each}.power" for group, each in stations}
        self._pumps = site.heat_pumps if runs_pumps else ()
        shared |= {
            f"{each.name}.{mode}_setpoint"
            for each in self._pumps
            for mode in ("heating", "cooling")
        }
        sources = [-1 if name in shared else self._output(name) for name in self._actions]
        self.tables = Tables(
            site=_table(_SITE, [self._of_the_site()]),
            batteries=_table(_BATTERY, map(self._battery, site.batteries)),
            zones=_table(_ZONE, map(self._zone, site.zones)),
            generators=_table(_GENERATOR, map(self._generator, site.generators)),
            aggregators=_table(_AGGREGATOR, map(self._aggregator, site.aggregators)),
            chargers=_table(_CHARGER, (self._charger(*each) for each in stations)),
            pumps=_table(_PUMP, map(self._pump, self._pumps)),
            sources=np.array(sources, np.int64),
        )
        if weighs_switches:
            self.tables = self.tables._replace(
                switches=_table(_SWITCH, self._switches()), terms=_table(_TERMS, [_terms(site)])
            )

    def _of_the_site(self) -> Row:
        site, store, reserve = self._site, self._site.virtual_store, self._site.reserve
        holds_bid = bool(site.penalties.deviation or site.market.real_time.imbalance_charge)
        limits_kw = site.grid.import_limit_kw, site.grid.export_limit_kw
        import_kw, export_kw = (UNLIMITED_KW if each is None else each for each in limits_kw)
        market = site.market.real_time
        late = (market.published == "at_end") * market.settlement_minutes / 60
        leads, shares = zip((0.0, 1.0), *market.persistence, strict=True)
        spread_now, spread_next = np.interp([late, late + self._hours[-1]], leads, shares)
        wanted = {
            "shift": site.trades_day_ahead,
            "cap": site.tariff and site.tariff.demand,
            "keep_reserve": holds_bid and reserve,
            **dict.fromkeys(("laxity", "urgency", "trust"), site.chargers),
        }
        return {
            **self._seen_of("", _OF_THE_SITE),
            **{f"output_{name}": self._output(name) if has else -1 for name, has in wanted.items()},
            "hours": self._hours,
            "transmission_fee": site.grid.transmission_fee,
            "spread_now": spread_now,
            "spread_next": spread_next,
            "billed": site.has_long_episodes,
            "has_peak": bool(wanted["cap"]),
            "holds_bid": holds_bid and site.trades_day_ahead,
            "knows_losses": bool(site.feeder and not (site.zones or self._pumps)),
            "unit_kw": 1.0 if site.has_long_episodes else power_unit_kw(site),
            "controlled_kw": controlled_kw(site),
            "shift_kw": _shift_kw(site),
            "import_limit_kw": float(import_kw),
            "export_limit_kw": float(export_kw),
            "tolerance": float(store.tolerance) if store else 0.0,
            "reserve_kw": float(reserve.kw) if reserve else 0.0,
            "response_hours": reserve.response_minutes / 60 if reserve else 1.0,
        }

    def _battery(self, battery: Battery) -> Row:
        half_kwh = max(battery.max_kwh - battery.min_kwh, 1e-9) / 2
        outputs = ("rest", "when_dear", "when_cheap")
        return {
            **self._unit(battery.name, "charge", ("soc", "soc_over_plan", "standing_charge")),
            **{f"output_{name}": self._output(f"{battery.name}.{name}") for name in outputs},
            **_numbers(battery, "max_charge_kw", "max_discharge_kw"),
            **_numbers(battery, "charge_efficiency", "discharge_efficiency"),
            "half_kwh": half_kwh,
            "initial_soc": (battery.initial_kwh - battery.min_kwh) / half_kwh - 1,
        }

    def _zone(self, zone: ZoneGroup) -> Row:
        """The air's step, by stage. PV stands in for the sunlight, which the vector lacks."""
        air, mass, outdoor, sun, constant, power = np.transpose(
            [band_matrix(zone, hours)[0] for hours in self._hours]
        )
        peak_kw = sum(array.peak_kw for array in self._site.pv)
        keeps_running = zone.switching_cost > 0 and not zone.on_off
        by_itself = zone.on_off and not self._weighs_switches
        control = "on" if zone.on_off else "setpoint"
        return {
            **self._unit(zone.name, control, ("air", "mass", "standing_setpoint")),
            "output_run": self._output(f"{zone.name}.run") if keeps_running else -1,
            "output_setback": -1 if zone.on_off else self._output(f"{zone.name}.setback"),
            "output_when_cheap": self._output(f"{zone.name}.when_cheap") if by_itself else -1,
            **_numbers(zone, "rooms", "least_kw", "max_kw"),
            "on_off": zone.on_off,
            "setback": in_band(zone, zone.setback_c),
            "per_air": air,
            "per_mass": mass,
            "per_outdoor": 10 * outdoor,
            "per_pv": sun * (power_unit_kw(self._site) / peak_kw if peak_kw else 0.0),
            "drift": constant + 20 * outdoor,
            "per_kw": power,
            "discomfort_price": self._site.penalties.discomfort * self._hours / zone.air_kwh_per_k,
        }

    def _pump(self, pump: HeatPump) -> Row:
        """The air's step, by stage, in units of the band from its lower edge."""
        air, mass, outdoor, sun, constant, heat = np.transpose(
            [band_matrix(pump.zone, hours)[0] for hours in self._hours]
        )
        seen = ("air", "mass", "outdoor", "sun", "standing_heating", "standing_cooling")
        peak_kw = sum(array.peak_kw for array in self._site.pv)
        heating_cops, cooling_cops = pump.cops(COLDEST_C + np.arange(COP_POINTS))
        unaided_k, in_full_sun_k = pump.unaided_c(0.0, [0.0, 1.0])
        return {
            "action": self._actions.index(f"{pump.name}.heating_setpoint"),
            "action_cooling": self._actions.index(f"{pump.name}.cooling_setpoint"),
            **self._seen_of(f"{pump.name}.", seen),
            "output": self._output(f"{pump.name}.level"),
            "output_when_cheap": self._output(f"{pump.name}.when_cheap"),
            "output_when_dear": self._output(f"{pump.name}.when_dear"),
            **_numbers(pump, "rooms", "max_kw", "min_c"),
            "setback": in_band(pump.zone, pump.setbacks_c[0]),
            "sun_per_pv": power_unit_kw(self._site) / peak_kw if peak_kw else 0.0,
            "unaided_k_per_sun": in_full_sun_k - unaided_k,
            "heats_below_c": (pump.min_c + pump.max_c) / 2 - unaided_k,
            "per_air": air,
            "per_mass": mass,
            "per_outdoor": outdoor,
            "per_sun": sun,
            "drift": constant,
            "per_kw": heat,
            "heating_cops": heating_cops,
            "cooling_cops": cooling_cops,
        }

    def _generator(self, generator: Generator) -> Row:
        return {
            **self._unit(generator.name, "output", ("output", "standing_output", "hours_to_stop")),
            **_numbers(generator, "min_kw", "max_kw", "ramp_kw_per_hour", "cost_per_kwh"),
            **_numbers(generator, "fuel_per_kw2h", "full_load_cost"),
        }

    def _switches(self) -> list[Row]:
        site, blank = self._site, dict.fromkeys(_SWITCH.names or (), 0)
        if not has_switches(site):
            raise InputError(
                f"weigh_switches is for up to {MOST_SWITCHES} generators on an island, or on/off "
                f"zones that alone with batteries hold a bid against an imbalance charge. "
                f"{site.name} has neither. Set it to false in a --recipe."
            )
        zones = [
            {
                **self._unit(zone.name, "on", ()),
                "zone": index,
                "draw_kw": zone.rooms * zone.least_kw,
            }
            for index, zone in enumerate(site.zones)
        ]
        generators = [
            {
                **self._unit(each.name, "output", ("output", "standing_output", "hours_in_state")),
                **_numbers(each, "min_kw", "max_kw", "min_up_hours", "min_down_hours"),
                "zone": -1,
                "fuel_per_hour": each.fuel_per_hour,
                "cost_per_kwh": _marginal_cost(each),
                "start_cost": each.start_cost + each.stop_cost,
            }
            for each in sorted(site.generators, key=_marginal_cost)
        ]
        return [blank | row for row in zones + generators]

    def _aggregator(self, aggregator: Aggregator) -> Row:
        places = self._unit(aggregator.name, "interrupt", ("capacity", "ordered"))
        return places | _numbers(aggregator, "max_kw")

    def _charger(self, group: ChargerGroup, station: str) -> Row:
        name = f"{group.name}.{station}"
        return {
            "action": self._actions.index(f"{name}.power"),
            **self._seen_of(f"{name}.", ("hours_to_charge", "hours_to_departure")),
            **_numbers(group, "max_kw", "max_discharge_kw"),
        }

    def _unit(self, name: str, control: str, seen: Iterable[str]) -> Row:
        entry = f"{name}.{control}"
        places = {"action": self._actions.index(entry), "output": self._output(entry)}
        return places | self._seen_of(f"{name}.", seen)

    def _seen_of(self, prefix: str, names: Iterable[str]) -> Row:
        return {f"seen_{name}": self._seen.get(prefix + name, -1) for name in names}

    def _output(self, name: str) -> int:
        if self._adds_outputs and name not in self.outputs:
            self.outputs.append(name)
        return self.outputs.index(name) if name in self.outputs else -1


def has_switches(site: Site) -> bool:
    """Of the kinds that `switches.py` can choose among."""
    if site.grid.island:
        return 0 < len(site.generators) <= MOST_SWITCHES
    on_off = 0 < len(site.zones) <= MOST_SWITCHES and all(zone.on_off for zone in site.zones)
    others = site.generators or site.aggregators
    return bool(on_off and site.market.real_time.imbalance_charge and not others)


def _marginal_cost(generator: Generator) -> float:
    return generator.full_load_cost - generator.fuel_per_hour / generator.max_kw


def _terms(site: Site) -> Row:
    market, costs = site.market, [each.full_load_cost for each in site.generators]
    return {
        "fuel_price": np.mean(costs) if costs else 0.0,
        "unserved_price": site.penalties.unserved,
        "shortfall_price": site.reserve.shortfall_price if site.reserve else 0.0,
        "feed_in_price": np.inf if market.feed_in_price is None else market.feed_in_price,
        "imbalance_charge": market.real_time.imbalance_charge,
        "reprices": market.real_time.reprices,
        "wear_cost": wear_cost(site),
    }


def _shift_kw(site: Site) -> float:
    """By how much an output of 1 moves the grid's band: a few errors of a step's forecast."""
    return 0.02 * site.mean_load_kw


def _numbers(unit: object, *names: str) -> Row:
    return {name: float(getattr(unit, name)) for name in names}


def _table(dtype: np.dtype[Any], rows: Iterable[Row]) -> Array:
    return np.array([tuple(row[name] for name in dtype.names or ()) for row in rows], dtype)
