"""How a kind of asset or a market declares itself. docs/development.md shows how to add one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

from ..compiled import Floats, Record
from ..data.days import Days, SingleDays
from ..data.long_days import LongDays
from ..site import Site
from ..site.assets import Asset
from ..site.dimensions import Dimension
from .context import Stage, StepContext, Units

AnyUnits = Units[Any, Any, Any]
Kernel = Callable[..., None]
Curves = dict[str, dict[str, Floats]]
"""One value for each interval from midnight, by panel and name."""
Item = TypeVar("Item")


class Line(NamedTuple):
    """A line of the ledger. It is money, and positive is a cost."""

    name: str
    violation: bool = False
    """Priced by the benchmark, but paid to nobody."""
    lump_sum: bool = False
    """Booked at one moment, where other lines accrue with time."""
    applies: Callable[[Site], object] = lambda site: True
    """Whether it can be other than zero, on a site that has the component."""


class Control(NamedTuple):
    """An entry of the action, one for each unit."""

    name: Callable[[Any], str]
    """Of a unit's entry."""
    keywords: tuple[str, ...]
    """Those of `Task.action_for` that set it."""
    encode: Callable[..., float]
    """`(unit, standing, follows_plan, *values)` gives the entry. A value left out is None."""
    standing: str | None = None
    """The entry of the dict observation that says what a zero action asks for."""
    planning_only: bool = False
    default: float | None = None
    """Shown for its keywords. It must give a zero entry, as None does."""
    set_point: Callable[[Any, Any, float, float], dict[str, float]] | None = None
    """`(unit, state, standing, entry)` gives what real equipment is told, by keyword. The state is
    that after the step, so its powers keep all limits. Live use needs it."""


def power_set_point(keyword: str, field: str) -> Callable[..., dict[str, float]]:
    """For a unit that is told the power which that field of its state holds."""
    return lambda unit, state, standing, entry: {keyword: float(state[field])}


class Measured(NamedTuple):
    """What live use may be told of a unit. It has the name of its entry in the dict observation."""

    name: str
    limits: Callable[[Any], tuple[float, float]]
    """Of a unit. A value beyond them is a mistake."""
    state: str | None = None
    """The field that takes it. Without one, the component's `resume` does."""
    working_range: Callable[[Any], tuple[float, float]] | None = None
    """A value beyond this counts as its edge."""
    need: Literal["required", "expected", "optional"] = "optional"
    """Left out, it is an error, it is modelled with a warning, or it is modelled."""
    moves_with: str | None = None
    """Left out, it is corrected as much as that field was."""


class Present(NamedTuple):
    """The moment at which live use takes up an episode."""

    told: Mapping[str, Floats]
    """By the name of a `Measured`, and by unit. What was left out is NaN."""
    step: int
    """Counted from the first date."""
    steps_left: int
    """Of the episode, with this one."""
    grid_kw: Floats
    """The exchange in each step since the simulator began."""
    peaks_told_ago: int = 0
    """In steps. Later calls keep the last peaks that were told."""


class Entry(NamedTuple):
    """An entry of the dict observation. It is a field of the state or the plan, or `describe`d."""

    name: str
    axes: tuple[str, ...]
    """Such as `interval`, `one`, or a component's `unit_name`."""
    dimension: Dimension
    meaning: str
    state: str | None = None
    plan: str | None = None


class Setup(NamedTuple):
    """What a component's tables are built from."""

    site: Site
    days: Days
    stages: Mapping[int, Stage]
    envs: int
    states: Mapping[str, Any]
    """By component, for one that reads another's."""

    @property
    def single_days(self) -> SingleDays:
        """For a component that needs a day-ahead market."""
        assert isinstance(self.days, SingleDays)
        return self.days

    @property
    def long_days(self) -> LongDays:
        """For one that needs long episodes."""
        assert isinstance(self.days, LongDays)
        return self.days


class Forecast(NamedTuple):
    """The day as a dict observation shows it."""

    stage: Stage
    """In whose steps it will be played."""
    conditions: Any
    """By interval and env."""
    announced: int
    """For how many intervals the news that comes by the hour is known."""
    now: int = 0
    """In a long episode, the interval of the day that starts."""


class Figures(NamedTuple):
    """What a component adds to the physical figures of a finished episode."""

    violations_kwh: Mapping[str, float] = {}
    adjustments_kw: Mapping[str, Floats] = {}
    """How far its units left the standing plan, by interval and unit."""
    discomfort: tuple[Floats, Floats] | None = None
    """Kelvins outside the band by interval and unit, and each unit's number of rooms."""
    totals: Mapping[str, float] = {}
    """By their field of a result."""


class Store(NamedTuple):
    """Energy that a unit holds, as the electricity that it stands for."""

    feature: str
    """The unit's entry of the vector observation that shows it."""
    kwh: float | Callable[[Mapping[str, Floats]], Floats]
    """For 1 of that entry. If it varies, a function of `passive`'s entries, by name and env."""
    capacity_kwh: float = 0.0
    """How much of it a policy can fill and empty every day."""
    in_rooms: bool = False
    """As heat or cold, which leaks."""


