"""The Cambridge University Estates building energy usage archive (Langtry and Choudhary, 2024).

Its stamps are in UTC, which is the standard time of the place.
"""

import hashlib
import io
import re
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..compiled import Floats
from ..site import Site
from ..site.keys import keys_in_use
from .archives import Archive
from .daily import Daily, Quantity, filled

NAME = "cambridge"
_REPOSITORY = "EECi/Cambridge-Estates-Building-Energy-Archive"
_COMMIT = "97b8a6b79a66296f54bf4f0c74c23b7d6b541bae"
_CHECKSUMS = Path(__file__).with_name("bundle_files") / "cambridge.sha256"
_LONGEST_GAP_HOURS = 2
_BEDFORD = 52.23, -0.46
_KEPT_AFTER_LOSSES = 0.86
"""PVWatts's default for dirt, wiring and the like."""
_STUCK_HOURS, _SPIKE, _SIZING_DAYS = 12, 4, 14
_LEAST_SHARE, _MOST_SHARE = 0.2, 3
"""A day's mean beyond these is a fault of the meter, or another use of the building."""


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
    "pv": Column("pv", _WEATHER, place=3),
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


@cache
def catalogue() -> dict[str, Column]:
    """By each series' name. It needs none of the data."""
    found = (re.match(r"(.*/UCam_Building_b(\d+)/electricity)/", p) for p in archive().checksums)
    folders = {each[2]: each[1] for each in found if each}
    loads = {
        f"{form}_{number}": Column("load", folder)
        for form in ("load", "screened")
        for number, folder in folders.items()
    }
    return {f"{NAME}/{name}": column for name, column in (_SHARED | loads).items()}


def is_fetched(source: object) -> bool:
    """Whether a site's series is one of these."""
    return isinstance(source, str) and source.startswith(f"{NAME}/")


def is_read_by(site: Site) -> bool:
    return any(is_fetched(getattr(key.section, key.name)) for key in keys_in_use(site))


def why_skipped(site: Site) -> str | None:
    """For commands that go through all tasks, and so should not start a download."""
    if is_read_by(site) and not archive().is_at_hand:
        return "the campus data is not here. `mgym data fetch` gets it."
    return None


def daily_of(name: str) -> Daily:
    """In kW, GBP a kWh, °C, kW/m² or kilograms a kWh. PV and screened loads are shares."""
    key = f"{name.partition('/')[2]}-{_recipe(archive())}"
    arrays, quantity = (
        archive().derived(key, partial(_whole_days, name)),
        catalogue()[name].quantity,
    )
    return Daily(
        quantity=quantity,
        dates=arrays["dates"],
        values=arrays["values"],
        repeats=False,
        modelled=quantity == "pv",
        filled_hours=float(arrays["filled_hours"]),
    )


def _clean_days(kw: Floats) -> NDArray[np.bool_]:
    """Of hourly loads by day: those with no missing reading, no stuck meter and no spike."""
    is_stuck = (np.ptp(sliding_window_view(kw, _STUCK_HOURS, axis=1), axis=2) == 0).any(axis=1)
    return np.asarray(~is_stuck & (kw.max(axis=1) <= _SPIKE * np.nanpercentile(kw, 95)))


@cache
def _recipe(files: Archive) -> str:
    """Changes with all that a series is made from."""
    sources = (Path(__file__).with_name(each).read_text() for each in ("cambridge.py", "daily.py"))
    return hashlib.sha256(f"{files.checksums} {[*sources]}".encode()).hexdigest()[:16]


def _whole_days(name: str) -> dict[str, Any]:
    column = catalogue()[name]
    first_day, values = _by_hour(column)
    if column.quantity == "load":
        values[values == 0] = np.nan  # the makers write that for a missing reading
    elif column.quantity in ("irradiance", "pv"):  # stamped at the hour's end; the last is at night
        values = np.append(values[1:], 0.0).clip(0) / 1000
    if "screened" in name:
        by_day = _screened(values.reshape(-1, 24))
    else:
        hold = column.quantity in ("price", "carbon")
        by_day = filled(values, _LONGEST_GAP_HOURS, hold).reshape(-1, 24)
    if column.quantity == "pv":
        by_day = _rooftop_output(first_day, by_day.ravel()).reshape(-1, 24)
    whole = np.isfinite(by_day).all(axis=1)
    return {
        "dates": first_day + np.flatnonzero(whole),
        "values": by_day[whole],
        "filled_hours": np.isnan(values).reshape(-1, 24)[whole].sum(),
    }


def _screened(kw: Floats) -> Floats:
    """The clean days, over the mean of the first ones. All other days are NaN.

    Those first days are left out too, so that the size is measured before any episode.
    """
    clean = np.flatnonzero(_clean_days(kw))
    shares, later = kw / kw[clean[:_SIZING_DAYS]].mean(), clean[_SIZING_DAYS:]
    kept = np.isin(np.arange(len(kw)), later)
    kept &= (shares.mean(axis=1) > _LEAST_SHARE) & (shares.mean(axis=1) < _MOST_SHARE)
    return np.where(kept[:, None], shares, np.nan)


def _rooftop_output(first_day: np.datetime64, irradiance_kw_m2: Floats) -> Floats:
    """AC power per kW of panels, which face south at a tilt of 30 degrees."""
    import pandas as pd
    import pvlib

    middles = pd.date_range(f"{first_day} 00:30", periods=len(irradiance_kw_m2), freq="h", tz="UTC")
    sun = pvlib.solarposition.spa_python(middles, *_BEDFORD, delta_t=69.0)
    horizontal = pd.Series(1000 * irradiance_kw_m2, middles)
    parts = pvlib.irradiance.erbs(horizontal, sun["zenith"], middles)
    on_panels = pvlib.irradiance.get_total_irradiance(
        30, 180, sun["zenith"], sun["azimuth"], parts["dni"], horizontal, parts["dhi"], albedo=0.2
    )["poa_global"]
    outdoor_c = filled(_by_hour(_SHARED["temperature"])[1], _LONGEST_GAP_HOURS, hold=False)
    cell_c = pvlib.temperature.faiman(on_panels, outdoor_c, wind_speed=1.0)
    output = _KEPT_AFTER_LOSSES * pvlib.pvsystem.pvwatts_dc(on_panels, cell_c, 1.0, -0.004)
    # Rounded, as the last digits differ between machines, and fingerprints hash them.
    return np.asarray(output, float).round(3) + 0.0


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
