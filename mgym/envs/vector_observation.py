"""What a policy may know, as a compact, scaled vector."""

from typing import Any, NamedTuple

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray

from ..compiled import Table, as_floats, hot_kernel, kernel
from ..data.forecasts import IntradayError, intraday_walks, walk_of
from ..markets.peak_regulation import in_window
from ..physics.hvac import Zone
from ..simulator.controls import standing_charge, standing_setpoint
from ..simulator.plant import Plant
from ..simulator.simulator import Simulator
from ..simulator.stages import BASELINE, DAY_AHEAD, Stage
from ..simulator.state import State, Trajectory
from .publication import published_intervals
from .vector_features import (
    BatteryFeatures,
    DayScale,
    SiteFeatures,
    ZoneFeatures,
    calendar_features,
    power_unit_kw,
    price_level,
)
from .vector_orders import OrderDescriber
from .vector_sources import Sources, latest_forecast
from .vector_supply import SupplyDescriber

Singles = NDArray[np.float32]

BOUND = 5.0


class _Features(NamedTuple):
    site: Table[SiteFeatures]
    batteries: Table[Table[BatteryFeatures]]
    zones: Table[Table[ZoneFeatures]]


class VectorObserver:
    def __init__(self, simulator: Simulator) -> None:
        self._simulator, site, days = simulator, simulator.site, simulator.days
        calendar_names, self._calendar = calendar_features(site, days)
        scales = DayScale.zeros(len(days))
        scales["mean_price"] = days.day_ahead_price.mean(axis=0)
        scales["price_level"] = price_level(days.day_ahead_price)
        walks = intraday_walks(site.forecast_errors, site.timing)
        self._sources = Sources(
            days.intraday_forecast, days.day_ahead_forecast, walks, scales, power_unit_kw(site)
        )
        self._features = _Features(
            SiteFeatures.zeros(simulator.size),
            BatteryFeatures.zeros(simulator.size, len(site.batteries)),
            ZoneFeatures.zeros(simulator.size, len(site.zones)),
        )
        describers: tuple[SupplyDescriber | OrderDescriber, ...] = (
            SupplyDescriber(simulator, self._sources),
            OrderDescriber(simulator, self._sources),
        )
        self._further = [each for each in describers if each.names]
        parts: tuple[Any, ...] = (
            *self._features,
            *(part for each in self._further for part in each.features),
        )
        self._rows = tuple(
            as_floats(part).reshape(simulator.size, -1) for part in parts if part.size
        )
        self.names = (
            *calendar_names,
            *SiteFeatures.names,
            *(f"{asset.name}.{name}" for asset in site.batteries for name in BatteryFeatures.names),
            *(f"{asset.name}.{name}" for asset in site.zones for name in ZoneFeatures.names),
            *(name for each in self._further for name in each.names),
        )
        self._join = hot_kernel(_join)  # its own, as the number of parts differs by site
        self.space = Box(-BOUND, BOUND, (len(self.names),), np.float32)

    def batch(self) -> Singles:
        simulator = self._simulator
        now, state = min(simulator.interval, simulator.intervals - 1), simulator.state
        _describe(
            simulator.plant,
            simulator.stage,
            state,
            simulator.earlier,
            self._sources,
            self._features,
            now,
            min(published_intervals(simulator), now + 1),
        )
        for describer in self._further:
            describer.describe(now)
        observations = np.empty((simulator.size, len(self.names)), np.float32)
        self._join(self._calendar[now], state.accounts, self._rows, observations)
        return observations

    def first(self) -> Singles:
        observation: Singles = self.batch()[0]
        return observation


@hot_kernel
def _describe(
    plant: Plant,
    stage: Stage,
    state: State,
    earlier: Trajectory,
    sources: Sources,
    features: _Features,
    now: int,
    published: int,
) -> None:
    per_hour, left = len(stage.conditions) // 24, len(stage.conditions) - now
    # To the steps that end 1, 2 and 4 hours from now, or at midnight.
    leads = min(per_hour, left) - 1, min(2 * per_hour, left) - 1, min(4 * per_hour, left) - 1
    for env in range(len(state.accounts)):
        seen = features.site[env]
        seen.planning, seen.declaring_baseline = not stage.follows, stage.kind == BASELINE
        _describe_prices(stage, state, sources, seen, now, published, env)
        _describe_forecasts(stage, state, sources, seen, now, leads, env)
        _describe_promises(plant, stage, state, earlier, sources, seen, now, env)
        _describe_batteries(plant, stage, state, earlier, features.batteries[env], now, env)
        _describe_zones(plant, stage, state, earlier, features.zones[env], now, env)


@kernel
def _describe_prices(
    stage: Stage,
    state: State,
    sources: Sources,
    seen: SiteFeatures,
    now: int,
    published: int,
    env: int,
) -> None:
    day = state.accounts[env].day
    per_level, per_hour = 1 / sources.scales[day].price_level, len(stage.conditions) // 24
    spread = total = 0.0
    for interval in range(max(published - per_hour, 0), published):
        spread = state.real_time_price[interval, env] - stage.day_ahead_price[interval, day]
        total += spread
    price = stage.day_ahead_price[now, day] + spread
    seen.real_time_price = (price - sources.scales[day].mean_price) * per_level
    seen.real_time_spread = spread * per_level
    seen.spread_of_last_hour = total * per_level / per_hour


