"""AC power flow on a radial feeder: a backward-forward sweep on the equations of Baran and Wu."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..compiled import BLOCK, Floats, Index, Record, Table, block_at, kernel
from ..errors import InputError
from ..site import Site
from ..site.feeder import Feeder

_MOST_SWEEPS = 60
_SETTLED_PU2 = 1e-10
_COLLAPSED_PU2 = 0.1


class Branch(Record):
    """The line that feeds a bus. The source's has no impedance. Impedances are per kVA."""

    parent: Index
    r: float
    x: float
    limit_kva: float


class Buses(NamedTuple):
    """By bus and case. One flow waits on each division, so the processor solves several at once."""

    demand_kw: Floats
    demand_kvar: Floats
    inflow_kw: Floats
    """Into its branch, at the parent's end."""
    inflow_kvar: Floats
    current2: Floats
    """Squared, in kVA at the nominal voltage."""
    voltage2: Floats
    """Squared, per unit."""
    wanted: NDArray[np.bool_]
    """By case, like the rest: whether to solve it. The others keep their solution."""
    unsettled: NDArray[np.bool_]
    change: Floats
    """The largest of a voltage in the last sweep, or infinity if one collapsed."""
    losses_kw: Floats


def blank_buses(buses: int, cases: int) -> Buses:
    by_bus, flags = np.zeros((6, buses, cases)), np.ones((2, cases), bool)
    return Buses(*by_bus, *flags, *np.zeros((2, cases)))


class Placement(Record):
    """What a bus draws for each kW of a load, PV array or wind turbine."""

    kw: float
    kvar: float


class PowerFlow(NamedTuple):
    """Arrays go by case, then by bus in the order of `Feeder.buses`."""

    voltage_pu: Floats
    current_kva: Floats
    """In the line that feeds each bus, as apparent power at the nominal voltage."""
    losses_kw: Floats
    converged: NDArray[np.bool_]
    """Where it did not, everything else is zero."""


def power_flow(feeder: Feeder, demand_kw: ArrayLike, demand_kvar: ArrayLike) -> PowerFlow:
    """Solve the AC power flow of any number of cases.

    Args:
        feeder: A site's `feeder`.
        demand_kw: Active power drawn, with the last axis over `feeder.buses`. Supply is negative.
        demand_kvar: Reactive power drawn, likewise. The two are broadcast.

    Raises:
        InputError: If the last axis has another length.

    Example:
        >>> import mgym
        >>> feeder = mgym.load_site("feeder").feeder
        >>> flow = power_flow(feeder, [0, 0, 50, 50, 50, 50, 50], 0)
        >>> bool(flow.converged and flow.voltage_pu[-1] < feeder.source_pu)
        True
    """
    branches, (kw, kvar) = branches_of(feeder), np.broadcast_arrays(demand_kw, demand_kvar)
    if kw.shape[-1:] != (len(branches),):
        raise InputError(
            f"The feeder has {len(branches)} buses, but demands have shape {kw.shape}."
        )
    cases = kw.shape[:-1]
    buses = blank_buses(len(branches), math.prod(cases))
    buses.demand_kw[:], buses.demand_kvar[:] = (x.reshape(-1, len(branches)).T for x in (kw, kvar))
    _sweep_all(branches, feeder.source_pu**2, buses)
    voltage2, current2 = (x.T.reshape(kw.shape).copy() for x in (buses.voltage2, buses.current2))
    return PowerFlow(
        voltage_pu=np.sqrt(voltage2),
        current_kva=np.sqrt(current2),
        losses_kw=current2 @ branches["r"],
        converged=voltage2[..., 0] > 0,
    )


@lru_cache(maxsize=16)
def branches_of(feeder: Feeder | None) -> Any:
    if feeder is None:
        return Branch.zeros(0)
    per_ohm, index = 1 / (1000 * feeder.voltage_kv**2), {b: i for i, b in enumerate(feeder.buses)}
    rows = [
        (index[near], line.r_ohm * per_ohm, line.x_ohm * per_ohm, line.limit_kva or math.inf)
        for near, _, line in feeder.branches
    ]
    return np.array([(0, 0.0, 0.0, math.inf), *rows], Branch.dtype)


def placements(site: Site) -> Any:
    """What each bus draws for each kW of a load, PV array or wind turbine.

    Returns:
        A structured array with the fields `kw` and `kvar`, by `site.sources` and `feeder.buses`.
    """
    feeder, sources = site.feeder, site.sources
    table = Placement.zeros(len(sources), len(feeder.buses) if feeder else 0)
    if feeder is None:
        return table
    for row, load in zip(table, site.loads, strict=False):
        spread = load.spread or [(load.bus, 1.0, math.tan(math.acos(load.power_factor)))]
        total_kw = sum(kw for _, kw, _ in spread)
        for bus, kw, kvar in spread:
            row["kw"][feeder.index_of(bus)] += kw / total_kw
            row["kvar"][feeder.index_of(bus)] += kvar / total_kw
    for row, source in zip(table[len(site.loads) :], site.pv + site.wind, strict=True):
        row["kw"][feeder.index_of(source.bus)] = -1.0
    return table


