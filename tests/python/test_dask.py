import json
import os
import pickle
import shutil
import signal
from collections.abc import Iterator
from pathlib import Path

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import rangefold
import rangefold.dask
from oracle import Table, as_arrays, assert_stats, make_boxes, matches

ROLES = {"keys": ["x", "y"], "values": ["w", "n"]}


@pytest.fixture(autouse=True)
def one_thread() -> Iterator[None]:
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    return tmp_path / "sharded"


def frame_of(table: Table, partitions: int = 3) -> dd.DataFrame:
    return dd.from_pandas(pd.DataFrame(table), npartitions=partitions)


def assert_answers(index: rangefold.dask.ShardedIndex, table: Table) -> None:
    boxes = make_boxes(200)
    assert index.count_many(as_arrays(boxes)).tolist() == [matches(table, box).sum() for box in boxes]
    for box in [*boxes[:4], {"x": (500, 600)}, {"x": (-500, 500)}]:
        assert index.count(box) == matches(table, box).sum()
        assert_stats(index.stats(box), table, box)
        ids = index.query(box, columns=["_id"]).compute()["_id"]
        assert sorted(ids) == (np.flatnonzero(matches(table, box)) + 1).tolist()
    for shard in index.shards:
        rangefold.open(shard, frozen=True).check()


@pytest.mark.parametrize(("partitions", "shards"), [(1, 1), (1, 4), (3, 1), (3, 7)])
def test_shards_answer_as_one_index(folder: Path, table: Table, partitions: int, shards: int) -> None:
    rangefold.dask.build(folder, frame_of(table, partitions), shards=shards, **ROLES)
    index = pickle.loads(pickle.dumps(rangefold.dask.open(folder)))
    sizes = [len(rangefold.open(shard, frozen=True)) for shard in index.shards]
    assert len(sizes) == shards
    assert max(sizes) < 1.2 * min(sizes)
    assert list(index.query().columns) == list(table)
    assert_answers(index, table)


def test_only_shards_that_cross_the_box_are_read(folder: Path) -> None:
    index = rangefold.dask.build(folder, frame_of({"k": np.arange(400)}), keys="k", values="k", shards=4)
    for shard in index.shards[:3]:
        shutil.rmtree(shard)
    assert index.count(k=(None, 350)) == 351
    assert index.stats(k=(None, 350))["k"].sum == sum(range(351))
    assert index.count_many(k=(np.array([0, 320]), 350)).tolist() == [351, 31]
    with pytest.raises(rangefold.NotFoundError):
        index.count(k=(50, 350))


@pytest.mark.parametrize("wrap", [{}, {"side": (0, 60), "k": (0, 60)}])
def test_shards_agree_on_rectangles_circles_and_strict_bounds(folder: Path, path: Path, wrap: object) -> None:
    random = np.random.default_rng(3)
    low = random.integers(0, 50, 400)
    rows = {"low": low, "high": low + random.integers(0, 3, 400), "k": random.integers(0, 50, 400)}
    roles = {"boxes": {"side": ("low", "high")}, "keys": "k", "wrap": wrap}
    whole = rangefold.build(path, rows, **roles)
    sharded = rangefold.dask.build(folder, frame_of(rows), shards=8, **roles)
    ends = random.integers(0, 55, (4, 500))
    pairs = [tuple(pair if wrap else np.sort(pair, axis=0)) for pair in (ends[:2], ends[2:])]
    for relation in ("intersects", "overlaps", "within", "contains"):
        for where in ([{"side": pairs[0]}], [{"k": pairs[1]}, "low>0"], [{"k": pairs[1]}, "side<51"]):
            expected = whole.count_many(*where, relation=relation)
            assert sharded.count_many(*where, relation=relation).tolist() == expected.tolist()


def test_times_text_and_blanks_pass_through(folder: Path) -> None:
    times = pd.date_range("2020-01-01", periods=100, freq="h", tz="Asia/Tokyo").insert(0, pd.NaT)
    frame = pd.DataFrame({"t": times, "name": [f"row {row}" for row in range(101)]})
    with pytest.warns(rangefold.SkippedRowsWarning, match="skipped 1 row"):
        index = rangefold.dask.build(folder, dd.from_pandas(frame, npartitions=4), keys="t")
    assert (len(index), index.count(t="2020-01-02")) == (100, 24)
    assert index.query(t=times[7], columns=["_id", "name"]).compute().to_numpy().tolist() == [[7, "row 7"]]


def test_an_index_may_be_empty_or_all_one_key(folder: Path, table: Table) -> None:
    empty = rangefold.dask.build(folder, frame_of({name: table[name][:0] for name in table}), **ROLES)
    assert (empty.count(), empty.stats()["w"].mean, len(empty.query().compute())) == (0, None, 0)
    same = rangefold.dask.build(folder, frame_of({"k": np.ones(9)}), keys="k", force=True)
    assert (same.count(k=1), len(same.shards), len(list(folder.glob("*/*.rf")))) == (9, 1, 1)


