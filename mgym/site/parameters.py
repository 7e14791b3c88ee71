"""The base of every validated parameter set, and the messages that its mistakes get."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
)
from pydantic_core import ErrorDetails

from ..errors import InputError, suggestion
from .dimensions import MONEY, PRICE, SIZE, UNSCALED


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):  # YAML reads yes, no, on and off as these
        raise ValueError("should be a number, not yes or no")
    return value


def as_whole(given: object) -> object:
    """For a choice among numbers, which pydantic would not take in quotes."""
    return int(str(given)) if str(given).isdecimal() else given


def _not_overflowing(value: float, info: ValidationInfo) -> float:
    """A limit is only compared with, so it may be as large as it likes."""
    if abs(value) > LARGEST and not re.search("limit|up_to|ramp", info.field_name or ""):
        raise ValueError(f"is so large that a bill would overflow. Keep it below {LARGEST:g}")
    return value


LARGEST = 1e100
"""Of a price, a power or any other number. The product of three such is still finite."""
Number = Annotated[float, BeforeValidator(_no_truth_value), AfterValidator(_not_overflowing)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
"""A key of a site that is one of these three must add its dimension, as those below do."""
Size = Annotated[NonNegative, SIZE]
PositiveSize = Annotated[Positive, SIZE]
Price = Annotated[NonNegative, PRICE]
Money = Annotated[NonNegative, MONEY]
Celsius = Annotated[Number, UNSCALED]
Hours = Annotated[NonNegative, UNSCALED]
Factor = Annotated[NonNegative, UNSCALED]
Share = Annotated[Number, Field(ge=0, le=1), UNSCALED]
Correlation = Annotated[Number, Field(ge=0, lt=1), UNSCALED]
Efficiency = Annotated[Number, Field(gt=0, le=1), UNSCALED]
Count = Annotated[int, BeforeValidator(_no_truth_value), Field(ge=1)]
Whole = Annotated[int, BeforeValidator(_no_truth_value), Field(ge=0)]
Bus = Whole
Name = Annotated[str, Field(min_length=1)]

UNION_TAGS = ("<bundled>", "<own>", "<hours>", "<billed>", "<number>", "<series>")
"""Pydantic puts them into the path of a mistake, where they would only puzzle."""


class Parameters(BaseModel):
    """Frozen and validated. Unknown keys, infinities and NaN are refused."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any], source: str) -> Self:
        """Validate `values`; a mistake raises an `InputError` that starts with `source`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            # A misspelt key also shows as a missing one; the spelling is the cause.
            first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
            raise InputError(f"{source}: {_explain(cls, first)}") from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with `changes`, which go by key.

        A mapping changes only the values or the named assets in it, and a list replaces the list.

        Raises:
            InputError: If a key is unknown, or a value is not valid.
        """
        source = type(self).__name__
        return self.from_mapping(merged(self._as_given(), changes, source), source)

    def _as_given(self) -> dict[str, Any]:
        """Values that validate to an equal section."""
        return self.model_dump()

    def _require_order(self, low: str, high: str) -> None:
        least, most = getattr(self, low), getattr(self, high)
        if least > most:
            raise ValueError(f"{low} ({least:g}) should be at most {high} ({most:g})")

    def _require_one_of(self, first: str, second: str) -> None:
        if (getattr(self, first) is None) == (getattr(self, second) is None):
            raise ValueError(f"give either {first} or {second}, and set the other to null")


def merged(base: Mapping[str, Any], changes: Mapping[str, Any], source: str) -> dict[str, Any]:
    """`base` with `changes`, by the rules of a site file's `extends`.

    Raises:
        InputError: If a change names an asset that `base` lacks. It starts with `source`.
    """
    result = dict(base)
    for key, value in changes.items():
        old = result.get(key)
        if isinstance(value, Mapping) and isinstance(old, Mapping) and not _new_series(value):
            result[key] = merged(old, value, source)
        elif isinstance(value, Mapping) and _are_assets(old) and "name" not in value:
            result[key] = _merged_by_name(result[key], value, f"{source}: {key}")
        else:
            result[key] = value
    return result


def _new_series(section: Mapping[str, Any]) -> bool:
    """Another file must not inherit the unit or the time zone of the one before."""
    return "file" in section or "data" in section


def _are_assets(values: object) -> bool:
    listed = values if isinstance(values, list | tuple) else ()
    return bool(listed) and all(isinstance(each, Mapping) and "name" in each for each in listed)


def _merged_by_name(assets: Any, changes: Mapping[str, Any], source: str) -> list[Any]:
    by_name = {str(asset["name"]): asset for asset in assets}
    for name in changes:
        if name not in by_name:
            raise InputError(
                f"{source} has no '{name}' to change. {suggestion(str(name), by_name)}"
            )
    return [each for each in merged(by_name, changes, source).values() if each is not None]


def _explain(root: type[Parameters], error: ErrorDetails) -> str:
    path, given = tuple(key for key in error["loc"] if key not in UNION_TAGS), error["input"]
    field = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".")
    reason = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    match error["type"]:
        case "extra_forbidden":
            return f"unknown key '{field}'. {suggestion(str(path[-1]), _keys_at(root, path[:-1]))}"
        case "missing":
            return f"'{field}' is missing."
        case "float_parsing" | "invalid_key" if re.fullmatch(r"-?\d*,?\d+", str(given)):
            return f"{field} has a number with a comma. Write it with a point, as in 0.30."
        case "model_type":
            return f"{field} should be a section of keys and values, not {given!r:.100}."
        case "tuple_type":
            return f"{field} should be a list, each entry starting with '- '."
        case "value_error":
            reason = reason.removesuffix(".")
            return f"{field}: {reason}." if field else f"{reason}."
    return f"{field} is {given!r:.100}, but {reason[0].lower()}{reason[1:]}."


def _keys_at(section: type[Parameters], path: tuple[int | str, ...]) -> list[str]:
    sections = [section]
    for key in (each for each in path if isinstance(each, str)):
        fields = (each.model_fields[key] for each in sections if key in each.model_fields)
        sections = [inner for field in fields for inner in sections_in(field.annotation)]
    return list({name: None for each in sections for name in each.model_fields})


def sections_in(annotation: object) -> Iterator[type[Parameters]]:
    if isinstance(annotation, type) and issubclass(annotation, Parameters):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)