class Kernels(NamedTuple):
    """A component's compiled parts. Each works on all its units, and on a block of envs.

    Unless it says otherwise, each takes `(units, context, now, envs)`, where `now` is the interval
    at which the step starts. Those of a component that the site lacks are never called.
    """

    reset: Kernel | None = None
    """`(units, context, envs)` sets the state at a stage's start."""
    dispatch: Kernel | None = None
    """`(units, context, actions, now, envs)`: an asset sets its powers and adds them to the flows;
    a market raises the episode's `floor_kw`."""
    take_up: Kernel | None = None
    """On a site that balances itself, moves its powers to take up what it can of the flows'
    `unserved_kw`, and leaves the rest. Supply goes first, then storage, then loads."""
    add_to_buses: Kernel | None = None
    """`(units, demand_kw, envs)` adds each unit's power to the demands, by bus and env."""
    evolve: Kernel | None = None
    """Moves the state on by one interval, at those powers."""
    cost: Kernel | None = None
    """Books what the step costs, on the state at its end."""
    reserve: Kernel | None = None
    """Adds what the units could supply at short notice to the flows' `spare_reserve_kw`."""
    settle: Kernel | None = None
    """`(units, context, actions, now, envs)` books a market's payments."""
    terminal_cost: Kernel | None = None
    """Books the cost of ending the episode with less stored energy than the reference."""
    finish_plan: Kernel | None = None
    """Completes the record of a planning stage, after its last step."""
    standing: Kernel | None = None
    """`(units, context, values, now, envs)` writes what a zero action asks for, as an action is
    laid out."""
    observe: Kernel | None = None
    """`(units, context, sources, rows, now, envs)` fills its `features` in the vector."""
    observe_long: Kernel | None = None
    """The same in a long episode, whose `sources` are `LongSources`."""
    guard_comfort: Kernel | None = None
    """`(units, context, weather, actions, now, envs)` overrules actions for the comfort shield."""
    add_shortfall: Kernel | None = None
    """`(units, context, imbalances_kw, now, envs)` adds planned power that it cannot deliver."""
    take_imbalance: Kernel | None = None
    """`(units, context, imbalances_kw, actions, now, envs)` writes the actions that take up as
    much as it can, and leaves the rest. With `add_shortfall`, that is the real-time rule."""


class Stateless(Record):
    unused: float  # numba takes no record without fields


@dataclass(frozen=True, eq=False, kw_only=True)
class Component:
    """A kind of asset, or a market."""

    name: str
    """A kind's is its key in a site file."""
    unit_name: str = ""
    units: Callable[[Site], tuple[Any, ...]]
    """The site's descriptions of its units."""
    parameters: Callable[[Site], Any]
    """The same as a table of records, for the kernels."""
    state: type[Record] = Stateless
    tables: Callable[[Setup], tuple[Any, ...]] = lambda setup: ()
    kernels: Kernels = field(default_factory=Kernels)
    lines: tuple[Line, ...] = ()
    controls: tuple[Control, ...] = ()
    features: type[Record] | None = None
    """A unit's entries in the vector observation."""
    long_features: type[Record] | None = None
    """In a long episode, if they are others."""
    axes: Callable[[Site], dict[str, int]] = lambda site: {}
    """The lengths of those that only its `entries` have."""
    entries: tuple[Entry, ...] = ()
    foreseen: Mapping[str, Dimension] = field(default_factory=dict)
    """Further entries, of any shape, that it describes to a policy that knows the future."""
    describe: Callable[[AnyUnits, StepContext, Forecast], dict[str, Any]] = lambda *_: {}
    """The values of further `entries`, by env. One that it leaves out is zero."""
    curves: Callable[[AnyUnits, StepContext, Site, int], Curves] = lambda *_: {}
    """What a plot shows of one env's record."""
    figures: Callable[[AnyUnits, StepContext, int], Figures] = lambda *_: Figures()
    signals: Mapping[str, str] = field(default_factory=dict)
    """For each that it adds to `info`, the field of its state that holds the running total."""
    measured: tuple[Measured, ...] = ()
    resume: Callable[[AnyUnits, StepContext, Present], None] = lambda *_: None
    """In live use: brings the rest of its state in the one env up to the present."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Kind(Component):
    role: Literal["load", "supply", "storage"]
    """They dispatch in this order, so that storage can yield at the grid's limits."""
    installed_kw: Callable[[Any], float]
    """How much a unit adds to the site's size, which scales the vector observation."""
    most_draw_kw: Callable[[Any], float]
    most_supply_kw: Callable[[Any], float]
    """A unit's reach either way. Optimisers drop a limit of the grid that the site cannot reach."""
    stores: Callable[[Any], tuple[Store, ...]]
    """What a unit holds. `shaped` pays for it as it is stored."""


def unit_table(record: type[Record], site: Site, assets: tuple[Asset, ...], **columns: Any) -> Any:
    """Each field of a record is the asset's parameter of the same name. A bus becomes its index."""
    buses = [site.feeder.index_of(asset.bus) if site.feeder else 0 for asset in assets]
    return record.table(assets, bus=buses, **columns)


def by_name(assets: tuple[Asset, ...], values: Floats) -> dict[str, Floats]:
    """Each asset's column of `values`."""
    return {asset.name: values[:, index] for index, asset in enumerate(assets)}


def in_order(items: Mapping[str, Item], first: Iterable[str]) -> dict[str, Item]:
    """Those named in `first` in that order, then the others. Released layouts never move."""
    return {name: items[name] for name in first if name in items} | dict(items)