@kernel
def sweep(branches: Table[Branch], source_voltage2: float, buses: Buses, cases: range) -> None:
    """Solve for the demands of the wanted `cases`. Each stops as it would alone.

    Without a solution every voltage is zero, which is the worst violation that there can be.
    """
    for case in cases:
        buses.unsettled[case] = buses.wanted[case]
    _level(buses.current2, buses.voltage2, source_voltage2, buses.unsettled, cases)
    for _ in range(_MOST_SWEEPS):
        _add_up_flows(branches, buses, cases)
        _drop_voltages(branches, buses, cases)
        going_on = False
        for case in cases:
            buses.unsettled[case] &= _SETTLED_PU2 <= buses.change[case] < math.inf
            going_on |= buses.unsettled[case]
        if not going_on:
            break
    failed = False
    for case in cases:
        buses.unsettled[case] |= buses.change[case] == math.inf
        if buses.unsettled[case]:
            failed, buses.losses_kw[case] = True, 0.0
    if failed:
        _level(buses.current2, buses.voltage2, 0.0, buses.unsettled, cases)


@kernel
def _level(current2: Floats, voltage2: Floats, level2: float, chosen: Any, cases: range) -> None:
    """No current, and one voltage everywhere."""
    for bus in range(len(current2)):
        for case in cases:
            if chosen[case]:
                current2[bus, case], voltage2[bus, case] = 0.0, level2


@kernel
def _add_up_flows(branches: Table[Branch], buses: Buses, cases: range) -> None:
    for case in cases:
        if buses.unsettled[case]:
            buses.losses_kw[case] = buses.change[case] = 0.0
    for bus in range(len(branches)):
        r, x = branches[bus].r, branches[bus].x
        for case in cases:
            current2 = buses.current2[bus, case]
            buses.inflow_kw[bus, case] = buses.demand_kw[bus, case] + r * current2
            buses.inflow_kvar[bus, case] = buses.demand_kvar[bus, case] + x * current2
            buses.losses_kw[case] += r * current2 if buses.unsettled[case] else 0.0
    for bus in range(len(branches) - 1, 0, -1):
        parent = branches[bus].parent
        _add(buses.inflow_kw[bus], buses.inflow_kw[parent], cases)
        _add(buses.inflow_kvar[bus], buses.inflow_kvar[parent], cases)


@kernel
def _add(source: Floats, target: Floats, cases: range) -> None:
    for case in cases:
        target[case] += source[case]


@kernel
def _drop_voltages(branches: Table[Branch], buses: Buses, cases: range) -> None:
    for bus in range(1, len(branches)):
        _drop_along(
            branches[bus],
            buses.inflow_kw[bus],
            buses.inflow_kvar[bus],
            buses.voltage2[branches[bus].parent],
            buses.voltage2[bus],
            buses.current2[bus],
            buses.change,
            buses.unsettled,
            cases,
        )


@kernel
def _drop_along(
    branch: Branch,
    kw: Floats,
    kvar: Floats,
    sending2: Floats,
    receiving2: Floats,
    currents2: Floats,
    change: Floats,
    unsettled: NDArray[np.bool_],
    cases: range,
) -> None:
    """As arguments of their own, the compiler knows that the rows do not overlap."""
    r, x = branch.r, branch.x
    for case in cases:
        current2 = (kw[case] ** 2 + kvar[case] ** 2) / sending2[case]
        voltage2 = sending2[case] - 2 * (r * kw[case] + x * kvar[case]) + (r**2 + x**2) * current2
        holds = (voltage2 > _COLLAPSED_PU2) & (voltage2 < 1 / _COLLAPSED_PU2)
        moved = abs(voltage2 - receiving2[case]) if holds else math.inf
        if unsettled[case]:
            change[case] = max(change[case], moved)
            currents2[case], receiving2[case] = current2, voltage2


@kernel
def _sweep_all(branches: Table[Branch], source_voltage2: float, buses: Buses) -> None:
    for start in range(0, len(buses.wanted), BLOCK):
        sweep(branches, source_voltage2, buses, block_at(start, len(buses.wanted)))


@kernel
def outside_limits_pu(voltage2: float, min_pu: float, max_pu: float) -> float:
    """Half the distance in squares. Near the limits that is the distance, and it is linear."""
    return max(min_pu**2 - voltage2, voltage2 - max_pu**2, 0.0) / 2


@kernel
def overload_kva(limit_kva: float, current2: float) -> float:
    """Likewise in squares."""
    return max(current2 - limit_kva**2, 0.0) / (2 * limit_kva)
