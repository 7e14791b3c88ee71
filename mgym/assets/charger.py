"""A charger, and the vehicles that come to it. A policy learns of a departure as it happens."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Index, Record, Singles, Table, kernel, record_at
from ..core.component import (
    Control,
    Curves,
    Entry,
    Figures,
    Forecast,
    Kernels,
    Kind,
    Line,
    Measured,
    Present,
    Setup,
    Store,
    power_set_point,
)
from ..core.context import StepContext, Units
from ..core.controls import action_requesting
from ..core.features import HOURS_SHOWN, LongSources, first_column
from ..data.sessions import Session
from ..data.splits import PAST_DAYS
from ..site import ChargerGroup, Site
from ..site.dimensions import SIZE, UNSCALED

_SESSIONS_SHOWN = 16
"""For each charger: about as many as a busy one has in the 14 days that a policy sees."""
_MOST_HOURS = 24.0 * PAST_DAYS
"""Of a stay that live use is told of."""


class Station(NamedTuple):
    name: str
    group: ChargerGroup


class Charger(Record):
    max_kw: float
    max_discharge_kw: float
    efficiency: float
    missing_price: float


class ChargerState(Record):
    power_kw: float
    """Over the step that has just ended."""
    wanted_kwh: float
    """What its vehicle still lacks. Without one, this and `given_kwh` are zero."""
    given_kwh: float
    session: Index
    """The row of that vehicle's, or else of the next one's."""
    plugged: Index
    next_change: Index
    """The step in which a vehicle has left, or has come."""
    stated_departure: Index


class Tally(Record):
    """Of an episode, over all chargers."""

    missing_kwh: float
    capped: float
    step: Index
    """The one that is next, as sessions count them."""


class ChargerTables(NamedTuple):
    sessions: Table[Session]
    first_sessions: NDArray[np.int64]
    """By charger, and then the end."""
    by_departure: Table[Session]
    first_steps: NDArray[np.uint32]
    """By row of the days."""
    tallies: Table[Tally]
    """By env."""


class ChargerFeatures(Record, floats=np.float32):
    plugged: float
    hours_to_charge: float
    hours_to_departure: float


Chargers = Units[Charger, ChargerState, ChargerTables]
_FEATURES, _WIDTH = ChargerFeatures.dtype, len(ChargerFeatures.names)


@kernel
def _first_arriving(tables: ChargerTables, charger: int, step: int) -> int:
    low, high = tables.first_sessions[charger], tables.first_sessions[charger + 1] - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if tables.sessions[middle].arrival < step else (low, middle)
    return int(low)


@kernel
def _await(units: Chargers, env: int, index: int, row: int, step: int) -> None:
    """Make that session the charger's next. Its vehicle is there at once, if it is due."""
    state, session = units.state[env][index], units.tables.sessions[row]
    state.session, state.plugged, state.next_change = row, 0, session.arrival
    state.wanted_kwh = state.given_kwh = 0.0
    if session.arrival == step:
        state.plugged, state.next_change, state.wanted_kwh = 1, session.departure, session.wish_kwh
        state.stated_departure = session.stated_departure


@kernel
def _book_departure(units: Chargers, context: StepContext, env: int, index: int) -> None:
    """What it lacks is priced, as far as the charger could have given it during its stay."""
    charger, state = units.parameters[index], units.state[env][index]
    session, tally = units.tables.sessions[state.session], units.tables.tallies[env]
    hours = (tally.step - session.arrival) * context.stage.step_hours
    owed_kwh = min(session.wish_kwh, charger.max_kw * charger.efficiency * hours)
    missing_kwh = max(owed_kwh - state.given_kwh, 0.0)
    context.ledger[env].missing += charger.missing_price * missing_kwh
    tally.missing_kwh += missing_kwh
    tally.capped += session.capped * (hours > 0)


@kernel
def reset(units: Chargers, context: StepContext, envs: range) -> None:
    """Vehicles that came before the episode are not part of it."""
    for env in envs:
        tally = units.tables.tallies[env]
        tally.step = units.tables.first_steps[context.episodes[env].day]
        tally.missing_kwh = tally.capped = 0.0
        for index in range(len(units.parameters)):
            units.state[env][index].power_kw = 0.0
            _await(units, env, index, _first_arriving(units.tables, index, tally.step), tally.step)


