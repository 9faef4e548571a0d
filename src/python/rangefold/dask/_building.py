"""Builds the shards in parallel, and publishes them."""

import functools
import math
import shutil
import uuid
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dask
import dask.dataframe
import numpy as np

from rangefold._options import BuildOptions, StrPath, layout_of, require_known
from rangefold.dask._manifest import DRAFT_PREFIX, FILE_NAME, Manifest
from rangefold.dask._routing import divide
from rangefold.dask._sharded import ShardedIndex, frame_of_rows
from rangefold.dask._tasks import SHARD_COLUMN, BuiltShard, Job, sample_of
from rangefold.errors import (
    ArgumentError,
    DamagedError,
    DataError,
    DuplicateIdError,
    ExistsError,
    SkippedRowsWarning,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FOLDER_PREFIX = "shards-"
_ROWS_PER_SHARD = 10_000_000
_SHARDS_OF_A_SMALL_FRAME = 16
_SAMPLE_ROWS = 4_000_000
_SAMPLE_ROWS_PER_PARTITION = 10_000


def build(
    path: StrPath,
    frame: Any,
    *,
    shards: int | None = None,
    force: bool = False,
    **options: "Unpack[BuildOptions]",
) -> ShardedIndex:
    """Creates a sharded index of a Dask frame in the folder `path`, which every worker must see.

    The frame is computed twice: to sample its keys, and to shuffle each row to its shard. By default there
    is a shard for every ten million rows, and at least one for each partition, up to 16. The other arguments
    are those of `rangefold.build`; `memory` and `threads` (by default 1) hold for each shard.
    """
    require_known(options, BuildOptions)
    if not isinstance(frame, dask.dataframe.DataFrame):
        raise ArgumentError(f"a sharded build takes a Dask frame, and not {type(frame).__name__}")
    if shards is not None and shards < 1:
        raise ArgumentError(f"shards cannot be {shards}")
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    root = Path(path).absolute()
    job = _plan(root, frame, {"threads": 1, **options})
    replaced = _claim(root, force)

    job.folder.mkdir(parents=True)
    try:
        manifest = _manifest_of(job, _build_shards(job, frame, shards))
    except BaseException:
        shutil.rmtree(job.folder, ignore_errors=True)
        raise
    manifest.publish(root, force)

    # Empty shards go, and so does what the earlier runs of a task left behind.
    unused = set(job.folder.iterdir()) - {root / shard.folder for shard in manifest.shards}
    for folder in replaced | unused:
        shutil.rmtree(folder, ignore_errors=True)
    return ShardedIndex(root)


def _plan(root: Path, frame: Any, options: dict[str, Any]) -> Job:
    """Refuses bad roles and options before any task runs."""
    if not options.get("keys") and not options.get("boxes"):
        raise ArgumentError("a sharded index needs `keys` or `boxes`")
    layout_of(options)
    numbers_rows = sample_of(frame._meta, options, 0).schema.id_column() is None
    if numbers_rows and "_id" in frame.columns:
        raise ArgumentError("'_id' always names the id: make that column the id, or rename it")
    folder = root / f"{_FOLDER_PREFIX}{uuid.uuid4().hex}"
    return Job(folder, numbers_rows, options)


def _claim(root: Path, force: bool) -> set[Path]:
    """Refuses a path that is taken, and returns the folders of the shards that are to be replaced."""
    if (root / FILE_NAME).exists():
        if not force:
            raise ExistsError(f"{root} holds a sharded index already; force=True replaces it")
        folders = set(root.glob(f"{_FOLDER_PREFIX}*"))
        try:
            in_use = {Path(shard.folder).parts[0] for shard in Manifest.read(root).shards}
        except DamagedError:
            # Without shards beside it, the file may be another program's.
            if not any(any(folder.glob("*.rf")) for folder in folders):
                raise ExistsError(f"{root} exists, and is not a sharded index") from None
            return folders
        return {folder for folder in folders if folder.name in in_use}
    ours = (_FOLDER_PREFIX, DRAFT_PREFIX)
    if root.exists() and not (root.is_dir() and all(entry.name.startswith(ours) for entry in root.iterdir())):
        raise ExistsError(f"{root} exists, and is not a sharded index")
    return set()


def _build_shards(job: Job, frame: Any, shards: int | None) -> list[BuiltShard]:
    partitions = frame.to_delayed()
    sample_rows = min(_SAMPLE_ROWS_PER_PARTITION, math.ceil(_SAMPLE_ROWS / len(partitions)))
    surveys = dask.compute(*(dask.delayed(job.survey)(partition, sample_rows) for partition in partitions))
    # A shard whose ids all look like numbers must not take them for numbers.
    if any(survey.has_text_id for survey in surveys) and not job.options["id"].endswith(":text"):
        job = replace(job, options=job.options | {"id": job.options["id"] + ":text"})
    first_ids = np.cumsum([1, *(survey.rows for survey in surveys)]).tolist()
    if shards is None:
        shards = max(
            math.ceil(first_ids[-1] / _ROWS_PER_SHARD), min(len(partitions), _SHARDS_OF_A_SMALL_FRAME)
        )
    sample = np.concatenate([survey.sample for survey in surveys])
    split = divide(sample, np.concatenate([survey.weights() for survey in surveys]), range(shards))

    # One task holds the splits for all, and Dask does not look inside a partial function.
    label = dask.delayed(_identity)(functools.partial(job.label, split=split))
    labelled = [
        label(partition, ids=range(first_ids[number], first_ids[number + 1]))
        for number, partition in enumerate(partitions)
    ]
    meta = job.label(frame._meta, split, range(0))
    shuffled = dask.dataframe.from_delayed(labelled, meta=meta, verify_meta=False).set_index(
        SHARD_COLUMN, divisions=list(range(shards + 1))
    )
    return list(dask.compute(*(dask.delayed(job.build)(partition) for partition in shuffled.to_delayed())))


def _identity(value: Any) -> Any:
    return value


def _manifest_of(job: Job, built: list[BuiltShard]) -> Manifest:
    filled = [result for result in built if result.shard.stats.count > 0] or built[:1]
    schema = filled[0].schema
    for other in (result.schema for result in filled):
        for name in schema.keys + schema.values + ([schema.id] if schema.id else []):
            if other.columns[name] != schema.columns[name]:
                raise DataError(f"the partitions differ in the type of {name!r}: cast it with astype")
    shards = [result.shard for result in filled]
    if not job.numbers_rows:
        _require_unique_ids([job.folder.parent / shard.folder for shard in shards])

    if skipped := sum(result.rows_skipped for result in built):
        example = next(warning for result in built for warning in result.warnings)
        warnings.warn(
            f"skipped {skipped} rows in all; in one shard, {example}", SkippedRowsWarning, stacklevel=3
        )
    return Manifest([name for name in schema.columns if name != "_id" or not job.numbers_rows], shards)


def _require_unique_ids(shards: list[Path]) -> None:
    """Each shard has checked its own; an id may still be in two."""
    ids = frame_of_rows(shards, shards[0], ["_id"]).shuffle("_id")
    for id in ids.map_partitions(_first_repeated).compute()["_id"]:
        error = DuplicateIdError(f"two rows have the id {id}")
        error.id = id if isinstance(id, str) else int(id)
        raise error


def _first_repeated(ids: Any) -> Any:
    return ids[ids["_id"].duplicated()].head(1)
