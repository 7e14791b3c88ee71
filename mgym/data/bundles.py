"""The built-in series. NOTICE.md beside the files says where each comes from."""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyarrow import Table, parquet

from ..errors import InputError, suggestion
from . import cambridge
from .daily import Daily, Quantity
from .session_list import SessionList

FOLDER = Path(__file__).with_name("bundle_files")


class Entry(NamedTuple):
    file: str
    quantity: Quantity
    modelled: bool
    """Also where the origin is unknown."""


FONTANA_HOMES = (1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 13, 16, 17)

CATALOGUE = {
    "texas/day_ahead_price": Entry("texas", "price", modelled=False),
    "texas/temperature": Entry("texas", "temperature", modelled=True),
    "texas/irradiance": Entry("texas", "irradiance", modelled=True),
    "texas/pv": Entry("texas", "pv", modelled=True),
    "texas/residential_load": Entry("texas_loads", "load", modelled=True),
    "texas/commercial_load": Entry("texas_loads", "load", modelled=True),
    "denmark/day_ahead_price": Entry("denmark", "price", modelled=False),
    "denmark/imbalance_price": Entry("denmark", "price", modelled=False),
    "denmark/temperature": Entry("denmark", "temperature", modelled=True),
    "denmark/irradiance": Entry("denmark", "irradiance", modelled=True),
    "denmark/pv": Entry("denmark", "pv", modelled=True),
    "denmark/pv_forecast": Entry("denmark", "pv", modelled=True),
    "denmark/residential_load": Entry("denmark_loads", "load", modelled=True),
    "denmark/commercial_load": Entry("denmark_loads", "load", modelled=True),
    "france/wind": Entry("france", "wind", modelled=False),
    **{f"fontana/load_{home}": Entry("fontana", "load", modelled=False) for home in FONTANA_HOMES},
    **{f"fontana/pv_{home}": Entry("fontana", "pv", modelled=False) for home in FONTANA_HOMES},
    "fontana/carbon": Entry("fontana", "carbon", modelled=False),
    "ouessant/load": Entry("ouessant", "load", modelled=False),
    "ouessant/pv": Entry("ouessant", "pv", modelled=True),
    "ouessant/wind": Entry("ouessant", "wind", modelled=True),
    "jpl/carbon": Entry("jpl", "carbon", modelled=False),
}
SESSIONS = {"jpl/sessions": "jpl_sessions"}


@cache
def bundled_daily(name: str, quantity: Quantity) -> Daily:
    is_fetched = cambridge.is_fetched(name)
    catalogue = cambridge.catalogue() if is_fetched else CATALOGUE
    choices = [known for known, entry in catalogue.items() if entry.quantity == quantity]
    if name not in choices:
        raise InputError(
            f"'{name}' is no {quantity} series. {suggestion(name, choices)} "
            "A file of your own is given as {file: name.csv}."
        )
    if is_fetched:
        return cambridge.daily_of(name)
    table = _table(CATALOGUE[name].file)
    (stamps,) = table.schema.pandas_metadata["index_columns"]
    times = _numbers(table[stamps], "int64").view(f"datetime64[{table[stamps].type.unit}]")
    dates = np.unique(times.astype("datetime64[D]"))
    series = table[name.partition("/")[2]]
    values = _numbers(series, series.type).reshape(len(dates), -1)
    return Daily(quantity, dates, values, repeats=True, modelled=CATALOGUE[name].modelled)


@cache
def bundled_sessions(name: str) -> SessionList:
    if name not in SESSIONS:
        raise InputError(
            f"'{name}' is no list of sessions. {suggestion(name, SESSIONS)} "
            "A file of your own is given as {file: name.csv}."
        )
    table = _table(SESSIONS[name])
    numbers: dict[str, Any] = {
        each: _numbers(table[each], table[each].type).astype(float)
        for each in table.column_names[1:]
    }
    return SessionList(np.array(table["station"].to_pylist()), **numbers, source=name)


@cache
def _table(file: str) -> Table:
    return parquet.ParquetFile(FOLDER / f"{file}.parquet").read(use_threads=False)


def _numbers(column: Any, kind: Any) -> NDArray[Any]:
    """Not `to_numpy`, which imports pandas: that would be a fifth of the time to a first step."""
    return np.concatenate([np.from_dlpack(chunk.view(kind)) for chunk in column.chunks])
