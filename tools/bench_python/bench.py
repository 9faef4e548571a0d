"""Times the Python package beside its peers, on one thread and in one run, and prints a Markdown table.

Rows are uniform random points. A wide box has its corners at two random rows. Every peer's answers must equal
ours.
"""

import argparse
import logging
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import dask.dataframe
import distributed
import duckdb
import numpy as np
import pandas
import pyarrow
import rtree
import scipy.spatial

import rangefold
import rangefold.dask

Box = Sequence[float]
"""Least x, greatest x, least y, greatest y."""

ROUNDS = 9
BATCH_BOXES = 200_000


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def require_equal(ours: object, theirs: object) -> None:
    if ours != theirs:
        raise SystemExit(f"The answers differ: {ours} and {theirs}")


def show(seconds: float) -> str:
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * scale:.3g} {unit}"


def report(what: str, ours: float, peer: str, theirs: float, *, faster: float = 0, within: float = 0) -> None:
    """The target is to be `faster` times as fast, or to take at most `within` times as long."""
    if within:
        ratio, target, is_met = f"{ours / theirs:.2f}x the time", f"within {within}x", ours <= within * theirs
    else:
        ratio, target, is_met = f"{theirs / ours:,.1f}x as fast", f"{faster:,}x", theirs >= faster * ours
    verdict = f"{target}: {'met' if is_met else 'MISSED'}" if faster or within else "none"
    print(f"| {what} | {show(ours)} | {peer}: {show(theirs)} | {ratio} | {verdict} |", flush=True)


