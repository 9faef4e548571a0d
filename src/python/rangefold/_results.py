"""The answers that are more than a number."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rangefold import _core
from rangefold._bounds import EPOCH, MICROSECOND
from rangefold.errors import ArgumentError

FIGURES = ("count", "sum", "min", "max", "mean")
Key: TypeAlias = int | float | str | datetime.datetime | np.datetime64
ColumnType: TypeAlias = Literal["int", "float", "time", "text", "bool"]


def key_of(number: float | str | None, column_type: str) -> Key | None:
    """A time becomes a datetime in UTC, or a datetime64 outside the years 1 to 9999."""
    if number is None or column_type != "time":
        return number
    try:
        return EPOCH + int(number) * MICROSECOND
    except OverflowError:
        return np.datetime64(int(number), "us")


@dataclass(frozen=True)
class Summary:
    """One value over the matching rows that have it. An integer sum is exact.

    What `only` left out is None, or for the count and the sum 0.
    """

    count: int
    sum: int | float
    min: int | float | None
    max: int | float | None
    mean: float | None


@dataclass(frozen=True)
class Stats:
    """The number of matching rows, and a summary of each value: `stats["mag"].mean`."""

    count: int
    values: dict[str, Summary]

    def __getitem__(self, value: str) -> Summary:
        if value in self.values:
            return self.values[value]
        alike = [name for name in self.values if name.strip().casefold() == str(value).strip().casefold()]
        if len(alike) != 1:
            raise _UnknownValueError(f"there is no value {value!r}; the index has {list(self.values)}")
        return self.values[alike[0]]

    @staticmethod
    def _of(found: tuple[int, list[Any]], names: Sequence[str]) -> "Stats":
        count, summaries = found
        return Stats(count, {name: Summary(*parts) for name, parts in zip(names, summaries, strict=True)})


class _UnknownValueError(ArgumentError, KeyError):
    pass


@dataclass(frozen=True)
class Schema:
    """The columns with their types, and their roles. The columns of `boxes` are among `keys`."""

    columns: dict[str, ColumnType]
    keys: list[str]
    values: list[str]
    id: str | None
    boxes: dict[str, tuple[str, str]]
    wrap: dict[str, tuple[float, float]]
    keep_missing: bool = False

    @staticmethod
    def _of(schema: _core.Schema) -> "Schema":
        columns, dimensions, id_column = schema.columns(), schema.dimensions(), schema.id_column()
        names = [column.name for column in columns]
        return Schema(
            columns={column.name: column.type for column in columns},
            keys=[names[key] for key in schema.keys()],  # noqa: SIM118 (it is no dict)
            values=schema.value_names(),
            id=None if id_column is None else names[id_column],
            boxes={
                side.name: (names[side.low_column], names[side.high_column])
                for side in dimensions
                if side.low_column != side.high_column
            },
            wrap={dimension.name: dimension.circle for dimension in dimensions if dimension.circle},
            keep_missing=schema.keeps_missing(),
        )


@dataclass(frozen=True)
class Layout:
    """What changes speed and size, never an answer. `build(..., **vars(layout))` uses one."""

    cluster: str
    trees: list[list[str]] | None
    sums: list[str] | None
    fanout: int
    overlap: bool
    rollups: str | None = None

    @staticmethod
    def _of(layout: _core.Layout) -> "Layout":
        return Layout(*layout.fields())


@dataclass(frozen=True)
class Rollup:
    """Counts and sums for each distinct tuple of some keys. With `slabs`, the first is in so many ranges."""

    keys: list[str]
    slabs: int
    tuples: int


@dataclass(frozen=True)
class Info:
    """What an index holds. `bounds` has each key's least and greatest, or None if no row has the key.

    `missing` has the number of rows that lack each key, and `rollups` those of the largest run.
    """

    rows: int
    schema: Schema
    layout: Layout
    bounds: dict[str, tuple[Key | None, Key | None]]
    bytes_by_part: dict[str, int]
    file_bytes: int
    commit: int
    format_version: int
    missing: dict[str, int] = field(default_factory=dict)
    rollups: list[Rollup] = field(default_factory=list)


@dataclass(frozen=True)
class Explanation:
    """A count, with the searches that answered it and the pages that they visited."""

    count: int
    row_tree_searches: int
    range_tree_searches: int
    pages_read: int
    rollup_searches: int = 0


@dataclass(frozen=True, eq=False)
class Grid:
    """Counts with an axis for each key, and each key's edges: one more than its bins.

    With a value there are its `sums`, of Python integers if int64 cannot hold them, and its `means`, which
    are NaN where no row has it.
    """

    counts: NDArray[np.int64]
    edges: dict[str, NDArray[Any]]
    sums: NDArray[Any] | None = None
    means: NDArray[np.float64] | None = None


@dataclass(frozen=True)
class SalvageReport:
    """Without the catalog, `rows_lost` is None and deleted rows may be among those saved."""

    rows_saved: int
    rows_lost: int | None
    may_hold_deleted_rows: bool
    faults: list[str]


@dataclass(frozen=True)
class Trial:
    """Means for one box on the sample. The size is an estimate for all the rows."""

    layout: Layout
    count_seconds: float
    sum_seconds: float
    count_pages: float
    size_bytes: int
    rollups: int = 0


@dataclass(frozen=True)
class Advice:
    """The smallest of the layouts that are about as fast as the fastest, and all that were tried."""

    layout: Layout
    trials: list[Trial]
