"""The cheapest way to run one battery through a known day, without a solver.

The least cost of reaching each stored energy is convex and piecewise linear. It is carried from
step to step as a list of segments, sorted by slope.
"""

import math
from typing import NamedTuple

from ..compiled import Record, Table, kernel

KINKS = 5
"""Three of the tariff and two of an order."""


class Cell(NamedTuple):
    """Energies count from the least state of charge."""

    usable_kwh: float
    start_kwh: float
    charge_kw: float
    discharge_kw: float
    charge_efficiency: float
    discharge_efficiency: float
    kept_per_step: float


class Kink(Record):
    """From `kw` of import on, each further kW costs `money` more in this step.

    A step's first kink has no `kw`: its `money` is the slope below all the others.
    """

    kw: float
    money: float


class Segment(Record):
    price: float
    kwh: float


class Opening(Record):
    """A step at its full discharge."""

    money: float
    kwh: float
    pieces: int
    """How many segments lead from there to its full charge."""


class Workspace(NamedTuple):
    openings: Table[Opening]
    pieces: Table[Table[Segment]]
    segments: Table[Segment]


def scratch_for(steps: int) -> Workspace:
    most = KINKS + 2
    return Workspace(Opening.zeros(steps), Segment.zeros(steps, most), Segment.zeros(steps * most))


@kernel
def scaled(cell: Cell, power: float, energy: float) -> Cell:
    return Cell(
        energy * cell.usable_kwh,
        energy * cell.start_kwh,
        power * cell.charge_kw,
        power * cell.discharge_kw,
        cell.charge_efficiency,
        cell.discharge_efficiency,
        cell.kept_per_step,
    )


@kernel
def bill(kinks: Table[Kink], grid_kw: float) -> float:
    """Less the bill at no import."""
    money = kinks[0].money * grid_kw
    for index in range(1, KINKS + 1):
        kink = kinks[index]
        money += kink.money * (max(grid_kw - kink.kw, 0.0) - max(-kink.kw, 0.0))
    return money


@kernel
def least_cost(
    cell: Cell, demand_kw: Table[float], bills: Table[Table[Kink]], day: Workspace
) -> float:
    """Of a day that ends with no less than it began with.

    It is exact unless more import lowers a step's bill. In such a step it does not discharge.
    """
    for step in range(len(demand_kw)):
        price_step(cell, demand_kw[step], bills[step], day, step)
    return cheapest_day(cell, day)


@kernel
def price_step(cell: Cell, idle_kw: float, kinks: Table[Kink], day: Workspace, step: int) -> None:
    """What the step costs at full discharge, and each further kWh that it leaves in store."""
    hours, opening, count = 24 / len(day.openings), day.openings[step], 0
    grid_kw = idle_kw - cell.discharge_kw * (_slope(kinks, idle_kw) >= 0)
    opening.money = bill(kinks, grid_kw)
    opening.kwh = (grid_kw - idle_kw) * hours / cell.discharge_efficiency
    taken, stored = hours * (1 / cell.discharge_efficiency), hours * cell.charge_efficiency
    while grid_kw < idle_kw + cell.charge_kw:
        discharging, piece = grid_kw < idle_kw, day.pieces[step][count]
        next_kw = min(_next_kink(kinks, grid_kw), idle_kw + cell.charge_kw * (not discharging))
        kwh_per_kw = taken if discharging else stored
        piece.price = _slope(kinks, grid_kw) / kwh_per_kw
        piece.kwh = (next_kw - grid_kw) * kwh_per_kw
        grid_kw, count = next_kw, count + 1
    opening.pieces = count


@kernel
def cheapest_day(cell: Cell, day: Workspace) -> float:
    """Once every step is priced."""
    segments, least_kwh, cost, first, end = day.segments, cell.start_kwh, 0.0, 0, 0
    for step in range(len(day.openings)):
        opening, pieces = day.openings[step], day.pieces[step]
        if cell.kept_per_step != 1:
            least_kwh *= cell.kept_per_step
            for index in range(first, end):
                segments[index].kwh *= cell.kept_per_step
                segments[index].price /= cell.kept_per_step
        cost, least_kwh = cost + opening.money, least_kwh + opening.kwh
        for index in range(opening.pieces):
            _insert(segments, first, end, pieces[index].price, pieces[index].kwh)
            end += 1
        floor_kwh = cell.start_kwh if step == len(day.openings) - 1 else 0.0
        money, first = _take_cheapest(segments, first, end, floor_kwh - least_kwh)
        cost, least_kwh = cost + money, max(least_kwh, floor_kwh)
        end = _cut_off(segments, first, end, cell.usable_kwh - least_kwh)
    for index in range(first, end):
        cost += min(segments[index].price, 0.0) * segments[index].kwh
    return cost


@kernel
def _slope(kinks: Table[Kink], grid_kw: float) -> float:
    """Just above `grid_kw`."""
    money = kinks[0].money
    for index in range(1, KINKS + 1):
        money += kinks[index].money * (kinks[index].kw <= grid_kw)
    return money


@kernel
def _next_kink(kinks: Table[Kink], grid_kw: float) -> float:
    next_kw = math.inf
    for index in range(1, KINKS + 1):
        counts = (kinks[index].kw > grid_kw) & (kinks[index].money != 0)
        next_kw = min(next_kw, kinks[index].kw if counts else math.inf)
    return next_kw


@kernel
def _insert(segments: Table[Segment], first: int, end: int, price: float, kwh: float) -> None:
    while end > first and segments[end - 1].price > price:
        segments[end] = segments[end - 1]
        end -= 1
    segments[end].price, segments[end].kwh = price, kwh


@kernel
def _take_cheapest(segments: Table[Segment], first: int, end: int, kwh: float) -> tuple[float, int]:
    """Returns what that much energy costs, and the first segment that is left."""
    money = 0.0
    while kwh > 0 and first < end:
        taken_kwh = min(kwh, segments[first].kwh)
        money, kwh = money + taken_kwh * segments[first].price, kwh - taken_kwh
        segments[first].kwh -= taken_kwh
        first += segments[first].kwh == 0
    return money, first


@kernel
def _cut_off(segments: Table[Segment], first: int, end: int, room_kwh: float) -> int:
    """Drops the dearest energy, for which there is no room. Returns the new end."""
    for index in range(first, end):
        if segments[index].kwh >= room_kwh:
            segments[index].kwh = max(room_kwh, 0.0)
            return index + 1
        room_kwh -= segments[index].kwh
    return end
