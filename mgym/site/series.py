"""Where a site's series come from: a bundle, a user's file, or pandas."""

import hashlib
from collections.abc import Callable, Mapping
from glob import glob
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BeforeValidator,
    Discriminator,
    InstanceOf,
    PlainSerializer,
    PrivateAttr,
    SerializationInfo,
    Tag,
    WithJsonSchema,
    model_serializer,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from ..files import is_clutter, is_file
from .parameters import UNION_TAGS, Name, Number, Parameters, Positive
from .timezones import TimeZone

BUNDLES_IN_KW = ("fontana/", "cambridge/load_")
"""Their loads have the size that was measured. Others have a mean of 1."""


class Snapshot:
    """A copy of pandas data that compares by its content, as all of a site does."""

    def __init__(self, data: Any) -> None:
        import pandas as pd

        self.table, labels = self._table_of(data)
        content = pd.util.hash_pandas_object(self.table, index=False).to_numpy().tobytes()
        self.digest = hashlib.sha256(labels.encode() + content).hexdigest()

    @staticmethod
    def _table_of(series: Any) -> tuple[Any, str]:
        """With a text of what its values do not show."""
        import pandas as pd

        if not isinstance(series, pd.Series) or not isinstance(series.index, pd.DatetimeIndex):
            raise ValueError("should be a pandas Series with a DatetimeIndex")
        name = "value" if series.name is None else str(series.name)
        table = series.copy().rename(name).rename_axis("time").reset_index()
        return table, f"{name} {series.index.tz}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


def _as_text(value: object) -> object:
    """YAML reads a node's id as a number."""
    return str(value) if isinstance(value, int | float) else value


def _as_pairs(where: object) -> object:
    if not isinstance(where, Mapping):
        raise ValueError("should be columns and their values, such as {pnode_name: WESTERN HUB}")
    return tuple((str(key), str(value)) for key, value in where.items() if value is not None)


def _absolute(file: Path) -> Path:
    return file.expanduser().absolute()


def _snapshot(data: object) -> Snapshot:
    return data if isinstance(data, Snapshot) else Snapshot(data)


ColumnName = Annotated[Name, BeforeValidator(_as_text)]
Filter = Annotated[
    tuple[tuple[str, str], ...],
    BeforeValidator(_as_pairs),
    PlainSerializer(dict),
    WithJsonSchema({"type": "object"}),
]


class OwnFile(Parameters):
    """How any table of a user's is found and read."""

    file: Annotated[Path, AfterValidator(_absolute)] | None = None
    """Relative to the site file. A pattern such as `prices/*.csv` joins several."""
    data: SkipJsonSchema[Annotated[InstanceOf[Snapshot], BeforeValidator(_snapshot)] | None] = None
    """From Python, a pandas Series in place of the file."""
    where: Filter = ()
    """Keeps the rows that have these values, as in `{pnode_name: WESTERN HUB}`. `*` stands for
    any text."""
    timezone: TimeZone | None = None
    """Of stamps that state none: a name such as `Europe/Berlin`, or an offset such as `UTC+1`."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """`dmy`, `mdy` or `ymd`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    modelled: bool | None = None
    """Results then label it so."""

    # Part of its equality, so that nothing cached is served for a file that was edited since.
    _versions: tuple[tuple[Path, int, int], ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.file is None) == (self.data is None):
            raise ValueError("give a file, or from Python, data")
        return self

    @model_serializer(mode="wrap")
    def _nameless_in_fingerprints(
        self, dump: Callable[[Self], Any], info: SerializationInfo
    ) -> Any:
        """Its values count there, and not where they are kept."""
        return "own" if info.context == "fingerprint" else dump(self)

    def model_post_init(self, context: Any) -> None:
        stats = ((path, path.stat()) for path in self.files)
        self._versions = tuple((path, each.st_mtime_ns, each.st_size) for path, each in stats)

    @property
    def files(self) -> list[Path]:
        if self.file is None:
            return []
        # Folders are taken literally up to the first `*`: brackets are common in their names.
        pattern = str(self.file).replace("[", "[[]")
        matches = [self.file] if "*" not in pattern else map(Path, glob(pattern))  # noqa: PTH207
        return sorted(
            path
            for path in matches
            if is_file(path) and (path == self.file or not is_clutter(Path(path.name)))
        )


class TimeSeries(OwnFile):
    """A series of your own. What the file itself makes clear may be left out."""

    column: ColumnName | None = None
    unit: Name | None = None
    """Such as `kW`, `kWh` (per interval), `EUR/MWh`, `W/m2`, `degF` or `p.u.`"""
    stamps: Literal["start", "end"] | None = None
    """Whether a stamp marks the `start` or the `end` of its interval."""
    running_total: bool | None = None
    """The values are a meter's readings, whose rises count."""
    typical_year: bool | None = None
    """The series is laid on the site's days, whatever their year."""
    rated_kw: Positive | None = None
    """The size of the PV or wind plant behind the series, if that is not `peak_kw`."""
    scale: Number | None = None
    """A factor on all values: an exchange rate, or -1 to turn the sign."""
    until: AwareDatetime | None = None
    """Values that end after this time are left out. It needs an offset, as in
    `2025-06-01T00:00+02:00`."""


def spelt_out(given: object) -> object:
    """Pandas data or a path stands for a section with just that."""
    if type(given).__module__.startswith("pandas"):
        return {"data": given}
    return {"file": given} if isinstance(given, Path) else given


_BUNDLED, _OWN = UNION_TAGS[:2]
Series = Annotated[
    Annotated[Name, Tag(_BUNDLED)] | Annotated[TimeSeries, Tag(_OWN)],
    Discriminator(lambda given: _BUNDLED if isinstance(given, str) else _OWN),
    BeforeValidator(spelt_out),
]
"""A bundle's series by its name, or one of the user's own."""
