"""What happens at times of its own: charging sessions, and outages of the grid."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Discriminator, InstanceOf, Tag, model_validator
from pydantic.json_schema import SkipJsonSchema

from .parameters import UNION_TAGS, Name, Parameters, Positive
from .series import ColumnName, OwnFile, Snapshot, spelt_out

HOURS_A_YEAR = 8760


class TableSnapshot(Snapshot):
    @staticmethod
    def _table_of(data: Any) -> tuple[Any, str]:
        import pandas as pd

        if not isinstance(data, pd.DataFrame):
            raise ValueError("should be a pandas DataFrame")
        table = data.rename(columns=str).reset_index(drop=isinstance(data.index, pd.RangeIndex))
        return table, str(table.dtypes.to_dict())


def _snapshot(data: object) -> Snapshot:
    return data if isinstance(data, TableSnapshot) else TableSnapshot(data)


class EventFile(OwnFile):
    data: SkipJsonSchema[Annotated[InstanceOf[Snapshot], BeforeValidator(_snapshot)] | None] = None
    """From Python, a pandas DataFrame in place of the file."""


class SessionFile(EventFile):
    """A table with a row for each session. Name only the columns that mgym does not find."""

    arrival: ColumnName | None = None
    departure: ColumnName | None = None
    """When it really left, or for how long it stayed."""
    stated_departure: ColumnName | None = None
    """When its driver said it would. Without this column, that is the real departure."""
    energy: ColumnName | None = None
    """What its driver asked for, or else what it took."""
    charger: ColumnName | None = None
    """Without this column, each session takes the first charger that is free."""
    unit: Name | None = None
    """Of the energy, if the file states none."""


class OutageFile(EventFile):
    """A table with a row for each outage. Name only the columns that mgym does not find."""

    start: ColumnName | None = None
    end: ColumnName | None = None
    """When it ended, or how long it lasted."""


class DrawnOutages(Parameters):
    """Modelled: in each step, one begins or ends with a fixed chance. Or give a file of them."""

    per_year: Positive
    mean_hours: Positive

    @model_validator(mode="after")
    def _leaves_time_on_the_grid(self) -> Self:
        if self.per_year * self.mean_hours >= HOURS_A_YEAR:
            raise ValueError("they would last all year. For that, set grid.island")
        return self


def _is_own(given: object) -> bool:
    return isinstance(given, OwnFile) or (
        isinstance(given, Mapping) and not {"file", "data"}.isdisjoint(given)
    )


_BUNDLED, _OWN = UNION_TAGS[:2]
Sessions = Annotated[
    Annotated[Name, Tag(_BUNDLED)] | Annotated[SessionFile, Tag(_OWN)],
    Discriminator(lambda given: _BUNDLED if isinstance(given, str) else _OWN),
    BeforeValidator(spelt_out),
]
Outages = Annotated[
    Annotated[DrawnOutages, Tag(_BUNDLED)] | Annotated[OutageFile, Tag(_OWN)],
    Discriminator(lambda given: _OWN if _is_own(given) else _BUNDLED),
    BeforeValidator(spelt_out),
]
