"""A site as a file to start from, with each key's meaning beside it."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from textwrap import wrap
from typing import Any

import yaml

from .parameters import Parameters, sections_in
from .series import OwnFile
from .site import Site
from .yaml_files import storable_values

SCHEMA_FILE = "site.schema.json"

_WIDTH = 100
_INTRODUCTION = """\
# Units are kW, kWh, hours, °C and money per kWh. Keys that are commented out show their default.
# After each change, run: mgym site check {file}
#
# A name such as texas/pv is a built-in series. For one of your own, set `timezone` and write:
#   day_ahead_price: {{file: prices.csv, column: total_lmp_da, where: {{pnode_name: WESTERN HUB}}}}
#   profile: {{file: meter.csv, column: USAGE, unit: kWh, timezone: America/New_York}}
# Paths are relative to this file. `mgym data inspect FILE` shows how a file is read."""


def template_of(site: Site, path: Path, remarks: Sequence[str] = ()) -> str:
    values = storable_values(site, path)
    lines = [
        f"# yaml-language-server: $schema={SCHEMA_FILE}",
        _INTRODUCTION.format(file=path.name),
        *(line for remark in remarks for line in ("#", *_comment(remark))),
        f"format: {values['format']}",
        *_section(site, values, spaced=True),
    ]
    return "\n".join(lines) + "\n"


def _section(
    section: Parameters, values: dict[str, Any], spaced: bool = False, explained: bool = True
) -> Iterator[str]:
    for name, field in type(section).model_fields.items():
        if name not in values:
            continue
        value, inner = getattr(section, name), next(sections_in(field.annotation), None)
        is_section = inner is not None and "file" not in inner.model_fields
        is_section &= not isinstance(value, OwnFile)
        unset = name not in section.model_fields_set or value in (None, ())
        at_default = unset and not field.is_required() and not isinstance(value, Parameters)
        if at_default and not explained:
            continue
        if spaced and is_section:
            yield ""
        if explained:
            yield from _comment(field.description or (inner and is_section and inner.__doc__) or "")
        if at_default:
            yield f"# {name}: {_flow(values[name])}"
        elif is_section and isinstance(value, Parameters):
            body = list(_section(value, values[name], explained=explained))
            bare = f"{name}: {{}}" if field.default is None else f"# {name}:"
            yield f"{name}:" if _has_keys(body) else bare
            yield from (f"  {line}" for line in body)
        elif is_section and value and isinstance(value[0], Parameters):
            yield f"{name}:"
            for index, (entry, own) in enumerate(zip(value, values[name], strict=True)):
                yield from _entry(entry, own, explained and index == 0)
        else:
            first, *more = _flow(values[name]).splitlines()
            yield from (f"{name}: {first}", *more)


def _entry(entry: Parameters, values: dict[str, Any], explained: bool) -> Iterator[str]:
    """Only a list's first entry is explained."""
    if "name" not in values:  # a feeder's lines are many
        yield f"  - {_flow({key: each for key, each in values.items() if each is not None})}"
        return
    first, *rest = _section(entry, values, explained=explained)
    yield from (f"  - {first}", *(f"    {line}" for line in rest))


def _has_keys(lines: list[str]) -> bool:
    return any(not line.lstrip().startswith("#") for line in lines)


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in wrap(" ".join(text.split()), _WIDTH - 8)]


def _flow(value: Any) -> str:
    wide = 1000 if isinstance(value, dict) else _WIDTH - 20
    text = yaml.safe_dump(
        [value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=wide
    )
    return text.strip()[1:-1]
