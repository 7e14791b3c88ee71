"""Charging sessions as they were recorded."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats
from .readers.notes import Notes


class SessionList(NamedTuple):
    """By charger, then by time, in seconds since 1970."""

    stations: NDArray[np.str_]
    arrival: Floats
    departure: Floats
    stated_departure: Floats
    wish_kwh: Floats
    source: str = ""
    columns: tuple[tuple[str, str], ...] = ()
    """Of a file: each role, and the column that has it."""
    notes: Notes = Notes()


def charger_key(name: str) -> str:
    """Alike for spellings such as `CP-01`, `cp 1` and `CP1`, but not for `1-11` and `11-1`."""
    text = unicodedata.normalize("NFKC", name).casefold().strip()
    text = re.sub(r"^(\d+)\.0$", r"\1", text)  # a spreadsheet's whole number
    parts = re.findall(r"(?:(?<= )-)?\d+|[^\W\d_]+|\+", text)
    joined = " ".join(part.lstrip("0") or "0" for part in parts)
    return re.sub(r"(?<=\D) (?=\D)", "", joined) or text
