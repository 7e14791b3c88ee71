"""A site as a one-line diagram: supply above the bus, and stores and loads below."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

from mgym import Site

_WIDTH, _HEIGHT, _BOX_WIDTH, _BOX_HEIGHT, _PITCH = 484, 236, 144, 66, 156
_GRID, _RENEWABLE, _SUPPLY, _STORE, _LOAD = "#e3e7ed", "#d5f0e2", "#fde3cf", "#d6e9f8", "#fdf0c8"

_Box = tuple[str, ...]
"""A colour, a title, and up to two more lines."""


def diagram_of(site: Site) -> str:
    above, below = [*_connection(site), *_supply(site)], [*_stores(site), *_loads(site)]
    middle, bus = _HEIGHT // 2, f"Feeder of {len(site.feeder.buses)} buses" if site.feeder else ""
    width = max(_WIDTH, _PITCH * max(len(above), len(below)) + 16)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{_HEIGHT}" '
            f'viewBox="0 0 {width} {_HEIGHT}" font-family="sans-serif" font-size="13" '
            'text-anchor="middle">',
            f'<rect width="{width}" height="{_HEIGHT}" fill="white"/>',
            *_row(above, width, 8),
            *_row(below, width, _HEIGHT - 8 - _BOX_HEIGHT),
            f'<rect x="14" y="{middle - 9}" width="{width - 28}" height="18" fill="#3b4654"/>',
            f'<text x="{width // 2}" y="{middle + 5}" fill="white">{bus or "One bus"}</text>',
            "</svg>\n",
        ]
    )


def _row(boxes: Sequence[_Box], width: int, top: int) -> Iterator[str]:
    for place, (colour, title, *lines) in enumerate(boxes):
        x = width // 2 + _PITCH * (2 * place + 1 - len(boxes)) // 2
        yield f'<path d="M{x} {top + 9}V{_HEIGHT // 2}" stroke="#3b4654" stroke-width="2"/>'
        yield (
            f'<rect x="{x - _BOX_WIDTH // 2}" y="{top}" width="{_BOX_WIDTH}" '
            f'height="{_BOX_HEIGHT}" rx="6" fill="{colour}" stroke="#3b4654"/>'
        )
        yield f'<text x="{x}" y="{top + 21}" font-weight="bold">{escape(title)}</text>'
        for index, line in enumerate(filter(None, lines)):
            yield f'<text x="{x}" y="{top + 39 + 16 * index}">{escape(line)}</text>'


def _connection(site: Site) -> Iterator[_Box]:
    grid = site.grid
    limits = {"import": grid.import_limit_kw, "export": grid.export_limit_kw}
    lines = [
        f"{way} {kw:,.0f} kW" if kw else f"no {way}" for way, kw in limits.items() if kw is not None
    ]
    if not grid.island:
        yield _GRID, "Grid", *(lines or ["no limit"]), "with outages" * bool(site.outages)


def _supply(site: Site) -> Iterator[_Box]:
    if site.pv:
        yield _RENEWABLE, "PV", _total(site.pv, "peak_kw")
    elif any(meter.pv for meter in site.meters):
        yield _RENEWABLE, "PV", "the home's own"
    if site.wind:
        yield _RENEWABLE, "Wind", _total(site.wind, "peak_kw")
    if site.generators:
        yield _SUPPLY, "Generators", f"{len(site.generators)} units", _total(site.generators)


def _stores(site: Site) -> Iterator[_Box]:
    if site.battery_sizing and not site.batteries:
        yield _STORE, "Battery", "to be sized"
    for battery in site.batteries:
        yield _STORE, "Battery", f"{battery.capacity_kwh:,g} kWh", f"{battery.max_charge_kw:,g} kW"


def _loads(site: Site) -> Iterator[_Box]:
    if zones := site.zones:
        rooms = f"{sum(zone.rooms for zone in zones):,} rooms"
        kind = "on or off" if zones[0].on_off else "by set-point"
        yield _LOAD, zones[0].mode.capitalize(), rooms, kind
    if pumps := site.heat_pumps:
        yield _LOAD, "Heat pumps", f"{sum(pump.rooms for pump in pumps):,} rooms"
    for group in site.chargers:
        yield _LOAD, "Chargers", f"{len(group.stations)} of {group.max_kw:g} kW"
    if site.aggregators:
        yield _LOAD, "Interruptible load", _total(site.aggregators)
    if site.meters:
        yield _LOAD, "Fixed load", f"one of {len(site.meters)} meters"
    elif site.loads:
        means_kw = [load.mean_kw or 0 for load in site.loads]
        yield _LOAD, "Fixed load", f"mean {sum(means_kw):,.0f} kW" * all(means_kw)


def _total(assets: Sequence[Any], rating: str = "max_kw") -> str:
    return f"{sum(getattr(each, rating) for each in assets):,.0f} kW"
