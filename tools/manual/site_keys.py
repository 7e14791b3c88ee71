"""The page of a site file's keys."""

from collections.abc import Iterator
from itertools import chain

from pydantic.fields import FieldInfo

from mgym.site import Site, TimeSeries
from mgym.site.parameters import Parameters, sections_in

from .combinations import combinations_table
from .markdown import page, table


def site_keys_page() -> str:
    parts = [
        "[Sites](sites.md) shows how to write a site file.",
        "## What goes together",
        "A site trades on a day-ahead market, is billed by a [retail tariff](tariffs.md), or is an "
        "[island](islands.md). That decides how long its episodes are, and which keys it may have. "
        "A key that does not go with its site is refused by name.",
        combinations_table(),
    ]
    for path, section in chain(sections("", Site), sections("", TimeSeries)):
        rows = (key_row(name, field) for name, field in section.model_fields.items())
        parts += [
            f"## `{path}`" if path else "## Top level" if section is Site else "## A series",
            " ".join((section.__doc__ or "").split()),
        ]
        parts.append(table(["Key", "Default", "Meaning"], rows))
    return page("Site keys", *parts)


def sections(
    path: str, section: type[Parameters], seen: set[type] | None = None
) -> Iterator[tuple[str, type[Parameters]]]:
    """Each kind of section once, under the paths of all keys that take it."""
    seen = set() if seen is None else seen
    if section not in seen:
        yield path, section
    seen.add(section)
    keys: dict[type[Parameters], list[str]] = {}
    for name, field in section.model_fields.items():
        for inner in (each for each in sections_in(field.annotation) if each is not TimeSeries):
            keys.setdefault(inner, []).append(name)
    for inner, names in keys.items():
        yield from sections(f"{path}.{'/'.join(names)}".lstrip("."), inner, seen)


def key_row(name: str, field: FieldInfo) -> list[str]:
    meaning = " ".join((field.description or "").split())
    if field.is_required():
        default = "required"
    elif isinstance(field.default, Parameters):
        default = "see below"
    else:
        default = "none" if field.default in (None, ()) else f"`{field.default}`"
    return [f"`{name}`", default.replace("(", "[").replace(")", "]"), meaning]