def test_a_failed_build_leaves_the_old_index(folder: Path, table: Table) -> None:
    rangefold.dask.build(folder, frame_of(table), **ROLES)
    before = sorted(folder.iterdir())
    with pytest.raises(rangefold.ExistsError):
        rangefold.dask.build(folder, frame_of(table), **ROLES)
    twice = frame_of({"k": np.arange(100), "id": np.arange(100) % 99})
    with pytest.raises(rangefold.DuplicateIdError, match="id 0"):
        rangefold.dask.build(folder, twice, keys="k", id="id", force=True)
    with pytest.raises(rangefold.ExistsError, match="not a sharded index"):
        rangefold.dask.build(folder.parent, twice, keys="k", force=True)
    assert sorted(folder.iterdir()) == before
    assert rangefold.dask.open(folder).count() == 5_000


def test_a_changed_manifest_is_damage(folder: Path, table: Table) -> None:
    rangefold.dask.build(folder, frame_of(table), shards=1, **ROLES)
    manifest = folder / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"rows": 5000', '"rows": 5001'))
    with pytest.raises(rangefold.DamagedError, match="checksum"):
        rangefold.dask.open(folder)
    assert rangefold.dask.build(folder, frame_of(table), shards=1, force=True, **ROLES).count() == 5_000
    assert len(list(folder.glob("shards-*"))) == 1


def test_force_spares_another_programs_manifest(folder: Path, table: Table) -> None:
    folder.mkdir()
    (folder / "manifest.json").write_text('{"name": "app"}')
    with pytest.raises(rangefold.ExistsError, match="not a sharded index"):
        rangefold.dask.build(folder, frame_of(table), force=True, **ROLES)
    assert (folder / "manifest.json").read_text() == '{"name": "app"}'


def build_sample(folder: Path) -> None:
    """How the released sample was made."""
    row = np.arange(40)
    rows = {
        "x": np.r_[-np.inf, row[1:-1] / 2, np.inf],
        "t": np.datetime64("2020-01-01") + row.astype("timedelta64[s]"),
        "big": 2**62 + row,
        "huge": np.full(40, 1e308),
        "absent": np.full(40, np.nan),
        "größe": [f"row {number}" for number in row],
        "kind": ["inf", "Süd", None, "inf"] * 10,  # From version 2 on.
    }
    rangefold.dask.build(
        folder, frame_of(rows), keys=["x", "t", "kind"], values=["big", "huge", "absent"], shards=2
    )


@pytest.mark.parametrize("version", [1, 2, None])
def test_the_released_sample_answers_as_a_new_one(folder: Path, version: int | None) -> None:
    if version:
        shutil.copytree(Path(__file__).parents[1] / f"format/sharded-{version}", folder)
    else:
        build_sample(folder)
    json.loads((folder / "manifest.json").read_text(), parse_constant=pytest.fail)
    index = rangefold.dask.open(folder)
    assert len(index.shards) == 2
    assert index.count(x=(2, 15)) == 27
    assert index.count(t=(None, "2020-01-01T00:00:29")) == 30
    assert (index.count(x=np.inf), index.count(x=-np.inf)) == (1, 1)
    stats = index.stats()
    assert (stats["big"].sum, stats["big"].min, stats["big"].max) == (40 * 2**62 + 780, 2**62, 2**62 + 39)
    assert (stats["huge"].sum, stats["huge"].mean) == (np.inf, pytest.approx(1e308))
    assert stats["absent"] == rangefold.Summary(0, 0, None, None, None)
    assert index.query(x=3).compute()["größe"].tolist() == ["row 6"]
    if version != 1:
        assert [index.count(kind=kind) for kind in ("inf", {None}, "zebra")] == [20, 10, 0]


def test_a_build_survives_a_killed_worker(folder: Path, table: Table, tmp_path: Path) -> None:
    victim = tmp_path / "victim"

    def kill_the_first_worker_to_load_rows(stage: str, done: int, total: int) -> None:
        try:
            victim.mkdir()
        except FileExistsError:
            return
        os.kill(os.getpid(), signal.SIGKILL)

    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, local_directory=tmp_path / "dask", **loopback
        ) as cluster,
        Client(cluster) as client,
        dask.config.set(scheduler=client),
    ):
        index = rangefold.dask.build(
            folder, frame_of(table), shards=4, progress=kill_the_first_worker_to_load_rows, **ROLES
        )
        assert victim.exists()
        assert_answers(index, table)
    assert sorted(folder.glob("*/*")) == sorted(index.shards)


def test_ids_are_text_in_every_shard_or_in_none(tmp_path: Path) -> None:
    ids = ["000", "001", "z0", "z1", "z2", "z3"]
    frame = dd.from_pandas(pd.DataFrame({"id": ids, "x": range(6)}), npartitions=4)
    sharded = rangefold.dask.build(tmp_path / "ids", frame, keys=["x"], id="id")
    assert sorted(sharded.query().compute()["id"]) == ids
