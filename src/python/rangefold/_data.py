"""Whatever users give as rows: files for the library to read, or a stream of batches."""

import importlib.util
import os
import sys
import warnings
from collections.abc import Mapping
from typing import Any, TypeAlias

from rangefold import _core
from rangefold._arrays import to_arrow
from rangefold.errors import ArgumentError, DataError, InputWarning, SkippedRowsWarning

Data: TypeAlias = Any
"""Paths of files or folders, a dict of arrays, a pandas or Polars frame, or any Arrow stream."""


def input_of(data: Data) -> _core.Input:
    paths = data if isinstance(data, (list, tuple)) else [data]
    if paths and all(isinstance(path, (str, os.PathLike)) for path in paths):
        return _core.Input.from_files(paths)
    if _is_instance(data, "pandas", "DataFrame"):
        data = _from_pandas(data)
    elif _is_instance(data, "polars", "LazyFrame"):
        # Only some versions of Polars hand a query's batches over as a stream.
        batches = data.collect_batches() if hasattr(data, "collect_batches") else None
        data = batches if hasattr(batches, "__arrow_c_stream__") else data.collect()
    elif getattr(getattr(data, "dtype", None), "names", None):
        data = {name: data[name] for name in data.dtype.names}

    if hasattr(data, "__arrow_c_stream__"):
        return _core.Input.from_stream(data.__arrow_c_stream__())
    if isinstance(data, Mapping):
        return _input_of_columns(data)
    raise ArgumentError(
        f"data is a path, a dict of arrays, a pandas or Polars frame or an Arrow stream, "
        f"and not {type(data).__name__}"
    )


def report_on(report: _core.Report) -> int:
    """Warns the caller's caller of what was skipped, and returns the number of rows kept."""
    for warning, is_notice in report.warnings:
        warnings.warn(warning, InputWarning if is_notice else SkippedRowsWarning, stacklevel=3)
    return report.rows_kept


def _is_instance(data: Data, module: str, name: str) -> bool:
    """Without importing the module: if nobody has, `data` is none of its objects."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def _has_pyarrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def _from_pandas(frame: Any) -> Data:
    """A named index is data, and an unnamed one is not."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    if not frame.columns.is_unique:
        raise ArgumentError("two columns of the frame have the same name")
    if not _has_pyarrow():
        return dict(frame.items())
    import pyarrow

    try:
        return pyarrow.Table.from_pandas(frame, preserve_index=False)
    except (pyarrow.ArrowException, OverflowError) as error:
        raise DataError(f"the frame cannot be stored: {error}") from error


def _input_of_columns(columns: Mapping[Any, Any]) -> _core.Input:
    for name, column in columns.items():
        if isinstance(column, (str, bytes)) or not hasattr(column, "__len__"):
            raise DataError(f"column {name!r} must be an array or a list, and not {type(column).__name__}")
    lengths = {str(name): len(column) for name, column in columns.items()}
    if len(set(lengths.values())) > 1:
        raise DataError(f"the columns differ in length: {lengths}")

    arrow_columns = [_is_arrow_column(column) for column in columns.values()]
    if any(arrow_columns) and _has_pyarrow():
        import pyarrow

        return input_of(pyarrow.table({str(name): column for name, column in columns.items()}))
    converted = [
        (str(name), *to_arrow(str(name), column.to_list() if is_arrow else column))
        for (name, column), is_arrow in zip(columns.items(), arrow_columns, strict=True)
    ]
    return _core.Input.from_buffers(converted, max(lengths.values(), default=0))


def _is_arrow_column(column: Any) -> bool:
    speaks_arrow = hasattr(column, "__arrow_c_array__") or hasattr(column, "__arrow_c_stream__")
    return speaks_arrow and not _is_instance(column, "pandas", "Series")
