"""Opens Parquet and Arrow files for the library, which reads their batches as it does any others.

It uses this process's pyarrow, since two Arrow libraries in one process clash.
"""

import os
from collections.abc import Iterator
from typing import Any, Literal

from rangefold.errors import DataError

try:
    import pyarrow
    import pyarrow.ipc
    import pyarrow.parquet
except ImportError as error:
    raise ImportError(
        "reading Parquet and Arrow files needs pyarrow: pip install 'rangefold[arrow]'"
    ) from error

_MAX_BATCH_ROWS = 1 << 14
_COLUMN_BUFFER_BYTES = 1 << 14
# What a cell takes at least once it is decoded, however well it was packed.
_CELL_BYTES = 8


def open_stream(
    path: os.PathLike[str],
    format: Literal["parquet", "ipc_file", "ipc_stream"],
    has_int96_nanoseconds: bool,
    columns: list[int],
    batch_bytes: int,
) -> object:
    """A capsule with a stream of valid batches. See ArrowFile in arrow.hpp."""
    try:
        if format == "parquet":
            schema, batches = _read_parquet(
                path, "ns" if has_int96_nanoseconds else "us", columns, batch_bytes
            )
        elif format == "ipc_stream":
            batches = pyarrow.ipc.open_stream(pyarrow.memory_map(os.fspath(path)))
            schema = batches.schema
        else:
            file = pyarrow.ipc.open_file(pyarrow.memory_map(os.fspath(path)))
            schema, batches = file.schema, map(file.get_batch, range(file.num_record_batches))
    except (pyarrow.ArrowException, OSError, UnicodeError) as error:
        raise DataError(str(error)) from error
    return pyarrow.RecordBatchReader.from_batches(schema, map(_validated, batches)).__arrow_c_stream__()


def _validated(batch: Any) -> Any:
    batch.validate(full=True)
    return batch


def _read_parquet(
    path: os.PathLike[str], int96_unit: str, columns: list[int], batch_bytes: int
) -> tuple[Any, Any]:
    file = pyarrow.parquet.ParquetFile(
        pyarrow.OSFile(os.fspath(path)),
        buffer_size=_COLUMN_BUFFER_BYTES,
        pre_buffer=False,
        coerce_int96_timestamp_unit=int96_unit,
        page_checksum_verification=True,
    )
    fields = [file.schema_arrow.field(column) for column in columns] or list(file.schema_arrow)
    # pyarrow finds columns by name, and takes a dot for a step into a struct.
    all_names = file.schema_arrow.names
    are_plain = len(set(all_names)) == len(all_names) and not any("." in name for name in all_names)
    names = [field.name for field in fields] if columns and are_plain else None

    def batches() -> Iterator[Any]:
        for number in range(file.num_row_groups):
            group = file.metadata.row_group(number)
            row_bytes = max(
                group.total_byte_size // max(group.num_rows, 1), _CELL_BYTES * group.num_columns, 1
            )
            rows = min(1 + batch_bytes // row_bytes, _MAX_BATCH_ROWS)
            for batch in file.iter_batches(rows, row_groups=[number], columns=names, use_threads=False):
                yield batch.select(columns) if columns and not are_plain else batch

    return pyarrow.schema(fields), batches()
