"""Policies and commands that other packages, ours included, offer through entry points."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Literal

Kind = Literal["policies", "sizers", "yardsticks", "loaders", "commands"]


@cache
def plugins(kind: Kind) -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=f"mgym.{kind}")}
