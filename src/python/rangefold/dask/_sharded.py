"""Questions to a sharded index."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import dask
import dask.dataframe
import numpy as np
import pyarrow
from dask.dataframe.utils import clear_known_categories
from numpy.typing import NDArray

from rangefold import _core
from rangefold._conditions import BoxBatch, Conditions, Relation, Where
from rangefold._index import Index
from rangefold._options import Names, StrPath, limit_of, names_of, parts_of, plan_of, resources_of
from rangefold._reader import figures_of, keys_to_group_by
from rangefold._results import FIGURES, Schema, Stats, Summary
from rangefold._rows import Rows, frame_of
from rangefold.dask._groups import merge_groups
from rangefold.dask._manifest import Manifest, Shard
from rangefold.dask._merging import merge

Answer = TypeVar("Answer")

# Where a shard lies relative to a box.
_CROSSING, _INSIDE = 1, 2


class ShardedIndex:
    """An index in shards, which never changes. Conditions are those of `rangefold.Index`.

    A shard outside the box is skipped, one wholly inside is answered from the manifest, and the rest are
    searched by Dask tasks. It pickles by its path.
    """

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path).absolute()
        manifest = Manifest.read(self.path)
        self._columns = manifest.columns
        self._first = self.path / manifest.shards[0].folder
        self._shards = [shard for shard in manifest.shards if shard.stats.count > 0]
        self._extents = [shard.bounds for shard in self._shards]
        with Index(self._first, frozen=True) as first:
            self.schema: Schema = first.schema
            self._all = first._snapshot().box()

    @property
    def shards(self) -> list[Path]:
        """The shards' folders. Each is an ordinary index, to be opened as frozen."""
        return [self.path / shard.folder for shard in self._shards]

    def __len__(self) -> int:
        return sum(shard.stats.count for shard in self._shards)

    def count(self, /, *where: Where, relation: Relation = "intersects", **conditions: Any) -> int:
        """The number of matching rows."""
        given = Conditions.of(self._all, where, relation, conditions)
        inside, crossing = self._place(given)
        counts = self._ask_each(
            crossing, lambda shard: shard.count(given.on(shard.box()), plan_of("automatic"))
        )
        return sum(counts) + sum(shard.stats.count for shard in inside)

    def stats(self, /, *where: Where, relation: Relation = "intersects", **conditions: Any) -> Stats:
        """The count, and a summary of each value."""
        given = Conditions.of(self._all, where, relation, conditions)
        inside, crossing = self._place(given)
        figures = self._ask_each(
            crossing, lambda shard: shard.stats(given.on(shard.box()), parts_of(None), plan_of("automatic"))
        )
        found = [Stats._of(part, self.schema.values) for part in figures]
        nothing = {
            name: Summary(0, 0 if self.schema.columns[name] == "int" else 0.0, None, None, None)
            for name in self.schema.values
        }
        return merge([Stats(0, nothing), *found, *(shard.stats for shard in inside)])

    def group(
        self,
        by: Names,
        /,
        *where: Where,
        relation: Relation = "intersects",
        only: Names | None = None,
        sort: str | None = None,
        limit: int | None = None,
        **conditions: Any,
    ) -> pyarrow.Table:
        """The groups of `rangefold.Index.group`. Those of all shards are merged in the client's memory."""
        given = Conditions.of(self._all, where, relation, conditions)
        keys, figures = keys_to_group_by(by, self._all), figures_of(only)

        def groups(shard: _core.Snapshot, asked: list[str], ranking: str | None = None) -> Rows:
            box, resources = given.on(shard.box()), resources_of({"threads": 1})
            return Rows(lambda: shard.group(box, keys, asked, ranking, limit_of(None), resources))

        # Naming the columns reads no row, and refuses a bad question before any task runs.
        model = _ask_shard(
            self._first,
            lambda shard: pyarrow.RecordBatchReader.from_stream(groups(shard, figures, sort)).schema,
        )
        inside, crossing = self._place(given)
        parts = self._ask_each(
            inside + crossing, lambda shard: pyarrow.table(groups(shard, list(FIGURES)).as_stored())
        )
        folded = [figure.strip().lower() for figure in figures]
        return merge_groups(parts, model, len(keys), folded, sort, limit_of(limit))

    def count_many(
        self, /, *where: Where, relation: Relation = "intersects", **conditions: Any
    ) -> NDArray[np.int64]:
        """A count for each box, with one task a shard. It takes a byte for each pair of a box and a shard."""
        batch = BoxBatch.of(Conditions.of(self._all, where, relation, conditions))
        placements = batch.on(self._all).place(self._extents).reshape(batch.size, len(self._shards))
        counts = np.zeros(batch.size, dtype=np.int64)
        asked, tasks = [], []
        for shard, placement in zip(self._shards, placements.T, strict=True):
            counts[placement == _INSIDE] += shard.stats.count
            if (crossing := np.flatnonzero(placement == _CROSSING)).size:
                asked.append(crossing)
                tasks.append(self._task(shard, functools.partial(_count_batch, batch.take(crossing))))
        for crossing, found in zip(asked, dask.compute(*tasks), strict=True):
            counts[crossing] += found
        return counts

    def query(
        self,
        /,
        *where: Where,
        relation: Relation = "intersects",
        columns: Names | None = None,
        **conditions: Any,
    ) -> Any:
        """The matching rows as a lazy Dask frame, with a partition for each shard that may have some."""
        given = Conditions.of(self._all, where, relation, conditions)
        inside, crossing = self._place(given)
        paths = [self.path / shard.folder for shard in inside + crossing]
        return frame_of_rows(
            paths, self._first, self._columns if columns is None else names_of(columns), given
        )

    def __reduce__(self) -> tuple[Callable[..., "ShardedIndex"], tuple[str]]:
        return ShardedIndex, (str(self.path),)

    def __repr__(self) -> str:
        return (
            f"<rangefold.dask.ShardedIndex {str(self.path)!r}: {len(self):,} rows "
            f"in {len(self._shards)} shards, keys={self.schema.keys}, values={self.schema.values}>"
        )

    def _place(self, conditions: Conditions) -> tuple[list[Shard], list[Shard]]:
        """The shards inside the box, and those that cross it."""
        placements = conditions.on(self._all).place(self._extents)
        inside, crossing = np.flatnonzero(placements == _INSIDE), np.flatnonzero(placements == _CROSSING)
        return [self._shards[number] for number in inside], [self._shards[number] for number in crossing]

    def _task(self, shard: Shard, question: Callable[[_core.Snapshot], object]) -> Any:
        return dask.delayed(_ask_shard, pure=False)(self.path / shard.folder, question)

    def _ask_each(self, shards: list[Shard], question: Callable[[_core.Snapshot], Answer]) -> list[Answer]:
        return list(dask.compute(*(self._task(shard, question) for shard in shards)))


