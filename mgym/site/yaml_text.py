"""YAML that runs no code, repeats no key, and cannot be made to fill the memory."""

import re
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any

import yaml

from ..collecting import without_collecting
from ..errors import InputError
from ..text import decoded

MOST_BYTES = 2 * 2**20
MOST_LEVELS = 20
MOST_VALUES = 500_000
"""With every alias written out."""
_OCTAL_OR_CLOCK = re.compile(r"[+-]?0\d|.*:")
_TOO_DEEP = f"sections are nested more than {MOST_LEVELS} deep"
_TAB = "found a tab, which YAML does not allow. Indent with spaces"


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys and values of a YAML file. Any fault raises an `InputError` that names the file."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(
                f"{path} is larger than {MOST_BYTES >> 20} MiB. Keep series in files of their own."
            )
        text = _cleaned(decoded(path.read_bytes()))
        with without_collecting():
            _require_limits(text)
            values = yaml.load(text, _Loader)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{path}{_explained(error, text.splitlines())}.") from None
    except yaml.reader.ReaderError:
        raise InputError(f"{path} is no text file, but should be YAML.") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} should hold keys and values, each line like 'key: value'.")
    return values


def with_paths_from(folder: Path, values: dict[str, Any]) -> dict[str, Any]:
    """A file's own values, whose series lie relative to its `folder`."""
    for series in own_series(values):
        if isinstance(file := series["file"], str):
            series["file"] = folder / Path(file.replace("\\", "/")).expanduser()
    return values


def own_series(values: object) -> Iterator[dict[str, Any]]:
    """The sections, at any depth, that name a file."""
    if isinstance(values, dict) and isinstance(values.get("file", 0), str | Path | None):
        yield values
    elif isinstance(values, dict | list | tuple):
        for inner in values.values() if isinstance(values, dict) else values:
            yield from own_series(inner)


def _explained(error: yaml.MarkedYAMLError, lines: list[str]) -> str:
    if error.problem_mark is None:
        return f": {error.problem}"
    at, problem = min(error.problem_mark.line, len(lines) - 1), str(error.problem)
    if isinstance(error, yaml.scanner.ScannerError) and "\t" in lines[at]:
        problem = _TAB
    return f", line {at + 1}: {_TOO_DEEP if 'nesting depth' in problem else problem}"


def _cleaned(text: str) -> str:
    """Without what editors leave unseen: no-break spaces, and tabs at the ends of lines."""
    lines = text.replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a").splitlines()
    return "\n".join(line.rstrip() for line in lines)


def _require_limits(text: str) -> None:
    """On the parser's events, before anything is built."""
    values, anchors = 0, dict[str | None, tuple[int, int]]()
    opened: list[list[Any]] = [[None, 0, 0]]  # each one's anchor, first value, and levels within
    for event in yaml.parse(text, _Loader):
        count, levels = 0, 0
        if isinstance(event, yaml.ScalarEvent):
            count, levels = anchors[event.anchor] = 1, 1
        elif isinstance(event, yaml.AliasEvent):
            count, levels = anchors.get(event.anchor, (0, 0))
        elif isinstance(event, yaml.CollectionStartEvent):
            anchors[event.anchor] = 0, MOST_LEVELS  # an alias within its own anchor has no end
            opened.append([event.anchor, values, 0])
            count = 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, first, within = opened.pop()
            anchors[anchor] = values - first, (levels := within + 1)
        values, opened[-1][2] = values + count, max(opened[-1][2], levels)
        if len(opened) - 1 + levels > MOST_LEVELS:
            raise _refusal(_TOO_DEEP, event.start_mark)
        if values > MOST_VALUES:
            raise _refusal(f"there are more than {MOST_VALUES:,} values", event.start_mark)


# The parser in C is twenty times as fast, and PyYAML's wheels have it.
class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise _refusal(f"the key '{key.value}' appears twice; keep one", key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        if node.tag.endswith(":int") and _OCTAL_OR_CLOCK.match(str(node.value)):
            return node.value  # YAML 1.1 would read 010 as 8, and 1:30 as 90
        try:
            return super().construct_object(node, deep)
        except ValueError as error:  # what looks like a date, but is none
            raise _refusal(str(error), node.start_mark) from None


def _refusal(problem: str, mark: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=mark)
