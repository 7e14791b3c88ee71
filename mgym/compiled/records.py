"""Named records in plain arrays."""

import inspect
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Protocol, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Index = Annotated[int, "unsigned"]
"""A field that is used as an index. A signed one would be checked for wrapping at each use."""

Item_co = TypeVar("Item_co", covariant=True)


class Record:
    """A row of a structured array, declared by annotations of `float`, `int` or `Index`.

    A field of several floats is `Annotated[Floats, count]`.
    """

    dtype: ClassVar[np.dtype[Any]]
    names: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls, floats: type = np.float64) -> None:
        kinds = {float: floats, int: np.int64, Index: np.uint32}
        fields = [
            (name, kinds.get(kind) or (floats, kind.__metadata__))
            for name, kind in inspect.get_annotations(cls).items()
        ]
        cls.dtype = np.dtype((np.record, np.dtype(fields, align=True)))
        cls.names = tuple(name for name, _ in fields)

    @classmethod
    def zeros(cls, *shape: int) -> Any:
        return np.zeros(shape, cls.dtype)

    @classmethod
    def table(cls, sources: Iterable[object], **columns: Iterable[float]) -> Any:
        """A row for each source. A field that is not in `columns` is its attribute of that name."""
        rows = list(sources)
        table = cls.zeros(len(rows))
        for name in cls.names:
            table[name] = list(columns.get(name, (getattr(row, name) for row in rows)))
        return table


class Table(Protocol[Item_co]):
    """A structured array as the type checker should see it; nest it for more axes."""

    @overload
    def __getitem__(self, index: int, /) -> Item_co: ...
    @overload
    def __getitem__(self, rows: slice, /) -> "Table[Item_co]": ...
    @overload
    def __getitem__(self, field: str, /) -> NDArray[Any]: ...
    def __setitem__(self, index: Any, value: Any, /) -> None: ...
    def __len__(self) -> int: ...