@kernel
def _describe_forecasts(
    stage: Stage,
    state: State,
    sources: Sources,
    seen: SiteFeatures,
    now: int,
    leads: tuple[int, int, int],
    env: int,
) -> None:
    account, per_kw = state.accounts[env], 1 / sources.power_unit_kw
    walk = sources.walks[walk_of(account.key, now)]
    outdoor_c, pv_kw, wind_kw, load_kw = latest_forecast(stage, sources, walk, account.day, now, 0)
    seen.outdoor, seen.pv, seen.load = (outdoor_c - 20) / 10, pv_kw * per_kw, load_kw * per_kw
    planned = sources.day_ahead_forecast[now][account.day]
    planned_kw = planned.load_kw - planned.pv_kw - planned.wind_kw
    seen.net_load_over_plan = (load_kw - pv_kw - wind_kw - planned_kw) * per_kw
    seen.net_load_in_1h = _net_load(stage, sources, walk, account.day, now, leads[0]) * per_kw
    seen.net_load_in_2h = _net_load(stage, sources, walk, account.day, now, leads[1]) * per_kw
    seen.net_load_in_4h = _net_load(stage, sources, walk, account.day, now, leads[2]) * per_kw


@kernel
def _net_load(
    stage: Stage, sources: Sources, walk: Table[IntradayError], day: int, now: int, lead: int
) -> float:
    _, pv_kw, wind_kw, load_kw = latest_forecast(stage, sources, walk, day, now, lead)
    return load_kw - pv_kw - wind_kw


@kernel
def _describe_promises(
    plant: Plant,
    stage: Stage,
    state: State,
    earlier: Trajectory,
    sources: Sources,
    seen: SiteFeatures,
    now: int,
    env: int,
) -> None:
    account, per_kw = state.accounts[env], 1 / sources.power_unit_kw
    seen.bid = seen.baseline = seen.offer = seen.margin_over_promise = 0.0
    if stage.kind == DAY_AHEAD:
        seen.baseline = earlier.flows[now][account.earlier_row].grid_kw * per_kw
        if in_window(plant.service, now) and now > plant.service.first_interval:
            seen.offer = account.smallest_excess_kw * per_kw  # the most that it can still be
    elif stage.follows:
        planned = earlier.flows[now][account.earlier_row]
        seen.bid, seen.baseline = planned.bid_kw * per_kw, planned.baseline_kw * per_kw
        seen.offer = earlier.offer_kw[account.earlier_row] * per_kw
        if seen.offer > 0 and in_window(plant.service, now):
            seen.margin_over_promise = (
                seen.bid + seen.net_load_over_plan - seen.baseline - seen.offer
            )


@kernel
def _describe_batteries(
    plant: Plant,
    stage: Stage,
    state: State,
    plan: Trajectory,
    features: Table[BatteryFeatures],
    now: int,
    env: int,
) -> None:
    row = state.accounts[env].earlier_row
    for index in range(len(features)):
        battery, seen = plant.batteries[index], features[index]
        stored_kwh, planned_kwh = state.batteries[env][index].stored_kwh, battery.initial_kwh
        if stage.follows and now > 0:
            planned_kwh = plan.batteries[now - 1][row][index].stored_kwh
        per_kwh = 2 / max(battery.max_kwh - battery.min_kwh, 1e-9)
        seen.soc = (stored_kwh - battery.min_kwh) * per_kwh - 1
        seen.soc_over_plan = (stored_kwh - planned_kwh) * per_kwh
        seen.standing_charge = standing_charge(stage, plan, now, row, index) / battery.max_charge_kw


@kernel
def _describe_zones(
    plant: Plant,
    stage: Stage,
    state: State,
    plan: Trajectory,
    features: Table[ZoneFeatures],
    now: int,
    env: int,
) -> None:
    row = state.accounts[env].earlier_row
    for index in range(len(features)):
        zone, room, seen = plant.zones[index], state.zones[env][index], features[index]
        standing_c = standing_setpoint(zone, stage, plan, now, row, index)
        seen.air, seen.mass = _in_band(zone, room.air_c), _in_band(zone, room.mass_c)
        seen.standing_setpoint, seen.running = _in_band(zone, standing_c), room.power_kw > 0
        seen.planned_on = stage.follows and plan.zones[now][row][index].power_kw > 0


@kernel
def _in_band(zone: Zone, temperature_c: float) -> float:
    return (temperature_c - zone.cheap_c) * (1 / (zone.full_c - zone.cheap_c))


def _join(calendar: Singles, accounts: Any, parts: tuple[Singles, ...], out: Singles) -> None:
    for env in range(len(out)):
        filled = _append(calendar[accounts[env].day], out[env], 0)
        for part in parts:
            filled = _append(part[env], out[env], filled)


@kernel
def _append(values: Singles, row: Singles, filled: int) -> int:
    rest = row[filled:]
    for index in range(len(values)):
        rest[index] = min(max(values[index], np.float32(-BOUND)), np.float32(BOUND))
    return filled + len(values)
