"""The table of what a site may have with each market, from what its keys declare."""

from collections.abc import Iterator

from mgym.site import Site, load_site
from mgym.site.assets import Asset
from mgym.site.keys import declared
from mgym.site.needs import Need
from mgym.site.parameters import Parameters, sections_in

from .markdown import listed, table

_EXAMPLES = {"A day-ahead market": "urban", "A retail tariff": "home", "An island": "ouessant"}
_ALSO_SHOWN = ("pv.module", "batteries.ageing", "reserve", "carbon")
"""They need nothing, and a reader will look for them."""


def combinations_table() -> str:
    sites = [load_site(name) for name in _EXAMPLES.values()]
    lengths = ["many days" if site.has_long_episodes else "one day" for site in sites]
    rows: dict[tuple[str, ...], list[str]] = {}
    for path, needs in _keys(Site):
        allowed = ("yes" if all(need.is_met(site) for need in needs) else "no" for site in sites)
        section, dot, _ = path.partition(".")
        row = section + dot if section in ("calendar", "weather", "grid") else path
        rows.setdefault((row, *allowed), []).append(path)
    cells = ([listed(paths), *allowed] for (_, *allowed), paths in rows.items())
    return table(["Key", *_EXAMPLES], [["An episode lasts", *lengths], *cells])


def _keys(section: type[Parameters], prefix: str = "") -> Iterator[tuple[str, list[Need]]]:
    """Each kind of asset, and each key that needs something."""
    for name, field in section.model_fields.items():
        path, needs = prefix + name, declared(Need, field)
        inner = list(sections_in(field.annotation))
        if needs or path in _ALSO_SHOWN or any(issubclass(each, Asset) for each in inner):
            yield path, needs
        for each in inner if not needs else ():
            yield from _keys(each, f"{path}.")
