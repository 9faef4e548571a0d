"""Parquet files as an Arrow stream, in constant memory."""

import os
from collections.abc import Iterator
from typing import Any

from rangefold.errors import DataError

_BATCH_BYTES = 1 << 20
_MAX_BATCH_ROWS = 1 << 14
_COLUMN_BUFFER_BYTES = 1 << 16


def is_parquet(path: str) -> bool:
    """A folder counts as a data set. A pipe is left unread, and a file that cannot be read to the library."""
    if os.path.isdir(path):
        return any(name.endswith(".parquet") for _, _, names in os.walk(path) for name in names)
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(4) == b"PAR1" and file.seek(-4, os.SEEK_END) > 0 and file.read() == b"PAR1"


def read_parquet(paths: list[str]) -> Any:
    """Files or one folder, with the columns of the first file and those of folders named like `year=2020`."""
    import pyarrow
    import pyarrow.dataset

    try:
        dataset = pyarrow.dataset.dataset(paths if len(paths) > 1 else paths[0], partitioning="hive")
    except pyarrow.ArrowException as error:
        raise DataError(f"the Parquet data cannot be read: {error}") from error
    batches = (batch for file in dataset.get_fragments() for batch in _batches_of(file, dataset.schema))
    return pyarrow.RecordBatchReader.from_batches(dataset.schema, batches)


def _batches_of(fragment: Any, schema: Any) -> Iterator[Any]:
    import pyarrow
    import pyarrow.dataset
    import pyarrow.parquet

    constants = pyarrow.dataset.get_partition_keys(fragment.partition_expression)

    def column_of(batch: Any, field: Any) -> Any:
        if field.name in batch.schema.names:
            return batch.column(field.name).cast(field.type)
        return pyarrow.repeat(pyarrow.scalar(constants.get(field.name), field.type), len(batch))

    # A data set's own scan decodes at least a whole row group ahead, and a file may be one row group.
    with pyarrow.parquet.ParquetFile(
        fragment.path, buffer_size=_COLUMN_BUFFER_BYTES, pre_buffer=False
    ) as file:
        for number in range(file.num_row_groups):
            group = file.metadata.row_group(number)
            rows = min(1 + _BATCH_BYTES * group.num_rows // max(group.total_byte_size, 1), _MAX_BATCH_ROWS)
            for batch in file.iter_batches(rows, row_groups=[number], use_threads=False):
                if batch.schema == schema:
                    yield batch
                else:
                    yield pyarrow.record_batch([column_of(batch, field) for field in schema], schema=schema)
