"""The suites on the Python package. Each yields lines, and its docstring is their caption.

Rows are uniform random points. A wide box has its corners at two random rows.
"""

import functools
import logging
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import dask.dataframe
import distributed
import duckdb
import numpy as np
import pandas
import pyarrow
import scipy.spatial

import rangefold
import rangefold.dask
from report import Line, show_ratio, show_seconds
from settings import Settings

Box = Sequence[float]
"""Least x, greatest x, least y, greatest y."""

ROUNDS = 3
BOXES = 50_000
DUCKDB_GROUP_ROWS = 122_880


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - start, result


def require_equal(ours: object, theirs: object) -> None:
    if ours != theirs:
        raise RuntimeError(f"The answers differ: {ours} and {theirs}")


def beside(what: str, ours: float, peer: str, theirs: float) -> Line:
    return {
        "Measure": what,
        "rangefold": show_seconds(ours),
        "Beside": f"{peer}: {show_seconds(theirs)}",
        "Over rangefold": show_ratio(theirs / ours),
    }


class Points:
    """The table, and what is made from it on first use."""

    def __init__(self, settings: Settings) -> None:
        self.folder, self.rows = settings.scratch, settings.rows
        self.keys = np.random.default_rng(0).random((2, self.rows))
        self.columns = {"x": self.keys[0], "y": self.keys[1]}
        self.random = np.random.default_rng(settings.seed)
        corners = np.sort(self.keys[:, self.random.integers(self.rows, size=(2, BOXES))], axis=1)
        self.ends = np.ascontiguousarray(corners.reshape(4, BOXES))
        self.wide: list[Box] = self.ends.T.tolist()
        self.database = duckdb.connect(config={"threads": 1})
        self.database.execute("SET enable_progress_bar = false")
        self.database.register("points", pyarrow.table(self.columns))

    @functools.cached_property
    def index(self) -> rangefold.Index:
        return rangefold.build(self.folder / "points.rf", self.columns, keys=["x", "y"])

    def tile(self) -> None:
        """Makes DuckDB's table `tiles`, in which a row group's bounds rule it out on both keys."""
        across = max(1, round((self.rows / DUCKDB_GROUP_ROWS) ** 0.5))
        self.database.execute(f"CREATE OR REPLACE TABLE tiles AS FROM points ORDER BY floor(x * {across}), y")

    def race(self, boxes: list[Box], peer: Callable[[Box], int], peer_boxes: int) -> tuple[float, float]:
        """Our seconds a call and the peer's. A slow peer answers only the first boxes."""
        index = self.index
        ours, theirs = [], []
        for _ in range(ROUNDS):
            seconds, counts = timed(
                lambda: [index.count(x=(box[0], box[1]), y=(box[2], box[3])) for box in boxes]
            )
            ours.append(seconds / len(boxes))
            seconds, their_counts = timed(lambda: [peer(box) for box in boxes[:peer_boxes]])
            theirs.append(seconds / peer_boxes)
            require_equal(counts[:peer_boxes], their_counts)
        return median(ours), median(theirs)


def builds(points: Points) -> Iterator[Line]:
    """Builds on one thread, once each. DuckDB sorts the same rows into tiles, in memory."""
    batches = pyarrow.table(points.columns).to_batches(1 << 17)
    path = points.folder / "built.rf"
    for name, rows in {"NumPy": points.columns, "Arrow": pyarrow.Table.from_batches(batches)}.items():
        seconds, index = timed(rangefold.build, path, rows, keys=["x", "y"], threads=1)
        require_equal(len(index), points.rows)
        shutil.rmtree(path)
        yield beside(f"Build from {name}", seconds, "DuckDB", timed(points.tile)[0])


def counts(points: Points) -> Iterator[Line]:
    """The time for a box, as the median of alternating rounds. DuckDB's table is sorted into tiles."""

    def in_duckdb(box: Box) -> int:
        question = "SELECT count(*) FROM tiles WHERE x BETWEEN ? AND ? AND y BETWEEN ? AND ?"
        return int(points.database.execute(question, box).fetchall()[0][0])

    points.tile()
    ours, theirs = points.race(points.wide, in_duckdb, 300)
    yield beside("`count`, a wide box", ours, "DuckDB", theirs)

    ranges = {"x": tuple(points.ends[:2]), "y": tuple(points.ends[2:])}
    batches = [timed(points.index.count_many, ranges) for _ in range(ROUNDS)]
    require_equal(batches[0][1][:100].tolist(), [in_duckdb(box) for box in points.wide[:100]])
    yield beside(
        "`count_many`, a wide box", median(seconds for seconds, _ in batches) / BOXES, "DuckDB", theirs
    )

    tree = scipy.spatial.cKDTree(points.keys.T)

    def in_kd_tree(box: Box) -> int:
        centre = ((box[0] + box[1]) / 2, (box[2] + box[3]) / 2)
        return int(tree.query_ball_point(centre, (box[1] - box[0]) / 2, p=np.inf, return_length=True))

    for name, side, peer_boxes in (("wide", 1 / 3, 100), ("small", (100 / points.rows) ** 0.5, BOXES)):
        starts = points.random.uniform(0, 1 - side, (BOXES, 2)).tolist()
        ours, theirs = points.race([(x, x + side, y, y + side) for x, y in starts], in_kd_tree, peer_boxes)
        yield beside(f"`count`, a {name} square", ours, "cKDTree", theirs)


def build_sharded(points: Points, parts: Path, workers: int) -> float:
    cluster = distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=points.folder / "dask",
        preload=["rangefold.dask"],
        silence_logs=logging.ERROR,
    )
    with cluster, distributed.Client(cluster):
        frame = dask.dataframe.read_parquet(parts)
        path = points.folder / f"sharded-{workers}"
        seconds, index = timed(rangefold.dask.build, path, frame, keys=["x", "y"], shards=8)
        box = {"x": tuple(points.wide[0][:2]), "y": tuple(points.wide[0][2:])}
        require_equal(index.count(box), points.index.count(box))
    return seconds


def shards(points: Points) -> Iterator[Line]:
    """A build of 8 shards from Parquet files, once each. A worker is a process of one thread."""
    parts = points.folder / "parts"
    frame = dask.dataframe.from_pandas(pandas.DataFrame(points.columns), npartitions=8)
    frame.to_parquet(parts, write_index=False)
    one, two = (build_sharded(points, parts, workers) for workers in (1, 2))
    yield beside("Two workers", two, "one worker", one)


SUITES = {"python/build": builds, "python/count": counts, "python/shards": shards}
prepare = functools.cache(Points)


def measure(name: str, settings: Settings) -> tuple[str, Iterator[Line]]:
    suite = SUITES[name]
    return f"{suite.__doc__} DuckDB is {duckdb.__version__}.", suite(prepare(settings))
