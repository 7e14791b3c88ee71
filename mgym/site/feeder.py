"""A radial network."""

from functools import lru_cache
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from .dimensions import PER_SIZE, UNSCALED
from .parameters import (
    Bus,
    NonNegative,
    Parameters,
    Positive,
    PositiveSize,
)

_MOST_LINES = 10_000


def _not_too_many(lines: object) -> object:
    if isinstance(lines, list | tuple) and len(lines) > _MOST_LINES:
        raise ValueError(f"they pass the limit of {_MOST_LINES:,}")
    return lines


class Line(Parameters):
    """Its ends may be given in either order."""

    from_bus: Bus
    to_bus: Bus
    r_ohm: Annotated[NonNegative, PER_SIZE]
    x_ohm: Annotated[NonNegative, PER_SIZE]
    limit_kva: PositiveSize | None = None
    """A limit on its current, given as apparent power at the nominal voltage."""


class Feeder(Parameters):
    """A balanced three-phase network without loops."""

    voltage_kv: Annotated[Positive, UNSCALED]
    """Nominal, between phases."""
    source_bus: Bus = 1
    """Where the main grid connects, and where assets without a `bus` do."""
    source_pu: Annotated[Positive, UNSCALED] = 1.0
    """The voltage that the main grid holds there."""
    min_pu: Annotated[Positive, UNSCALED] = 0.95
    max_pu: Annotated[Positive, UNSCALED] = 1.05
    lines: Annotated[tuple[Line, ...], BeforeValidator(_not_too_many)]

    @model_validator(mode="after")
    def _is_radial(self) -> Self:
        self._require_order("min_pu", "source_pu")
        self._require_order("source_pu", "max_pu")
        _outwards(self.source_bus, self.lines)
        return self

    @property
    def branches(self) -> tuple[tuple[int, int, Line], ...]:
        """Each line after the one that feeds it, with its near and its far bus."""
        return _outwards(self.source_bus, self.lines)

    @property
    def buses(self) -> tuple[int, ...]:
        """The order of every array by bus: the source, then the far ends of `branches`."""
        return (self.source_bus, *(far for _, far, _ in self.branches))

    def index_of(self, bus: int | None) -> int:
        return 0 if bus is None else self.buses.index(bus)


@lru_cache(maxsize=64)
def _outwards(source: int, lines: tuple[Line, ...]) -> tuple[tuple[int, int, Line], ...]:
    touching: dict[int, list[int]] = {}
    for number, line in enumerate(lines):
        for bus in {line.from_bus, line.to_bus}:
            touching.setdefault(bus, []).append(number)
    if source not in touching:
        raise ValueError(f"no line touches the source_bus, {source}")
    reached, known, branches = [source], {source}, {}
    for near in reached:
        for number in (each for each in touching[near] if each not in branches):
            line = lines[number]
            far = line.to_bus if line.from_bus == near else line.from_bus
            if far in known:
                raise ValueError(
                    f"the network is meshed: lines[{number}], from bus {line.from_bus} to bus "
                    f"{line.to_bus}, closes a loop. Open a line of that loop"
                )
            reached.append(far)
            known.add(far)
            branches[number] = (near, far, line)
    if cut_off := sorted(set(touching) - set(reached)):
        raise ValueError(
            f"the network is disconnected: no line leads from bus {source} to bus "
            f"{', '.join(map(str, cut_off))}"
        )
    return tuple(branches.values())
