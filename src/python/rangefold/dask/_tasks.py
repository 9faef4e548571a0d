"""What the workers do in a build. Every task may run twice, as it does when a worker is lost."""

import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rangefold import _core
from rangefold._data import input_of
from rangefold._index import Index
from rangefold._options import input_options_of, layout_of, new_roles_of, resources_of
from rangefold._results import Schema
from rangefold.dask._manifest import Shard
from rangefold.dask._routing import Split, route
from rangefold.errors import DataError

SHARD_COLUMN = "_rangefold_shard"


@dataclass(frozen=True)
class Survey:
    """Of a partition's rows that are kept."""

    rows: int
    sample: NDArray[np.float64]
    has_text_id: bool

    def weights(self) -> NDArray[np.float64]:
        return np.full(len(self.sample), self.rows / max(len(self.sample), 1))


@dataclass(frozen=True)
class BuiltShard:
    shard: Shard
    schema: Schema
    rows_skipped: int
    warnings: list[str]


@dataclass(frozen=True)
class Job:
    """`folder` is this build's own, below the index's. With `numbers_rows`, the ids are made here."""

    folder: Path
    numbers_rows: bool
    options: dict[str, Any]

    def survey(self, partition: Any, sample_rows: int) -> Survey:
        sample = sample_of(partition, self.options, sample_rows)
        id_column = sample.schema.id_column()
        has_text_id = id_column is not None and sample.schema.columns()[id_column].type == "text"
        return Survey(sample.report.rows_kept, _keys_in(sample)[1], has_text_id)

    def label(self, partition: Any, split: Split | int, ids: range) -> Any:
        """Adds each row's shard, and its id. Rows that will be skipped go to the first shard."""
        kept, keys = _keys_in(sample_of(partition, self.options, len(partition)))
        if len(kept) != len(ids):
            raise DataError("the frame gave other rows when it was computed again: persist it first")
        row_ids, shards = np.zeros((2, len(partition)), dtype=np.int64)
        row_ids[kept], shards[kept] = np.arange(ids.start, ids.stop), route(keys, split)
        labels = {"_id": row_ids} if self.numbers_rows else {}
        return partition.reset_index(drop=True).assign(**labels, **{SHARD_COLUMN: shards})

    def build(self, partition: Any) -> BuiltShard:
        path = self.folder / f"{uuid.uuid4().hex}.rf"
        source = input_of(partition.reset_index(drop=True))
        roles = new_roles_of(self.options | ({"id": "_id"} if self.numbers_rows else {}))
        how = input_options_of(self.options), layout_of(self.options), resources_of(self.options)
        report = _core.build(path, source, roles, *how, False)
        with Index(path, frozen=True) as index:
            shard = Shard.of(index, self.folder.parent)
            return BuiltShard(
                shard, index.schema, len(partition) - report.rows_kept, [text for text, _ in report.warnings]
            )


def sample_of(frame: Any, options: dict[str, Any], rows: int) -> _core.Sample:
    """Some rows of a pandas frame, read as its shard's build will read them."""
    how = input_options_of(options), resources_of(options | {"progress": None})
    return _core.Sample.of(input_of(frame.reset_index(drop=True)), new_roles_of(options), rows, *how)


def _keys_in(sample: _core.Sample) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    positions, keys = sample.rough_keys()
    return positions, keys.reshape(len(positions), len(sample.schema.keys()))