def open(path: StrPath) -> ShardedIndex:
    """Opens a sharded index, as its manifest is now."""
    return ShardedIndex(path)


def frame_of_rows(
    shards: list[Path], model: Path, columns: list[str], conditions: Conditions | None = None
) -> Any:
    """A Dask frame of what a query finds in the shards. Any shard can be the `model` for its columns."""

    def read(path: Path, limit: int | None = None) -> Any:
        with Index(path, frozen=True) as index:
            shard, schema = index._snapshot(), index.schema
            box = conditions.on(shard.box()) if conditions else shard.box()
            table = pyarrow.table(
                Rows(lambda: shard.query(box, columns, limit_of(limit), plan_of("automatic")))
            )
            # Every partition must have the same types, whether or not it has blanks.
            filled = {"_id", schema.id, *([] if schema.keep_missing else schema.keys)}
            return frame_of(table, set(table.column_names) - filled)

    empty = read(model, limit=0)
    if not shards:
        return dask.dataframe.from_pandas(empty, npartitions=1)
    return dask.dataframe.from_map(read, shards, meta=clear_known_categories(empty), enforce_metadata=False)


def _ask_shard(path: Path, question: Callable[[_core.Snapshot], Answer]) -> Answer:
    # LMDB's locks do not work across hosts, and nobody writes to a shard.
    with Index(path, frozen=True) as index:
        return question(index._snapshot())


def _count_batch(batch: BoxBatch, snapshot: _core.Snapshot) -> NDArray[np.int64]:
    return snapshot.count_many(batch.on(snapshot.box()), plan_of("automatic"), 1)