@kernel
def dispatch(units: Chargers, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    """Zero and above charge at full power, until the vehicle has what it wants."""
    per_hour = 1 / context.stage.step_hours
    for env in envs:
        states, action, total_kw = units.state[env], actions[env, units.action_column :], 0.0
        for index in range(len(states)):
            charger, state = units.parameters[index], states[index]
            state.power_kw = 0.0
            if state.plugged:
                held_back = min(max(-action[index], 0.0), 1.0)
                wanted_kw = charger.max_kw - held_back * (charger.max_kw + charger.max_discharge_kw)
                most_kw = state.wanted_kwh * per_hour / charger.efficiency
                least_kw = -state.given_kwh * per_hour * charger.efficiency
                state.power_kw = max(min(wanted_kw, most_kw), least_kw)
                total_kw += state.power_kw
        context.flows[env].flexible_kw += total_kw


@kernel
def take_up(units: Chargers, context: StepContext, now: int, envs: range) -> None:
    """Those that push the wrong way are shed, each by the same share."""
    for env in envs:
        flows, states, pushing_kw = context.flows[env], units.state[env], 0.0
        if flows.unserved_kw == 0:
            continue
        for index in range(len(states)):
            pushing_kw += states[index].power_kw * (states[index].power_kw * flows.unserved_kw > 0)
        share = min(flows.unserved_kw / pushing_kw, 1.0) if pushing_kw else 0.0
        for index in range(len(states)):
            states[index].power_kw *= 1 - share * (states[index].power_kw * flows.unserved_kw > 0)
        flows.flexible_kw -= share * pushing_kw
        flows.unserved_kw -= share * pushing_kw


@kernel
def evolve(units: Chargers, context: StepContext, now: int, envs: range) -> None:
    hours = context.stage.step_hours
    for env in envs:
        states, tally = units.state[env], units.tables.tallies[env]
        tally.step += 1
        for index in range(len(states)):
            state = states[index]
            if state.power_kw:
                gain = units.parameters[index].efficiency
                gained_kwh = hours * state.power_kw * (gain if state.power_kw > 0 else 1 / gain)
                gained_kwh = min(max(gained_kwh, -state.given_kwh), state.wanted_kwh)  # rounding
                state.wanted_kwh -= gained_kwh
                state.given_kwh += gained_kwh
            if state.next_change == tally.step:
                if state.plugged:
                    _book_departure(units, context, env, index)
                _await(units, env, index, state.session + state.plugged, tally.step)


@kernel
def terminal_cost(units: Chargers, context: StepContext, now: int, envs: range) -> None:
    """All that are still there count as leaving."""
    for env in envs:
        for index in range(len(units.parameters)):
            if units.state[env][index].plugged:
                _book_departure(units, context, env, index)


@kernel
def observe(
    units: Chargers,
    context: StepContext,
    sources: LongSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    first, per_step = first_column(units, sources), context.stage.step_hours / HOURS_SHOWN
    for env in envs:
        states, step = units.state[env], float(units.tables.tallies[env].step)
        for index in range(len(states)):
            seen: ChargerFeatures = record_at(_FEATURES, rows[env], first + _WIDTH * index)
            charger, state = units.parameters[index], states[index]
            seen.plugged = seen.hours_to_charge = seen.hours_to_departure = 0.0
            if state.plugged:
                full_kwh = HOURS_SHOWN * charger.max_kw * charger.efficiency
                seen.plugged, seen.hours_to_charge = 1.0, state.wanted_kwh / full_kwh
                seen.hours_to_departure = (state.stated_departure - step) * per_step


def _stations(site: Site) -> tuple[Station, ...]:
    return _stations_in(site.chargers)


@lru_cache(maxsize=16)
def _stations_in(groups: tuple[ChargerGroup, ...]) -> tuple[Station, ...]:
    return tuple(Station(f"{own.name}.{each}", own) for own in groups for each in own.stations)


def _tables(setup: Setup) -> ChargerTables:
    sessions, count = np.asarray(setup.long_days.sessions), len(_stations(setup.site))
    return ChargerTables(
        sessions=sessions,
        first_sessions=np.searchsorted(sessions["charger"], np.arange(count + 1)),
        by_departure=sessions[np.argsort(sessions["departure"], kind="stable")],
        first_steps=setup.long_days.first_steps,
        tallies=Tally.zeros(setup.envs),
    )


def _describe(units: Chargers, context: StepContext, forecast: Forecast) -> dict[str, Any]:
    """Sessions are `announced` only to a policy that knows the future."""
    states, hours = np.asarray(units.state), context.stage.step_hours
    sessions, now = np.asarray(units.tables.sessions), units.tables.tallies["step"][:, None] * 1.0
    stays = {
        "hours_plugged": states["plugged"] * hours * (now - sessions["arrival"][states["session"]]),
        "hours_to_departure": states["plugged"] * hours * (states["stated_departure"] - now),
    }
    if not forecast.announced:
        return stays | _past(units, now, hours)
    since = sessions["arrival"] - now[0]
    coming = sessions[(since >= 0) & (since < forecast.announced)]
    known = {
        "session_charger": coming["charger"].astype(int),
        "session_arrival": coming["arrival"].astype(int) - int(now[0, 0]),
        "session_departure": coming["departure"].astype(int) - int(now[0, 0]),
        "session_kwh": coming["wish_kwh"],
    }
    return stays | {name: values[None] for name, values in known.items()}


def _past(units: Chargers, now: Floats, hours: float) -> dict[str, Any]:
    ended = np.asarray(units.tables.by_departure)
    count = _SESSIONS_SHOWN * len(units.parameters)
    rows = np.searchsorted(ended["departure"], now.astype(np.uint32), "right") + np.arange(
        -count, 0
    )
    arrival, departure, stated, wish_kwh = (
        ended[name][rows.clip(0)].astype(float)
        for name in ("arrival", "departure", "stated_departure", "wish_kwh")
    )
    past = {
        "past_arrival_hours": hours * (arrival - now),
        "past_stay_hours": hours * (departure - arrival),
        "past_stated_hours": hours * (stated - arrival),
        "past_wish_kwh": wish_kwh,
    }
    shown = (rows >= 0) & (past["past_arrival_hours"] >= -24 * PAST_DAYS)
    return {name: np.where(shown, values, 0.0) for name, values in past.items()}


def _resume(units: Chargers, context: StepContext, present: Present) -> None:
    """A vehicle that is there has its charger's last session, before the one that never comes."""
    tables, states = units.tables, np.asarray(units.state)[0]
    plugged, tables.tallies["step"] = present.told["plugged"] > 0, present.step
    rows = tables.first_sessions[1:] - 1 - plugged
    states["session"], states["plugged"] = rows, plugged
    states["next_change"] = tables.sessions["departure"][rows]
    states["stated_departure"] = tables.sessions["stated_departure"][rows]
    for name in ("wanted_kwh", "given_kwh"):
        states[name] = np.where(plugged, present.told[name], 0.0)


def _encode(station: Station, standing_kw: float, follows: bool, vehicle_kw: float) -> float:
    most_kw = station.group.max_kw
    return action_requesting(vehicle_kw, -station.group.max_discharge_kw, most_kw, most_kw)


def _stores(station: Station) -> tuple[Store, ...]:
    """What a vehicle still wants counts as missing from its store."""
    group = station.group
    return (Store("hours_to_charge", -HOURS_SHOWN * group.max_kw * group.efficiency),)


def _curves(units: Chargers, context: StepContext, site: Site, env: int) -> Curves:
    return {
        "Power, kW": {"vehicles": units.record["power_kw"][:, env].sum(axis=1)},
        "Still wanted, kWh": {"vehicles": units.record["wanted_kwh"][:, env].sum(axis=1)},
    }


def _figures(units: Chargers, context: StepContext, env: int) -> Figures:
    tally, charged_kw = units.tables.tallies[env], units.record["power_kw"][:, env]
    totals = {
        "energy_charged": charged_kw.sum() * context.stage.step_hours,
        "energy_missing": tally.missing_kwh,
        "wishes_capped": tally.capped,
    }
    return Figures(violations_kwh={"missing": tally.missing_kwh}, totals=totals)


_EACH, _PAST = ("charger",), ("session",)
KIND = Kind(
    name="chargers",
    unit_name="charger",
    role="load",
    units=_stations,
    installed_kw=lambda station: station.group.max_kw,
    most_draw_kw=lambda station: station.group.max_kw,
    most_supply_kw=lambda station: station.group.max_discharge_kw,
    stores=_stores,
    parameters=lambda site: Charger.table(each.group for each in _stations(site)),
    state=ChargerState,
    tables=_tables,
    kernels=Kernels(
        reset=reset,
        dispatch=dispatch,
        take_up=take_up,
        evolve=evolve,
        terminal_cost=terminal_cost,
        observe_long=observe,
    ),
    lines=(Line("missing", violation=True, lump_sum=True),),
    controls=(
        Control(
            lambda each: f"{each.name}.power",
            ("vehicle_kw",),
            _encode,
            set_point=power_set_point("vehicle_kw", "power_kw"),
        ),
    ),
    measured=(
        Measured("plugged", lambda station: (0.0, 1.0)),
        Measured("hours_to_departure", lambda station: (-_MOST_HOURS, _MOST_HOURS)),
        Measured("hours_plugged", lambda station: (0.0, _MOST_HOURS)),
        *(Measured(name, lambda station: (0.0, np.inf)) for name in ("wanted_kwh", "given_kwh")),
    ),
    resume=_resume,
    features=ChargerFeatures,
    axes=lambda site: {"session": _SESSIONS_SHOWN * len(_stations(site))},
    entries=(
        Entry("plugged", _EACH, UNSCALED, "1 where a charger has a vehicle", state="plugged"),
        Entry("wanted_kwh", _EACH, SIZE, "What that vehicle still lacks", state="wanted_kwh"),
        Entry("given_kwh", _EACH, SIZE, "What it has been given", state="given_kwh"),
        Entry("hours_plugged", _EACH, UNSCALED, "Since it came"),
        Entry(
            "hours_to_departure",
            _EACH,
            UNSCALED,
            "To the one that its driver stated. Below 0 after it",
        ),
        Entry(
            "past_arrival_hours", _PAST, UNSCALED, "Of the last 14 days' ended sessions, from now"
        ),
        Entry(
            "past_stay_hours", _PAST, UNSCALED, "How long each stayed. Rows that hold none are 0"
        ),
        Entry("past_stated_hours", _PAST, UNSCALED, "How long its driver said"),
        Entry("past_wish_kwh", _PAST, SIZE, "What its driver asked for"),
    ),
    foreseen={
        **dict.fromkeys(("session_charger", "session_arrival", "session_departure"), UNSCALED),
        "session_kwh": SIZE,
    },
    describe=_describe,
    curves=_curves,
    figures=_figures,
)
