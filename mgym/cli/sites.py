"""`mgym site`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import InputError
from ..files import write_atomically
from .data import (
    Column,
    DateOrder,
    Decimal,
    RunningTotal,
    Stamps,
    TimeZone,
    Unit,
    Where,
    described,
    series_asked,
)
from .options import AsJson

if TYPE_CHECKING:
    from ..site import Site

_MOST_DATES = 8


def new(
    file: Annotated[Path, Argument(help="The site file to write.")] = Path("site.yaml"),
    like: Annotated[str, Option("--from", help="The built-in site to start from.")] = "urban",
    feeder: Annotated[
        Path | None, Option(help="A pandapower network, as JSON, to take feeder and loads from.")
    ] = None,
    meter: Annotated[Path | None, Option(help="A meter's file, for a home under --tariff.")] = None,
    tariff: Annotated[str | None, Option(help="As `mgym bill` takes it.")] = None,
    column: Column = None,
    where: Where = None,
    timezone: TimeZone = None,
    unit: Unit = None,
    stamps: Stamps = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    running_total: RunningTotal = None,
) -> None:
    """Write a commented site file to start from, and its JSON Schema for editors."""
    from ..site import load_site
    from ..site.schema import site_schema
    from ..site.template import SCHEMA_FILE, template_of
    from .meter_sites import meter_site_text

    if file.exists():
        raise InputError(f"{file} exists already. Give another name, or delete it.")
    reading = (column, where, timezone, unit, stamps, date_order, decimal, running_total)
    remarks = list[str]()
    if meter and tariff and not feeder and like in ("urban", "home"):
        text = meter_site_text(file, series_asked(meter, *reading), tariff)
    elif meter or tariff or any(each is not None for each in reading):
        raise InputError(
            "--meter and --tariff go together, with the options that say how to read the meter, "
            "and without --from or --feeder."
        )
    else:
        site = load_site(like)
        if feeder:
            site, remarks = _on_network(site, feeder)
        text = template_of(site.model_copy(update={"name": file.stem}), file, remarks)
    write_atomically(file, text)
    write_atomically(file.with_name(SCHEMA_FILE), json.dumps(site_schema(), indent=2) + "\n")
    print(*remarks, f"Wrote {file}. Edit it, then run: mgym site check {file}", sep="\n")


def check(
    file: Annotated[str, Argument(help="A site file, or a built-in site.")],
    plot: Annotated[
        Path | None, Option(help="Where to draw the series. Default: runs/sites/NAME.png.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Validate a site, say how each of its series is read, and plot them."""
    from ..report.series_plot import series_picture
    from ..report.site_check import account_of
    from ..site import load_site

    site = load_site(file)
    account = account_of(site)
    plot = plot or Path("runs", "sites", f"{Path(file).stem}.png")
    write_atomically(plot, series_picture(site, plot.suffix))
    print(json.dumps(account | {"plot": str(plot)}, indent=2) if as_json else _as_text(account))
    print(f"Wrote {plot}", file=sys.stderr)


def _on_network(site: "Site", file: Path) -> tuple["Site", list[str]]:
    from ..data.named_series import named_series
    from ..site import from_pandapower
    from ..site.site import CONTROLLED_KEYS

    network = from_pandapower(file)
    changes: dict[str, Any] = {
        kind: [asset.replace(bus=None) for asset in getattr(site, kind)]
        for kind in ("pv", "wind", "loads", *CONTROLLED_KEYS)
    }
    changes["loads"] = [load.replace(spread=()) for load in changes["loads"]]
    remarks = [f"The feeder is that of {file.name}. Assets without a `bus` are at its source."]
    if network.spread and site.loads:
        peak_share = named_series(site)["loads[0].profile"].daily.values.max()
        mean_kw = float(f"{sum(kw for _, kw, _ in network.spread) / peak_share:.4g}")
        load = site.loads[0].replace(name="network", bus=None, spread=network.spread)
        changes["loads"] = [load.replace(mean_kw=mean_kw)]
        changes["aggregators"] = [each for each in changes["aggregators"] if each.max_kw < mean_kw]
        remarks.append("Its loads are taken as the peak of one series.")
    return site.replace(feeder=network.feeder, **changes), [*remarks, *network.notes]


def _as_text(account: dict[str, Any]) -> str:
    lines = []
    for field, series in account["series"].items():
        lines.append(f"{field}: {series['source']}" + ", modelled" * series["modelled"])
        if "reading" in series:
            lines += described(series["reading"])
        if "columns" in series:
            roles = (f"{role} '{name}'" for role, name in series["columns"].items())
            lines.append(f"  {'Columns':<10} {', '.join(roles)}")
            lines += [f"  {'Note':<10} {note}" for note in series["notes"]]
        if series["laid_on_other_dates"]:
            lines.append(f"  {'Dates':<10} it is laid on the site's days")
        if series["filled_hours"]:
            lines.append(f"  {'Filled':<10} {series['filled_hours']:g} h of short gaps")
        if days := series["days_left_out"]:
            more = f" and {len(days) - _MOST_DATES} more" * (len(days) > _MOST_DATES)
            lines.append(f"  {'Left out':<10} {', '.join(days[:_MOST_DATES])}{more}, for gaps")
    splits = ", ".join(f"{count} {split}" for split, count in account["days"].items())
    verdict = f"{account['name']} is valid. From {account['first_day']} to {account['last_day']}"
    what = f"episodes of {account['episode_days']} days" if "episode_days" in account else "days"
    return "\n".join([*lines, "", f"{verdict} it has these {what}: {splits}.", *account["notes"]])
