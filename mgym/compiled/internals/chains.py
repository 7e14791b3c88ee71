"""One kernel made of many, so that the simulator can call every component without naming one.

Each link of a chain is compiled on its own, when a site first has its component. A table of
addresses joins them, so a site waits only for its own kinds, and nothing is compiled per site.
"""

from collections.abc import Callable, Iterable
from functools import partial, wraps
from typing import Any, Self

import numba
import numpy as np

from .linking import address_of, calls_through, compiler_lock, publish, unpacked
from .packing import Packed
from .pipelines import dispatcher_of

_chains: dict[str, dict[int, Callable[..., None]]] = {}
"""Each one's links, by position."""
_tables: dict[tuple[str, tuple[Any, ...]], Any] = {}
"""The links' addresses, for each chain and the types of what it is called with."""
_met: dict[int, Any] = {}
"""The type of the units at each position that a site has had."""


class Members(Packed[tuple[Packed[Any], ...]]):
    """What a chain goes through. A member is absent if its first field is empty."""

    opaque = True

    def __new__(cls, contents: tuple[Packed[Any], ...]) -> Self:
        members = super().__new__(cls, contents)
        for at, units in enumerate(contents):
            if not len(units.contents[0]):
                members._memory[at] = 0
            elif at not in _met:
                _met[at] = numba.typeof(units)
        link_up()
        return members


def chain(name: str, links: Iterable[tuple[int, Callable[..., None]]]) -> Callable[..., None]:
    """For a `hot_kernel` to call as `(members, *shared)`. It calls each link in order.

    A link is a position among the members, and a kernel `(units, *shared)`. It gets the contents
    of what is `Packed`. That of an absent member is skipped.
    """
    kernels = _chains[name] = dict(links)
    return calls_through(list(kernels), partial(_table_for, name))


def hot_dispatcher_of(function: Callable[..., Any]) -> Any:
    """Working out the types of nested tuples takes longer than a step does, so it is done once."""

    def first_call(*arguments: Any) -> Any:
        compiled = dispatcher_of(function).compile(tuple(map(numba.typeof, arguments)))
        link_up()
        call.__setstate__((compiled, (), {}, vars(call)))  # from now on, no Python lies between
        return compiled(*arguments)

    call: Any = wraps(function)(partial(first_call))
    return call


def link_up() -> None:
    """Compile or load each link that a compiled caller and a site together can reach."""
    with compiler_lock:
        done: set[tuple[str, tuple[Any, ...]]] = set()
        while waiting := [key for key in _tables if key not in done]:  # a link may call a chain
            for name, shared in waiting:
                _fill(name, shared)
            done.update(waiting)


def _fill(name: str, shared: tuple[Any, ...]) -> None:
    table = _tables[name, shared]
    for slot, (at, kernel) in enumerate(_chains[name].items()):
        if at in _met and not table[slot]:
            table[slot] = address_of(_link(f"{name}_{at}", kernel), (_met[at], *shared))


def _table_for(name: str, shared: tuple[Any, ...]) -> str:
    """Its symbol. A caller asks for it when compiled, and again when read from the cache."""
    table = _tables.setdefault((name, shared), np.zeros(len(_chains[name]), np.uint64))
    return publish(f"{name}{shared}", table)


def _link(name: str, kernel: Callable[..., None]) -> Any:
    def link(*arguments: Any) -> None:
        kernel(*unpacked(arguments))

    link.__qualname__ = name  # for a file of its own in the cache
    return dispatcher_of(link, no_cpython_wrapper=True)
