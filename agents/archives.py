"""Named arrays in a file: written whole or not at all, and read without running stored code."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from mgym import InputError
from mgym.toolkit import write_atomically

from .arrays import Arrays

_DAMAGE = (
    OSError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    EOFError,
    MemoryError,
    RecursionError,
)


def write_arrays(path: Path, arrays: Arrays) -> None:
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    write_atomically(path, content.getvalue())


def read_arrays(path: Path) -> Arrays:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return dict(stored)


def within(arrays: Arrays, section: str) -> Arrays:
    prefix = f"{section}/"
    return {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}


def under(section: str, arrays: Arrays) -> Arrays:
    return {f"{section}/{name}": array for name, array in arrays.items()}


@contextmanager
def naming_damage(what: str, cure: str) -> Iterator[None]:
    """Whatever goes wrong in reading becomes one message."""
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, BadZipFile, zlib.error) as error:
        raise InputError(f"{what} is damaged ({error}). {cure}") from None
