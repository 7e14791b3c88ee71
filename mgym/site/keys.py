"""Going through the keys that a site sets, and reading what their annotations declare."""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar, get_args

from pydantic.fields import FieldInfo

from .parameters import Parameters

Declaration = TypeVar("Declaration")


class Key(NamedTuple):
    path: str
    """Without places in lists, as in `batteries.ageing`."""
    section: Parameters
    name: str

    @property
    def field(self) -> FieldInfo:
        return type(self.section).model_fields[self.name]

    def __str__(self) -> str:
        owner = getattr(self.section, "name", None) if "." in self.path else None
        return f"the {self.name} of '{owner}'" if owner else self.path


def keys_in_use(section: Parameters, prefix: str = "") -> Iterator[Key]:
    """Those that are required or differ from their default, each before the keys within it."""
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if value != field.default:
            yield Key(prefix + name, section, name)
            for part in value if isinstance(value, tuple) else (value,):
                if isinstance(part, Parameters):
                    yield from keys_in_use(part, f"{prefix}{name}.")


def declared(kind: type[Declaration], field: FieldInfo) -> list[Declaration]:
    """The marks of that `kind` in a field's annotation, from the outermost."""
    return [each for each in _parts(*field.metadata, field.annotation) if isinstance(each, kind)]


def _parts(*annotations: object) -> Iterator[object]:
    yield from annotations
    for each in annotations:
        yield from _parts(*reversed(get_args(each)))  # later marks of `Annotated` lie further out
