"""The Cambridge University Estates building energy usage archive (Langtry and Choudhary, 2024).

Its stamps are in UTC, which is the standard time of the place.
"""

import io
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .archives import Archive
from .daily import Daily, Quantity, filled

NAME = "cambridge"
_REPOSITORY = "EECi/Cambridge-Estates-Building-Energy-Archive"
_COMMIT = "97b8a6b79a66296f54bf4f0c74c23b7d6b541bae"
_CHECKSUMS = Path(__file__).with_name("bundle_files") / "cambridge.sha256"
_LONGEST_GAP_HOURS = 2


class Column(NamedTuple):
    """One series, which has a file for each year."""

    quantity: Quantity
    folder: str
    place: int = 1


_WEATHER = "aux_data/MetOffice Weather Data/processed_data/bedford"
_SHARED = {
    "price": Column("price", "aux_data/AgileOctopus Pricing Data/processed_data/import_price_regA"),
    "temperature": Column("temperature", _WEATHER),
    "irradiance": Column("irradiance", _WEATHER, place=3),
    "carbon": Column("carbon", "aux_data/NationalGridESO Carbon Intensity Data/processed_data"),
}


@cache
def archive() -> Archive:
    lines = (line.split(maxsplit=1) for line in _CHECKSUMS.read_text().splitlines())
    return Archive(
        NAME,
        address=f"https://raw.githubusercontent.com/{_REPOSITORY}/{_COMMIT}",
        by_hand=f"https://github.com/{_REPOSITORY}/archive/{_COMMIT}.zip",
        checksums={path: checksum for checksum, path in lines},
    )


def catalogue() -> dict[str, Column]:
    """By each series' name. It needs none of the data."""
    found = (re.match(r"(.*/UCam_Building_b(\d+)/electricity)/", p) for p in archive().checksums)
    loads = {f"load_{each[2]}": Column("load", each[1]) for each in found if each}
    return {f"{NAME}/{name}": column for name, column in (_SHARED | loads).items()}


def daily_of(name: str) -> Daily:
    """In kW, GBP a kWh, °C, kW/m² or kilograms a kWh."""
    column = catalogue()[name]
    first_day, values = _by_hour(column)
    if column.quantity == "load":
        values[values == 0] = np.nan  # the makers write that for a missing reading
    elif column.quantity == "irradiance":  # stamped at the hour's end; the very last is at night
        values = np.append(values[1:], 0.0).clip(0) / 1000
    hold = column.quantity in ("price", "carbon")
    by_day = filled(values, _LONGEST_GAP_HOURS, hold).reshape(-1, 24)
    whole = np.isfinite(by_day).all(axis=1)
    return Daily(
        quantity=column.quantity,
        dates=first_day + np.flatnonzero(whole),
        values=by_day[whole],
        repeats=False,
        modelled=False,
        filled_hours=float(np.isnan(values).reshape(-1, 24)[whole].sum()),
    )


def _by_hour(column: Column) -> tuple[np.datetime64, np.ndarray]:
    """The first day, and all hours from then on. A year that has no file is NaN."""
    from pyarrow import csv

    paths = [path for path in archive().checksums if path.rpartition("/")[0] == column.folder]
    tables = [csv.read_csv(io.BytesIO(archive().read(path))) for path in paths]
    hours = np.concatenate([table[0].to_numpy() for table in tables]).astype("datetime64[h]")
    first_day, last_day = (each.astype("datetime64[D]") for each in (hours.min(), hours.max()))
    values = np.full(24 * int((last_day - first_day).astype(int) + 1), np.nan)
    values[(hours - first_day).astype(int)] = np.concatenate(
        [table[column.place].to_numpy() for table in tables]
    )
    return first_day, values
