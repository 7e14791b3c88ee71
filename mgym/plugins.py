"""Policies and commands that other packages, ours included, offer through entry points."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Literal

Form = Literal["day", "long", "sizing"]
"""Of the episodes that a policy plays."""
_GROUPS: dict[Form, str] = {"day": "policies", "long": "operators", "sizing": "sizers"}


@cache
def policies() -> dict[str, dict[Form, EntryPoint]]:
    """The registry: by name, each form that a policy has. An entry point's group gives its form."""
    registry: dict[str, dict[Form, EntryPoint]] = {}
    for form, group in _GROUPS.items():
        for point in entry_points(group=f"mgym.{group}"):
            registry.setdefault(point.name, {})[form] = point
    return registry


@cache
def plugins(
    kind: Literal["yardsticks", "loaders", "adapters", "commands"],
) -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=f"mgym.{kind}")}
