"""Rows on their way out."""

from collections.abc import Callable, Iterator
from datetime import datetime, timezone
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from rangefold import _core
from rangefold._arrays import to_numpy


class Rows:
    """The rows of an answer, streamed in constant memory.

    It is an Arrow C stream: `pyarrow.table(rows)`, `polars.DataFrame(rows)` and DuckDB read it. It can be
    read any number of times, always from the commit that was asked, and after the index is closed. While it
    lives, the pages of that commit keep their room on the disk.
    """

    def __init__(self, ask: Callable[[], _core.Result], *, stored: bool = False, zoned: bool = False) -> None:
        self._ask = ask
        self._zoned = zoned
        self._stored = stored
        # Asked at once, so that a bad question fails where it is written.
        self._unread = [ask()]
        self._fields = self._unread[0].fields(stored)

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return [name for name, _ in self._fields]

    def as_stored(self) -> "Rows":
        """The same rows as int64, float64, microseconds in UTC, strings and booleans, whatever went in."""
        return Rows(self._ask, stored=True)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """A new stream of the rows, in a capsule. The consumer casts, if it wants another schema."""
        return self._result().take_stream(self._stored)

    def batches(self) -> Iterator[dict[str, NDArray[Any]]]:
        """Some thousands of rows at a time, as a NumPy array a column; a masked one where cells are blank."""
        batches = self._result().take_batches(self._stored)
        while batch := batches.next():
            rows, columns = batch
            yield {
                name: to_numpy(format, rows, buffers)
                for (name, format), buffers in zip(self._fields, columns, strict=True)
            }

    def to_numpy(self) -> dict[str, NDArray[Any]]:
        """All the rows, as `batches` gives them."""
        pieces = {name: [to_numpy(format, 0, [b"", b"", b""])] for name, format in self._fields}
        for batch in self.batches():
            for name, array in batch.items():
                pieces[name].append(array)
        return {
            name: (np.ma if any(map(np.ma.isMaskedArray, arrays)) else np).concatenate(arrays)
            for name, arrays in pieces.items()
        }

    def to_pandas(self) -> Any:
        """All the rows as a pandas frame. Needs pyarrow. Integers and booleans with blanks stay exact."""
        import pyarrow

        table = pyarrow.table(self)
        return frame_of(table, {name for name in table.column_names if table[name].null_count})

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """A dict for each row, with None for a blank. Far slower than reading by columns."""
        zones = [_zone_of(format) if self._zoned else None for _, format in self._fields]
        for batch in self.batches():
            for cells in zip(*map(_cells_of, batch.values(), zones), strict=True):
                yield dict(zip(batch, cells, strict=True))

    def __repr__(self) -> str:
        return f"<rangefold.Rows of {', '.join(map(repr, self.columns))}>"

    def _result(self) -> _core.Result:
        try:
            return self._unread.pop()
        except IndexError:
            return self._ask()


def frame_of(table: Any, nullable: set[str]) -> Any:
    """An Arrow table as a pandas frame, in which those integer and boolean columns can hold blanks."""
    import pandas
    import pyarrow

    def nullable_type(arrow_type: Any) -> Any:
        if pyarrow.types.is_boolean(arrow_type):
            return pandas.BooleanDtype()
        if pyarrow.types.is_integer(arrow_type):
            return pandas.api.types.pandas_dtype(
                str(arrow_type).replace("uint", "UInt").replace("int", "Int")
            )
        return None

    return pandas.DataFrame(
        {
            name: column.to_pandas(types_mapper=nullable_type if name in nullable else None)
            for name, column in zip(table.column_names, table.columns, strict=True)
        }
    )


def _zone_of(format: str) -> ZoneInfo | None:
    """That of an Arrow timestamp, if it has a name and is not UTC."""
    name = format[4:] if format.startswith("ts") else ""
    return ZoneInfo(name) if name[:1].isalpha() and name != "UTC" else None


def _cells_of(array: NDArray[Any], zone: ZoneInfo | None) -> list[Any]:
    if zone is not None:
        return [
            cell.replace(tzinfo=timezone.utc).astimezone(zone) if isinstance(cell, datetime) else cell
            for cell in array.astype("M8[us]").tolist()
        ]
    # tolist() would turn nanoseconds into bare integers.
    if array.dtype in ("M8[ns]", "m8[ns]"):
        return [None if cell is np.ma.masked else cell for cell in array]
    return list(array.tolist())
