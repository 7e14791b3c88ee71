"""Formats that are no table with a header: EPW, and Green Button's XML."""

import io
from xml.etree import ElementTree

from ...errors import InputError
from .limits import Budget, Sheet, grid_of

_EPW_COLUMNS = {  # the unit, and the value from which on it means "missing"
    "temp_air": ("degC", 99.9),
    "temp_dew": ("degC", 99.9),
    "relative_humidity": ("%", 999),
    "atmospheric_pressure": ("Pa", 999999),
    "ghi": ("Wh/m2", 9999),
    "dni": ("Wh/m2", 9999),
    "dhi": ("Wh/m2", 9999),
    "wind_direction": ("degrees", 999),
    "wind_speed": ("m/s", 999),
}
_ESPI_UNITS = {"72": "Wh", "38": "W"}
_ESPI_DIRECTIONS = {"1": "delivered", "4": "net", "19": "received"}


def epw_sheet(text: str, name: str, budget: Budget) -> Sheet:
    from pvlib.iotools import read_epw

    budget.spend_cells(text.count("\n"), len(_EPW_COLUMNS), name)
    try:
        data, about = read_epw(io.StringIO(text.lstrip(), newline=None))
        table = data[["year", "month", "day", "hour"]].copy()
        if data["minute"].nunique() > 1:  # it marks the end, within the hour that ends at `hour`
            table["hour"], table["minute"] = data["hour"] - 1, data["minute"]
        for column, (unit, missing) in _EPW_COLUMNS.items():
            table[f"{column} ({unit})"] = data[column].where(data[column] < missing)
    except (ValueError, LookupError, TypeError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{name} starts as an EPW file, but is damaged: {reason}") from None
    # Eight lines come before the data, as in the file.
    notes = [["EnergyPlus weather"], ["Time Zone", str(about["TZ"])], *[[""]] * 5]
    rows = [*notes, list(table), *table.astype(str).to_numpy().tolist()]
    return Sheet(name, grid_of(rows), decimal=".")


def green_button_sheet(text: str, name: str, budget: Budget) -> Sheet:
    """An Atom feed of ESPI entries. Blocks of readings follow the type that describes them."""
    budget.spend_cells(text.count("IntervalReading>") // 2, 5, name)
    if "<!ENTITY" in text:
        raise InputError(f"{name} defines XML entities, which Green Button files do not.")
    try:
        feed = ElementTree.fromstring(text.lstrip())
        rows = [["Green Button"], ["start (UTC)", "end (UTC)", "usage", "unit", "direction"]]
        kinds = feed.findall(".//{*}ReadingType")
        kind = kinds[0]
        for element in feed.iter():
            if element in kinds:
                kind = element
            elif element.tag.endswith("IntervalReading"):
                rows.append(_reading_row(element, kind))
    except (ElementTree.ParseError, ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{name} is no whole Green Button file: {error}.") from None
    return Sheet(name, grid_of(rows), ".", "reading")


def _reading_row(reading: ElementTree.Element, kind: ElementTree.Element) -> list[str]:
    start, duration = (int(reading.findtext(f".//{{*}}{key}", "")) for key in ("start", "duration"))
    factor = 10.0 ** int(kind.findtext("{*}powerOfTenMultiplier") or 0)
    unit, direction = kind.findtext("{*}uom", ""), kind.findtext("{*}flowDirection", "")
    return [
        str(start),
        str(start + duration),
        repr(factor * float(reading.findtext("{*}value") or "nan")),
        _ESPI_UNITS.get(unit, f"ESPI unit {unit}"),
        _ESPI_DIRECTIONS.get(direction, direction),
    ]
