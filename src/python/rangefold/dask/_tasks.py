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
from rangefold.dask._routing import Split, keys_of, route
from rangefold.errors import DataError

SHARD_COLUMN = "_rangefold_shard"


@dataclass(frozen=True)
class Survey:
    """Of a partition's rows that have all their keys."""

    rows: int
    sample: NDArray[np.float64]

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
    key_columns: list[int]
    key_types: list[str]
    numbers_rows: bool
    options: dict[str, Any]

    def survey(self, partition: Any, sample_rows: int) -> Survey:
        keys = keys_of(partition, self.key_columns, self.key_types)
        kept = keys[~np.isnan(keys).any(axis=1)]
        return Survey(
            len(kept), np.random.default_rng(0).choice(kept, min(sample_rows, len(kept)), replace=False)
        )

    def label(self, partition: Any, split: Split | int, ids: range) -> Any:
        """Adds each row's shard, and its id."""
        keys = keys_of(partition, self.key_columns, self.key_types)
        is_kept = ~np.isnan(keys).any(axis=1)
        if is_kept.sum() != len(ids):
            raise DataError("the frame gave other rows when it was computed again: persist it first")
        labels = {"_id": ids.start - 1 + is_kept.cumsum()} if self.numbers_rows else {}
        return partition.reset_index(drop=True).assign(**labels, **{SHARD_COLUMN: route(keys, split)})

    def build(self, partition: Any) -> BuiltShard:
        path = self.folder / f"{uuid.uuid4().hex}.rf"
        source = input_of(partition.reset_index(drop=True))
        roles = new_roles_of(self.options | ({"id": "_id"} if self.numbers_rows else {}))
        building = _core.BuildOptions(layout_of(self.options), resources_of(self.options), False)
        schema = _core.plan_schema(source, roles, None)
        report = _core.build_from_input(path, source, schema, input_options_of(self.options), building)
        with Index(path, frozen=True) as index:
            shard = Shard.of(index, self.folder.parent)
            return BuiltShard(shard, index.schema, len(partition) - report.rows_kept, report.warnings)
