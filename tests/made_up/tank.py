"""A made-up kind, which a test copies into `mgym/assets/`: hot water, with a steady draught."""

import numpy as np

from mgym.compiled import Record, kernel, record_at
from mgym.core.component import Control, Entry, Kernels, Kind, Line, Store, unit_table
from mgym.core.context import terminal_price
from mgym.core.controls import action_requesting, requested
from mgym.core.features import first_column
from mgym.site.dimensions import SIZE


class Tank(Record):
    bus: int
    element: float
    volume: float
    draught: float


class TankState(Record):
    heat: float
    power_kw: float


class TankFeatures(Record, floats=np.float32):
    fill: float


_FEATURES = TankFeatures.dtype


@kernel
def reset(units, context, envs):
    for index in range(len(units.parameters)):
        for env in envs:
            units.state[env][index].heat = units.parameters[index].volume / 2


@kernel
def dispatch(units, context, actions, now, envs):
    hours = context.stage.step_hours
    for index in range(len(units.parameters)):
        for env in envs:
            tank, state = units.parameters[index], units.state[env][index]
            kw = requested(
                actions[env, units.action_column + index], 0.0, tank.draught, tank.element
            )
            least_kw = tank.draught - state.heat / hours
            state.power_kw = min(max(kw, least_kw), least_kw + tank.volume / hours)
            context.flows[env].flexible_kw += state.power_kw


@kernel
def take_up(units, context, now, envs):
    """It yields to nothing."""


@kernel
def evolve(units, context, now, envs):
    for index in range(len(units.parameters)):
        for env in envs:
            tank, state = units.parameters[index], units.state[env][index]
            state.heat += context.site.interval_hours * (state.power_kw - tank.draught)


@kernel
def terminal_cost(units, context, now, envs):
    for index in range(len(units.parameters)):
        for env in envs:
            missing = max(units.parameters[index].volume / 2 - units.state[env][index].heat, 0.0)
            context.ledger[env].tank_deficit += terminal_price(context, env) * missing


@kernel
def observe(units, context, sources, rows, now, envs):
    for index in range(len(units.parameters)):
        for env in envs:
            seen = record_at(_FEATURES, rows[env], first_column(units, sources) + index)
            seen.fill = units.state[env][index].heat / units.parameters[index].volume


def _encode(tank, standing, follows, tank_kw):
    return action_requesting(tank_kw, 0.0, tank.draught, tank.element)


KIND = Kind(
    name="tanks",
    unit_name="tank",
    role="load",
    units=lambda site: site.tanks,
    installed_kw=lambda tank: tank.element,
    most_draw_kw=lambda tank: tank.element,
    most_supply_kw=lambda tank: 0.0,
    stores=lambda tank: (Store("fill", tank.volume, tank.volume),),
    parameters=lambda site: unit_table(Tank, site, site.tanks),
    state=TankState,
    kernels=Kernels(
        reset=reset,
        dispatch=dispatch,
        take_up=take_up,
        evolve=evolve,
        terminal_cost=terminal_cost,
        observe=observe,
        observe_long=observe,
    ),
    lines=(Line("tank_deficit", lump_sum=True),),
    controls=(Control(lambda tank: f"{tank.name}.heat", ("tank_kw",), _encode),),
    features=TankFeatures,
    entries=(Entry("tank_heat", ("tank",), SIZE, "What each tank holds, in kWh", state="heat"),),
)
