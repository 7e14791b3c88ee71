"""JSON that holds a list of records, as ACN-Data's sessions do, or a record on each line."""

import json
from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from .limits import Budget, Sheet, grid_of

_MOST_LEVELS = 20
_AS_TEXT = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def json_sheet(text: str, name: str, budget: Budget) -> Sheet:
    """A row for each record. What is nested in one gets columns of its own."""
    budget.spend_cells(text.count("{") + text.count("["), 1, name)
    try:
        records = [dict(_flat(each)) for each in _records_in(_documents(text))]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno} is no whole JSON ({error.msg}). Download it again."
        ) from None
    except RecursionError:
        raise InputError(f"{name} is nested too deeply. Give a list of records.") from None
    columns = list(dict.fromkeys(column for record in records for column in record))
    if not columns:
        raise InputError(
            f"{name} holds JSON, but no list of records. Download it as CSV, or save it so from a "
            "spreadsheet."
        )
    budget.spend_cells(len(records), len(columns), name)
    rows = [[record.get(column, "") for column in columns] for record in records]
    return Sheet(name, grid_of([columns, *rows]), ".", "row")


def _documents(text: str) -> list[Any]:
    documents, at = [], 0
    while (at := json.decoder.WHITESPACE.match(text, at).end()) < len(text):  # type: ignore[attr-defined]
        document, at = _AS_TEXT.raw_decode(text, at)
        documents.append(document)
    return documents


def _records_in(documents: list[Any]) -> list[dict[str, Any]]:
    """The longest list of records, which may stand under a key such as `_items`."""

    def lists_in(value: Any) -> Iterator[list[Any]]:
        if isinstance(value, list) and all(isinstance(each, dict) for each in value):
            yield value
        elif isinstance(value, dict):
            for inner in value.values():
                yield from lists_in(inner)

    return max(lists_in(documents if len(documents) > 1 else documents[0]), key=len, default=[])


def _flat(value: Any, path: str = "", level: int = 0) -> Iterator[tuple[str, str]]:
    """Of a nested list, such as a driver's revised wishes, the last entry counts."""
    if level > _MOST_LEVELS:
        raise RecursionError
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flat(inner, f"{path}.{key}" if path else key, level + 1)
    elif isinstance(value, list):
        for last in value[-1:]:
            yield from _flat(last, path, level + 1)
    elif value is not None:
        yield _printable(path), _printable(str(value))


def _printable(text: str) -> str:
    return text.encode(errors="replace").decode()  # JSON can spell half a character
