"""The groups of a union, from those of its parts: integer sums exactly, and float sums with one rounding."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pyarrow

from rangefold._results import FIGURES, Summary
from rangefold.dask._merging import merge_value


def merge_groups(
    parts: Sequence[pyarrow.Table],
    model: pyarrow.Schema,
    keys: int,
    figures: Sequence[str],
    sort: str | None,
    limit: int,
) -> pyarrow.Table:
    """The parts have every figure, in the stored types. `model` has the columns of the answer."""
    found: dict[tuple[Any, ...], list[tuple[Any, ...]]] = defaultdict(list)
    for part in parts:
        for row in zip(*map(_cells_of, part.columns), strict=True):
            found[row[:keys]].append(row[keys:])

    chosen = [figure for figure in FIGURES if figure in figures]
    rows = []
    for label in sorted(found, key=lambda label: [(cell is None, cell) for cell in label]):
        pieces = found[label]
        summaries = [
            merge_value([Summary(*piece[first : first + len(FIGURES)]) for piece in pieces])
            for first in range(1, len(pieces[0]), len(FIGURES))
        ]
        cells = (getattr(summary, figure) for summary in summaries for figure in chosen)
        rows.append((*label, sum(piece[0] for piece in pieces), *cells))
    if sort is not None:
        column = _position_of(sort, model.names)
        rows.sort(key=lambda row: (row[column] is not None, row[column]), reverse=True)
    columns = [_array_of([row[at] for row in rows[:limit]], kind) for at, kind in enumerate(model.types)]
    return pyarrow.table(columns, names=model.names)


def _cells_of(column: pyarrow.ChunkedArray) -> list[Any]:
    """A time is its microseconds, which reach further than a datetime."""
    if pyarrow.types.is_decimal(column.type):
        return list(map(int, column.to_pylist()))
    return list((column.cast("int64") if pyarrow.types.is_timestamp(column.type) else column).to_pylist())


def _position_of(name: str, names: list[str]) -> int:
    folded = [own.strip().casefold() for own in names]
    return names.index(name) if name in names else folded.index(name.strip().casefold())


def _array_of(cells: list[Any], kind: pyarrow.DataType) -> pyarrow.Array:
    if pyarrow.types.is_timestamp(kind) or pyarrow.types.is_date(kind):
        return pyarrow.array(cells, pyarrow.timestamp("us", "UTC")).cast(kind)
    if pyarrow.types.is_floating(kind):
        return pyarrow.array(cells, pyarrow.float64())
    if pyarrow.types.is_decimal(kind) or any(
        isinstance(cell, int) and not -(2**63) <= cell < 2**63 for cell in cells
    ):
        return pyarrow.array(cells, pyarrow.decimal128(38, 0))
    if (
        pyarrow.types.is_integer(kind)
        or pyarrow.types.is_temporal(kind)
        or any(isinstance(cell, int) for cell in cells)
    ):
        return pyarrow.array(cells, pyarrow.int64())
    return pyarrow.array(cells, pyarrow.string())
