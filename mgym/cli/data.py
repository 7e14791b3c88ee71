"""`mgym data`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import InputError
from .options import AsJson

if TYPE_CHECKING:
    from ..site import TimeSeries

File = Annotated[Path, Argument(help="A table, a weather file or an archive; or a 'pattern*'.")]
Column = Annotated[str | None, Option(help="The column of values.")]
Where = Annotated[
    list[str] | None, Option(metavar="COLUMN=VALUE", help="Keep only such rows. Repeatable.")
]
TimeZone = Annotated[str | None, Option(help="Of stamps that state none: Europe/Berlin, or UTC+1.")]
Unit = Annotated[str | None, Option(help="Such as kW, kWh, EUR/MWh or degF.")]
Stamps = Annotated[str | None, Option(help="What a stamp marks: start or end.")]
DateOrder = Annotated[str | None, Option(help="dmy, mdy or ymd.")]
Decimal = Annotated[str | None, Option(help="The decimal mark: . or ,")]
RunningTotal = Annotated[bool | None, Option(help="Whether the values are a meter's readings.")]


def inspect(
    file: File,
    column: Column = None,
    where: Where = None,
    timezone: TimeZone = None,
    unit: Unit = None,
    stamps: Stamps = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    running_total: RunningTotal = None,
    as_json: AsJson = False,
) -> None:
    """Say how a file is read. Each option is also a key of a series in a site file.

    With --json, times are in UTC, and the mean is in the file's own unit.
    """
    from ..data.readers.reading import read_series

    asked = series_asked(
        file, column, where, timezone, unit, stamps, date_order, decimal, running_total
    )
    summary = read_series(asked).summary()
    print(json.dumps(summary, indent=2) if as_json else "\n".join([str(file), *described(summary)]))


def fetch(as_json: AsJson = False) -> None:
    """Fetch the campus data ahead of its first use. MGYM_DATA may name a copy of it."""
    from ..data.cambridge import archive

    campus = archive()
    fetched, files, folder = campus.fetch(), len(campus.checksums), str(campus.folder)
    if as_json:
        print(json.dumps({"files": files, "fetched": fetched, "folder": folder}, indent=2))
    else:
        print(f"All {files} files of {campus.name} are in {folder}. {fetched} were fetched now.")


def series_asked(
    file: Path,
    column: str | None,
    where: list[str] | None,
    timezone: str | None,
    unit: str | None,
    stamps: str | None,
    date_order: str | None,
    decimal: str | None,
    running_total: bool | None,
) -> "TimeSeries":
    from ..site import TimeSeries

    asked = {
        "file": file,
        "column": column,
        "where": _conditions(where or []),
        "timezone": timezone,
        "unit": unit,
        "stamps": stamps,
        "date_order": date_order,
        "decimal": decimal,
        "running_total": running_total,
    }
    return TimeSeries.from_mapping(asked, str(file))


def described(summary: dict[str, Any]) -> list[str]:
    step, unit = summary["step_minutes"], summary["unit"] or "(no unit stated)"
    lengths = f"of {step:g} min" if step else "of differing lengths"
    mean = "mean rise per hour" if summary["running_total"] else "mean"
    facts = {
        "Read as": f"{summary['read_as']}, column '{summary['column']}'",
        "Stamps": f"the {summary['stamps']} of each interval, in {summary['timezone']}",
        "Starts": f"{summary['first_start']} to {summary['last_start']}",
        "Intervals": f"{summary['intervals']} {lengths}, and {summary['missing']} missing",
        "Values": f"{mean} {summary['mean']:.6g} {unit}, "
        f"from {summary['minimum']:.6g} to {summary['maximum']:.6g}",
    }
    notes = (f"  {'Note':<10} {note}" for note in summary["notes"])
    return [*(f"  {name:<10} {fact}" for name, fact in facts.items()), *notes]


def _conditions(given: list[str]) -> dict[str, str]:
    conditions: dict[str, str] = {}
    for each in given:
        column, equals, value = each.partition("=")
        if not equals or not column.strip():
            raise InputError(f"--where takes COLUMN=VALUE, such as 'Name=N.Y.C.', not '{each}'.")
        if conditions.setdefault(column.strip(), value) != value:
            raise InputError(f"--where names '{column}' twice. A series has one value of it.")
    return conditions
