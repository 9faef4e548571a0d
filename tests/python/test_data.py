import datetime as dt
import subprocess
import sys
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import rangefold
from oracle import Table, assert_stats, make_boxes, make_table

TEXTS = ["", None, "short", "a text of more than twelve bytes, naïve", "short"]
BYTES = [b"", None, b"\x00\xff", b"\x80" * 40, b"x"]
UNITS = ["s", "ms", "us", "ns"]
DATES = [dt.date(1, 1, 1), None, dt.date(1969, 12, 31), dt.date(2020, 2, 29), dt.date(9999, 12, 31)]
TICKS = [0, None, -1, 1_582_750_731, 86_399]


def extremes(name: str) -> pa.Array:
    limits = np.iinfo(name)
    return pa.array([limits.min, None, limits.max, 0, 1], name)


COLUMNS = [
    *(extremes(f"{sign}int{bits}") for sign in ("", "u") for bits in (8, 16, 32, 64)),
    *(pa.array([0.1, None, -0.0, np.inf, 1e-30], kind) for kind in (pa.float32(), pa.float64())),
    pa.array([True, None, False, True, True]),
    *(pa.array(TEXTS, kind) for kind in (pa.string(), pa.large_string(), pa.string_view())),
    *(pa.array(BYTES, kind) for kind in (pa.binary(), pa.large_binary(), pa.binary_view())),
    pa.array([b"ab", None, b"\x00\x00", b"cd", b"ef"], pa.binary(2)),
    pa.array(TEXTS, pa.dictionary(pa.int8(), pa.string())),
    pa.array(TEXTS, pa.large_string()).dictionary_encode(),
    *(pa.array(TICKS, pa.timestamp(unit, zone)) for unit in UNITS for zone in (None, "Asia/Tokyo")),
    pa.array([2**63 - 1, None, 1 - 2**63, 10**9, 1_500_000], pa.timestamp("ns", "UTC")),
    *(pa.array(DATES, kind) for kind in (pa.date32(), pa.date64())),
    pa.array(TICKS, pa.duration("ms")),
    pa.array([0, None, 1, 2, 86_399], pa.time32("s")),
    pa.array([Decimal("-0.05"), None, Decimal(10**35), 0, Decimal("1.5")], pa.decimal128(38, 2)),
]


@pytest.mark.parametrize("column", COLUMNS, ids=lambda column: str(column.type))
def test_other_columns_come_back_with_their_types(path: Path, column: pa.Array) -> None:
    rows = pa.table({"k": range(5), "other": column})
    # Slices have offsets, and an empty one has no rows.
    index = rangefold.build(path, pa.concat_tables([rows[:1], rows[1:1], rows[1:]]), keys="k")
    back = pa.table(index.query())
    back.validate(full=True)
    assert back.schema == rows.schema
    plain = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    for row, key in enumerate(back["k"].to_pylist()):
        assert back["other"].cast(plain)[row].equals(column.cast(plain)[key])
    assert [row["other"] is None for row in index.query(k=1)] == [True]


def write_parquet(table: Table, folder: Path) -> Path:
    pq.write_table(pa.table(table), folder / "rows.parquet", row_group_size=700)
    return folder / "rows.parquet"


def write_csv(table: Table, folder: Path) -> str:
    pd.DataFrame(table).to_csv(folder / "rows.csv", index=False)
    return str(folder / "rows.csv")