class Bench:
    def __init__(self, rows: int, folder: Path, native: Path) -> None:
        self.folder, self.native, self.path = folder, native, folder / "points.rf"
        self.random = np.random.default_rng(1)
        self.points = self.random.random((2, rows))
        self.columns = {"x": self.points[0], "y": self.points[1]}
        corners = np.sort(self.points[:, self.random.integers(rows, size=(2, BATCH_BOXES))], axis=1)
        self.ends = np.ascontiguousarray(corners.reshape(4, BATCH_BOXES))
        self.wide: list[Box] = self.ends.T.tolist()

    def run_native(self, job: str, columns: np.ndarray) -> tuple[float, int]:
        columns.tofile(self.folder / "columns")
        subprocess.run(["sync", self.folder / "columns"], check=True)
        seconds, total = subprocess.check_output(
            [self.native, job, self.path, self.folder / "columns"]
        ).split()
        return float(seconds), int(total)

    def build(self, data: object) -> tuple[float, int]:
        return timed(lambda: len(rangefold.build(self.path, data, keys=["x", "y"], threads=1)))

    def builds(self) -> None:
        table = pyarrow.Table.from_batches(pyarrow.table(self.columns).to_batches(1 << 17))
        ways = {
            "C++": lambda: self.run_native("build", self.points),
            "NumPy": lambda: self.build(self.columns),
            "Arrow": lambda: self.build(table),
        }
        times: dict[str, list[float]] = {way: [] for way in ways}
        for way in list(ways) * 2:
            shutil.rmtree(self.path, ignore_errors=True)
            seconds, rows = ways[way]()
            require_equal(rows, len(table))
            times[way].append(seconds)
        for way in ("NumPy", "Arrow"):
            report(f"Build from {way}", min(times[way]), "C++", min(times["C++"]), within=1.2)

    def batch(self) -> None:
        index = rangefold.open(self.path)
        ranges = {"x": tuple(self.ends[:2]), "y": tuple(self.ends[2:])}
        total = index.count_many(ranges).sum()
        ours, theirs = [], []
        for _ in range(ROUNDS):
            ours.append(timed(lambda: index.count_many(ranges))[0] / BATCH_BOXES)
            seconds, native_total = self.run_native("count", self.ends)
            require_equal(total, native_total)
            theirs.append(seconds / BATCH_BOXES)
        report("`count_many`, a wide box", min(ours), "C++ batch", min(theirs), within=1.2)

    def race(self, boxes: list[Box], count: Callable[[Box], int], peer_boxes: int) -> tuple[float, float]:
        """Our seconds a call and the peer's, both warm. A slow peer answers only the first boxes."""
        index = rangefold.open(self.path)

        def ask_ours() -> list[int]:
            return [index.count(x=(box[0], box[1]), y=(box[2], box[3])) for box in boxes]

        counts = ask_ours()
        ours = min(timed(ask_ours)[0] for _ in range(ROUNDS))
        count(boxes[-1])
        theirs, their_counts = timed(lambda: [count(box) for box in boxes[:peer_boxes]])
        require_equal(counts[:peer_boxes], their_counts)
        return ours / len(boxes), theirs / peer_boxes

    def against_duckdb(self) -> None:
        database = duckdb.connect(config={"threads": 1})
        database.register("points", pyarrow.table(self.columns))
        # In tiles, a row group's bounds rule it out on both keys. The better of the two orders counts.
        tiles_across = max(1, round((self.points.shape[1] / 122_880) ** 0.5))
        races = []
        for order in ("x", f"floor(x * {tiles_across}), y"):
            database.execute(f"create or replace table sorted as from points order by {order}")
            question = "select count(*) from sorted where x between ? and ? and y between ? and ?"
            races.append(
                self.race(
                    self.wide[:20_000],
                    lambda box, sql=question: database.execute(sql, box).fetchone()[0],
                    300,
                )
            )
        ours, theirs = min(races, key=lambda race: race[1])
        report("One wide `count` call", ours, "DuckDB, sorted", theirs, faster=100)

    def against_rtree(self) -> None:
        corners = np.ascontiguousarray(self.points.T)
        tree = rtree.index.Index((np.arange(len(corners)), corners, corners))
        ours, theirs = self.race(
            self.wide[:20_000], lambda box: tree.count((box[0], box[2], box[1], box[3])), 50
        )
        report("One wide `count` call", ours, "rtree", theirs, faster=1000)

    def against_kd_tree(self) -> None:
        tree = scipy.spatial.cKDTree(self.points.T)

        def count(box: Box) -> int:
            centre = ((box[0] + box[1]) / 2, (box[2] + box[3]) / 2)
            return int(tree.query_ball_point(centre, (box[1] - box[0]) / 2, p=np.inf, return_length=True))

        for name, side in (("wide", 1 / 3), ("small", (100 / tree.n) ** 0.5)):
            starts = self.random.uniform(0, 1 - side, (20_000, 2)).tolist()
            squares: list[Box] = [(x, x + side, y, y + side) for x, y in starts]
            ours, theirs = self.race(squares, count, 100 if name == "wide" else len(squares))
            report(f"One `count` call, a {name} square", ours, "cKDTree", theirs)

    def sharded(self) -> None:
        parts = self.folder / "parts"
        dask.dataframe.from_pandas(pandas.DataFrame(self.columns), npartitions=8).to_parquet(
            parts, write_index=False
        )
        one, two = (self.build_sharded(parts, workers) for workers in (1, 2))
        report("Build of 8 shards from Parquet, two workers", two, "one worker", one)

    def build_sharded(self, parts: Path, workers: int) -> float:
        cluster = distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=self.folder / "dask",
            preload=["rangefold.dask"],
            silence_logs=logging.ERROR,
        )
        with cluster, distributed.Client(cluster):
            frame = dask.dataframe.read_parquet(parts)
            path = self.folder / f"sharded-{workers}"
            seconds, index = timed(lambda: rangefold.dask.build(path, frame, keys=["x", "y"], shards=8))
            box = {"x": tuple(self.wide[0][:2]), "y": tuple(self.wide[0][2:])}
            require_equal(rangefold.open(self.path).count(box), index.count(box))
        return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--native", type=Path, required=True, help="the program rangefold-bench-native")
    parser.add_argument("--temp", type=Path, help="where to put the indexes")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory(dir=arguments.temp) as folder:
        bench = Bench(arguments.rows, Path(folder), arguments.native.absolute())
        print(f"| {arguments.rows:,} rows | rangefold | Peer | Ratio | Target |\n|---|---|---|---|---|")
        bench.builds()
        bench.batch()
        bench.against_duckdb()
        bench.against_rtree()
        bench.against_kd_tree()
        bench.sharded()


if __name__ == "__main__":
    main()
