"""How a policy is written: a name, `module:object`, `file.py:object` or a folder, then options."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple


class PolicyText(NamedTuple):
    name: str
    """All before the options."""
    options: dict[str, object]

    @property
    def code(self) -> tuple[str, str] | None:
        """The module or file, and the object in it. A drive's colon is followed by no name."""
        source, _, attribute = self.name.rpartition(":")
        return (source, attribute) if source and attribute.isidentifier() else None


def parsed(text: str, names: Collection[str]) -> PolicyText:
    """A path may hold commas, so a name ends at the first that comes after something real."""
    parts = text.split(",")
    readings = [_split_at(parts, count) for count in range(1, len(parts) + 1)]
    found = (each for each in readings if each.code and os.path.isfile(each.code[0]))  # noqa: PTH113
    named = (each for each in readings if each.name in names or each.code or is_folder(each.name))
    return (
        next(found, None) or next(named, None) or readings[-1 if re.search(r"[/\\]", text) else 0]
    )


def is_folder(text: str) -> bool:
    return os.path.isdir(text)  # noqa: PTH112  # unlike Path, it takes a text of any length


def _split_at(parts: list[str], count: int) -> PolicyText:
    settings = (each.partition("=") for each in parts[count:])
    return PolicyText(",".join(parts[:count]), {key: _value(value) for key, _, value in settings})


def _value(text: str) -> object:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return text