SOURCES: dict[str, Callable[[Table, Path], Any]] = {
    "lists": lambda table, _: {name: column.tolist() for name, column in table.items()},
    "strided": lambda table, _: {name: np.repeat(column, 2)[::2] for name, column in table.items()},
    "records": lambda table, _: np.rec.fromarrays(list(table.values()), names=list(table)),
    "arrow columns": lambda table, _: {name: pa.array(column) for name, column in table.items()},
    "pandas": lambda table, _: pd.DataFrame(table).sample(frac=1, random_state=1),
    "pandas with an index": lambda table, _: pd.DataFrame(table).set_index("x"),
    "polars": lambda table, _: pl.DataFrame(table),
    "lazy polars": lambda table, _: pl.LazyFrame(table),
    "duckdb": lambda table, _: duckdb.from_arrow(pa.table(table)),
    "parquet": write_parquet,
    "csv": write_csv,
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_builds_and_inserts(path: Path, table: Table, source: str) -> None:
    index = rangefold.build(path, SOURCES[source](table, path.parent), keys=["x", "y"], values=["w", "n"])
    more = make_table(900, seed=5)
    with index.write() as transaction:
        assert transaction.insert(SOURCES[source](more, path.parent)) == 900
    assert index.schema.columns == {"x": "float", "y": "int", "w": "float", "n": "int"}
    for box in make_boxes(5):
        assert_stats(index.stats(box), {name: np.append(table[name], more[name]) for name in table}, box)


def test_one_large_row_group_is_read_a_little_at_a_time(path: Path) -> None:
    keys = np.arange(500_000)
    table = pa.table({"k": keys, **{f"c{number}": keys for number in range(7)}})
    pq.write_table(table, path.parent / "rows.parquet", row_group_size=len(keys), use_dictionary=False)
    # In a process of its own, the pool's peak is that of the build.
    script = """
import sys, pyarrow, rangefold
index = rangefold.build(sys.argv[1], sys.argv[2], keys="k", columns=[], trees=[])
print(len(index), pyarrow.default_memory_pool().max_memory())
"""
    printed = subprocess.check_output([sys.executable, "-c", script, path, path.parent / "rows.parquet"])
    rows, peak_bytes = map(int, printed.split())
    assert rows == len(keys)
    assert peak_bytes < table.nbytes / 2


def test_a_parquet_folder_has_the_columns_of_all_its_files_and_its_partitions(path: Path) -> None:
    folder = path.parent / "parts"
    parts = {
        2020: {"k": [1, 2], "name": ["a", "b"]},
        2021: {"extra": [0], "k": pa.array([3], pa.int16())},
        2022: {"k": pa.array([], pa.int64())},
    }
    for year, columns in parts.items():
        (folder / f"year={year}").mkdir(parents=True)
        pq.write_table(pa.table(columns), folder / f"year={year}" / "rows.parquet")
    with pytest.warns(rangefold.InputWarning, match="left blank"):
        rows = rangefold.build(path, folder, keys=["k", "year"]).query()
    assert sorted(tuple(row.values()) for row in rows) == [
        (1, "a", 2020, None),
        (2, "b", 2020, None),
        (3, None, 2021, 0),
    ]


def test_every_consumer_reads_rows(path: Path) -> None:
    count = 70_000
    frame = pl.DataFrame({"k": range(count)}).with_columns(
        name=(pl.col("k") % 7).cast(pl.String).cast(pl.Categorical), odd=pl.col("k") % 2 == 1
    )
    rows = rangefold.build(path, frame, keys="k").query()
    assert pl.DataFrame(rows).sort("k").to_dicts() == frame.to_dicts()
    assert duckdb.sql("select count(*), sum(k) from rows where odd").fetchall()[0] == (
        count // 2,
        (count // 2) ** 2,
    )
    assert sorted(rows.to_pandas()["k"]) == sorted(rows.to_numpy()["k"]) == list(range(count))
    assert len(list(rows.batches())) > 1


def test_numpy_and_pandas_need_no_pyarrow(path: Path) -> None:
    script = """if True:
        import sys
        sys.modules["pyarrow"] = None
        import numpy as np, pandas as pd, rangefold
        frame = pd.DataFrame({
            "k": [1, 2], "small": np.array([3, 4], "i1"), "name": ["é", None],
            "big": pd.array([2**62 + 1, None]), "t": np.array([1, "NaT"], "M8[ns]"),
        })
        index = rangefold.build(sys.argv[1], frame, keys="k")
        assert list(index.fetch(1).values()) == [1, 3, "é", 2**62 + 1, np.datetime64(1, "ns")]
        assert index.fetch(2) == {"k": 2, "small": 4, "name": None, "big": None, "t": None}
        assert index.query().to_numpy()["small"].dtype == "i1"
    """
    subprocess.run([sys.executable, "-c", script, path], check=True)


def test_a_blank_key_skips_its_row_and_takes_no_id(path: Path) -> None:
    rows = pa.table({"k": [1.0, None, np.nan, 4.0], "v": [1.0, 2.0, 3.0, None]})
    with pytest.raises(rangefold.DataError, match="row 1, column 'k'"):
        rangefold.build(path, rows, keys="k", strict=True)
    with pytest.warns(
        rangefold.SkippedRowsWarning, match="2 rows skipped .*keep_missing=True.*: the data, rows 1, 2"
    ):
        index = rangefold.build(path, rows, keys="k", values="v")
    assert index.fetch(2) == {"k": 4.0, "v": None}
    assert index.stats()["v"] == rangefold.Summary(1, 1.0, 1.0, 1.0, 1.0)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (np.array([1, 2**63], np.uint64), "row 1, .* not a 64-bit integer"),
        (np.array([1000, 1001], "M8[ns]"), "row 1, .* would be rounded"),
        ([0.5, 2**53 + 1], "exactly"),
        ([1, "a"], "int, str"),
        (pa.array([[1], [2]]), "cannot be stored"),
        (np.zeros((2, 2)), "one dimension"),
    ],
)
def test_a_key_that_cannot_be_stored_is_named(path: Path, column: Any, message: str) -> None:
    with pytest.raises(rangefold.DataError, match=message):
        rangefold.build(path, {"k": column}, keys="k")
    assert not path.exists()


def test_roles_rename_and_retype_and_bad_rows_can_be_skipped(path: Path) -> None:
    rows = pa.table({"Day": ["2020-01-02", "soon"], "price": [Decimal("0.10")] * 2, "nested": [[1], [2]]})
    with pytest.warns(rangefold.SkippedRowsWarning, match="'soon'"):
        index = rangefold.build(path, rows, keys="t=day:time", values="price", columns=[], skip_bad=True)
    assert list(index.query()) == [{"t": dt.datetime(2020, 1, 2), "price": 0.1}]
    assert index.insert(rows[:1], drop_extra=True) == 1


def test_a_cell_too_wide_for_its_column_is_never_cut(path: Path) -> None:
    index = rangefold.build(path, {"k": np.zeros(1, "f4"), "small": np.zeros(1, "i1")}, keys="k")
    assert index.insert({"k": [0.1], "small": [127]}) == 1
    with pytest.raises(rangefold.DataError, match="'128' does not fit"):
        index.insert({"k": [1], "small": [128]})
    (path.parent / "wide.csv").write_text("k,small\n2,300\n")
    index.insert(path.parent / "wide.csv")
    with pytest.raises(OSError, match="as_stored"):
        pa.table(index.query())
    assert pa.table(index.query(k=2).as_stored()).to_pylist() == [{"k": 2, "small": 300}]


def test_a_stream_that_fails_leaves_nothing(path: Path) -> None:
    batch = pa.record_batch({"k": [1]})

    def batches() -> Iterator[pa.RecordBatch]:
        yield batch
        raise RuntimeError("the source dried up")

    with pytest.raises(rangefold.DataError, match="dried up"):
        rangefold.build(path, pa.RecordBatchReader.from_batches(batch.schema, batches()), keys="k")
    assert list(path.parent.iterdir()) == []
