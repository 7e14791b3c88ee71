"""NEM12, Australia's format for meters' data: a record for each channel, then one for each day."""

import csv
import io
import re

import numpy as np
import pandas as pd

from ...errors import InputError
from .limits import Budget, Sheet, grid_of

_MINUTES_A_DAY = 1440
_NO_DATA = "N"


def is_nem12(start: str) -> bool:
    return bool(re.match(r'(?i)"?100"?[,;\t]"?NEM12|200(,[^,\n]*){8,}\s+300,\d{8},', start))


def nem12_sheet(text: str, name: str, budget: Budget) -> Sheet:
    """A row for each meter and interval, and a column for each channel, such as E1 and B1."""
    budget.spend_cells(text.count("\n"), 1, name)
    separator = max(",;\t", key=text[:1000].count)
    budget.spend_cells(text.count(separator), 4, name)
    days: dict[tuple[str, str, int, np.datetime64], list[str]] = {}  # a day sent again counts
    channel, values = None, list[str]()
    records = csv.reader(io.StringIO(text.replace("\0", ""), newline=None), delimiter=separator)
    try:
        for record in ([cell.strip() for cell in each] for each in records if each):
            if record[0] == "200":
                channel = record[1], f"{record[4]} ({record[7]})", int(record[8])
            elif record[0] == "300" and channel:
                values = days[*channel, _date(record[1])] = _values(record, channel[2])
            elif record[0] == "400" and record[3].startswith(_NO_DATA):
                for interval in range(int(record[1]) - 1, int(record[2])):
                    values[interval] = ""
    except (ValueError, IndexError, ZeroDivisionError, csv.Error) as error:
        raise InputError(f"{name}, line {records.line_num} is no NEM12 record: {error}.") from None
    if not days:
        raise InputError(f"{name} is a NEM12 file with no day of readings.")
    return Sheet(name, _by_interval(days), ".", "reading")


def _date(text: str) -> np.datetime64:
    return np.datetime64(f"{text[:4]}-{text[4:6]}-{text[6:]}", "m")


def _values(record: list[str], minutes: int) -> list[str]:
    count = _MINUTES_A_DAY // minutes
    values, quality = record[2 : 2 + count], "".join(record[2 + count : 3 + count])
    if len(values) < count or not quality[:1].isalpha():
        raise ValueError(f"it should hold {count} values of {minutes} min, and then their quality")
    return [""] * count if quality.startswith(_NO_DATA) else values


def _by_interval(days: dict[tuple[str, str, int, np.datetime64], list[str]]) -> pd.DataFrame:
    meters, channels, minutes, dates = (np.array(each) for each in zip(*days, strict=True))
    day = np.arange(len(days)).repeat(_MINUTES_A_DAY // minutes)
    lengths = minutes[day].astype("timedelta64[m]")
    starts = dates[day] + lengths * (np.arange(len(day)) - np.searchsorted(day, day))
    keys = {"NMI": meters[day], "start": starts.astype(str), "end": (starts + lengths).astype(str)}
    cells = [cell for values in days.values() for cell in values]
    rows = pd.DataFrame(keys | {"channel": channels[day], "value": cells})
    table = rows.set_index([*keys, "channel"])["value"].unstack(fill_value="").reset_index()
    return grid_of([["NEM12"], list(table), *table.to_numpy().tolist()])
