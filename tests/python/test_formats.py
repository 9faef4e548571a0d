"""Typed files, which the command and the package must read alike."""

import csv
import datetime as dt
import gzip
import json
import resource
import shutil
import subprocess
import warnings
import zipfile
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest

import rangefold

COMMAND = Path(rangefold._core.__file__).parents[2] / "rangefold"
Build = Callable[..., str]


def run(*words: object, **how: Any) -> subprocess.CompletedProcess[str]:
    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, check=False, **how)


@pytest.fixture(params=["command", "package"])
def build(request: pytest.FixtureRequest, path: Path) -> Build:
    """Builds `path` from files, and gives the warnings. Bad input is a DataError."""

    def by_command(*files: Path, **options: str) -> str:
        done = run(
            "build", path, *files, "--force", *(f"--{name}={value}" for name, value in options.items())
        )
        if done.returncode == 1:
            raise rangefold.DataError(done.stderr)
        assert done.returncode == 0, done.stderr
        return done.stderr

    def by_package(*files: Path, **options: Any) -> str:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            rangefold.build(path, list(files), force=True, **options)
        return "\n".join(str(warning.message) for warning in caught)

    return by_command if request.param == "command" else by_package


def printed(path: Path) -> list[list[str]]:
    """The rows as the command prints them, in the order of their ids."""
    names = ",".join(["_id", *rangefold.open(path).schema.columns])
    lines = list(csv.reader(run("query", path, "--columns", names).stdout.splitlines()))[1:]
    return [line[1:] for line in sorted(lines, key=lambda line: int(line[0]))]


def parquet(path: Path, name: str = "t", options: dict[str, Any] | None = None, /, **columns: Any) -> Path:
    pq.write_table(pa.table(columns), path.parent / name, **(options or {}))
    return path.parent / name


def test_a_table_gives_the_same_rows_however_it_is_saved(path: Path, build: Build) -> None:
    table = {
        "t": [dt.datetime(2021, 3, 4, 5, 6, 7, 250_000), dt.datetime(1962, 4, 23)],
        "x": [1.234, -8.5],
        "people": [421_878, None],
        "name": ['São "Tomé", centre', "007"],
    }
    frame, arrow = pd.DataFrame(table).astype({"people": "Int64"}), pa.table(table)
    folder = path.parent / "saved"
    folder.mkdir()
    frame.to_csv(folder / "csv", index=False)
    frame.to_csv(folder / "german.xz", index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M:%S.%f")
    frame.to_json(folder / "jsonl.bz2", orient="records", lines=True, date_format="iso")
    frame.to_excel(folder / "pandas.xlsx", index=False, startrow=2)
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in [list(table), *zip(*table.values(), strict=True)]:
        book.create_sheet("Trips").append(row) if len(book.worksheets) == 1 else book["Trips"].append(row)
    book.save(folder / "1904")
    pq.write_table(arrow, folder / "parquet")
    pl.DataFrame(table).write_ipc(folder / "polars")
    pyarrow.feather.write_feather(arrow, folder / "feather", compression="zstd")
    with pa.ipc.new_stream(folder / "stream", arrow.schema) as writer:
        writer.write(arrow)
    (folder / "parquet.gz").write_bytes(gzip.compress((folder / "parquet").read_bytes()))
    with zipfile.ZipFile(folder / "zip", "w") as archive:
        archive.write(folder / "parquet", "täble/part-0")

    for file in folder.iterdir():
        build(file, keys="t,x", values="people")
        assert printed(path) == [
            ["2021-03-04T05:06:07.250Z", "1.234", "421878", 'São "Tomé", centre'],
            ["1962-04-23T00:00:00Z", "-8.5", "", "007"],
        ], file.name


def test_files_get_types_that_hold_every_cell_in_any_order(path: Path, build: Build) -> None:
    files = [
        parquet(
            path,
            "a",
            k=pa.array([1], "i1"),
            fee=[1],
            big=[2**53 + 1],
            took=pa.array([2], pa.duration("s")),
            any=[True],
            void=[None],
        ),
        parquet(
            path,
            "b",
            K=[300],
            fee=pa.array([0.1], "f4"),
            big=[0.5],
            took=pa.array([5], pa.duration("ms")),
            any=["x"],
            void=[7],
            new=[1],
        ),
    ]
    for order in (files, files[::-1]):
        build(*order, keys="k", values="new")
        rows = sorted(
            ([row[name] for name in ("fee", "big", "any", "void", "new")], row["took"])
            for row in rangefold.open(path).query()
        )
        assert rows == [
            ([0.1, "0.5", "x", 7, 1], dt.timedelta(milliseconds=5)),
            ([1.0, "9007199254740993", "true", None, None], dt.timedelta(seconds=2)),
        ]
        with pytest.raises(rangefold.DataError, match="would be rounded"):
            build(*order, keys="big")
        with pytest.raises(rangefold.DataError, match="lacks the column 'new'"):
            build(*order, keys="new")


@pytest.mark.parametrize(
    ("role", "column", "expected"),
    [
        ("k", np.array([4.7, 2**30, 3e10], "f4"), ["4.7", "1073741824.0", "30000000000.0"]),
        ("k", pa.array(np.array([0.5, -65504], "f2")), ["0.5", "-65504.0"]),
        ("k", pa.array([Decimal(2**53 + 1)], pa.decimal128(38, 0)), ["9007199254740993"]),
        ("k", pa.array([Decimal("-0.07"), Decimal(10**20)], pa.decimal256(60, 30)), ["-0.07", "1e+20"]),
        ("k", pa.array([Decimal(2**53 + 1)], pa.decimal128(38, 2)), "would be rounded"),
        ("k", pa.array([Decimal(2**63)], pa.decimal128(38, 0)), "k:float"),
        ("k:float", pa.array([Decimal(2**63)], pa.decimal128(38, 0)), ["9.223372036854776e+18"]),
        ("k:int", ["9007199254740993", "1,000"], ["9007199254740993", "1000"]),
        ("k:time", ["13.01.2020", "02.03.2020"], ["2020-01-13T00:00:00Z", "2020-03-02T00:00:00Z"]),
        ("k:time", [1_700_000_000], "k:unix"),
        ("k:unix_ms", [1_700_000_000_250], ["2023-11-14T22:13:20.250Z"]),
        ("k", pa.array([1001], pa.timestamp("ns")), "k:time"),
        ("k:time", pa.array([1001], pa.timestamp("ns")), ["1970-01-01T00:00:00.000001Z"]),
        ("k", pa.array([2**62], pa.timestamp("ms")), "too far"),
        ("k", [[1]], "cannot be stored as a key"),
    ],
)
def test_no_key_is_rounded_or_wraps_in_silence(
    path: Path, build: Build, role: str, column: Any, expected: str | list[str]
) -> None:
    if isinstance(expected, str):
        with pytest.raises(rangefold.DataError, match=expected):
            build(parquet(path, k=column), keys=role)
    else:
        build(parquet(path, k=column), keys=role)
        assert [cell for (cell,) in printed(path)] == expected


def test_int96_times_keep_their_years_or_else_their_nanoseconds(path: Path, build: Build) -> None:
    old = {"use_deprecated_int96_timestamps": True}
    far = [dt.datetime(9999, 12, 31), dt.datetime(1, 1, 1, 0, 0, 0, 1)]
    build(parquet(path, "t", old, k=far, nested=[far[:1], []]), keys="k")
    assert printed(path) == [
        ["9999-12-31T00:00:00Z", '["9999-12-31T00:00:00Z"]'],
        ["0001-01-01T00:00:00.000001Z", "[]"],
    ]
    build(parquet(path, "t", old, k=[1], t=pa.array([1], pa.timestamp("ns"))), keys="k")
    assert printed(path) == [["1", "1970-01-01T00:00:00.000000001Z"]]


def test_times_without_a_zone_and_missing_numbers_follow_the_options(path: Path, build: Build) -> None:
    noon = dt.datetime(2024, 7, 1, 12)
    file = parquet(path, local=[noon], utc=[noon.replace(tzinfo=dt.timezone.utc)], v=[-9999.0], other=[-9999])
    build(file, keys="local,utc", values="v", zone="Europe/Berlin", missing="-9999")
    assert printed(path) == [["2024-07-01T10:00:00Z", "2024-07-01T12:00:00Z", "", "-9999"]]


@pytest.mark.parametrize(
    "frequency", ["Y", "Y-MAR", "Q", "Q-JAN", "M", "W", "W-WED", "D", "h", "15min", "ms"]
)
def test_a_period_is_its_first_instant(path: Path, frequency: str) -> None:
    periods = pd.PeriodIndex(["2020-09-17 13:45", "1961-01-30"], freq=frequency)
    frame = pd.DataFrame({"k": periods})
    frame.to_parquet(path.parent / "t")
    expected = list(periods.start_time)
    assert run("build", path, path.parent / "t", "--keys", "k").returncode == 0
    for index in (
        rangefold.open(path),
        *(
            rangefold.build(path.parent / name, data, keys="k")
            for name, data in (("a", frame), ("b", dict(frame)))
        ),
    ):
        assert [index.fetch(id)["k"] for id in (1, 2)] == expected


def test_nested_cells_are_json(path: Path, build: Build) -> None:
    cells = {
        "list": pa.array([[1.5, None, float("inf")], None], pa.large_list(pa.float32())),
        "struct": [
            {"a": 'say "é"\n\x01', "b": [[True]], "c": Decimal("0.10")},
            {"a": None, "b": [], "c": None},
        ],
        "map": pa.array([[(1, b"\xff")], []], pa.map_(pa.int8(), pa.binary())),
        "pair": pa.array([[1, 2], [3, 4]], pa.list_(pa.int8(), 2)),
    }
    build(parquet(path, k=[1, 2], **cells), keys="k")
    assert [[json.loads(cell) if cell else None for cell in row[1:]] for row in printed(path)] == [
        [[1.5, None, "inf"], {"a": 'say "é"\n\x01', "b": [[True]], "c": 0.1}, {"1": "ff"}, [1, 2]],
        [None, {"a": None, "b": [], "c": None}, {}, [3, 4]],
    ]


def test_arrays_that_only_streams_have_are_read(path: Path) -> None:
    kinds = pa.array([0, 1, 0], pa.int8())
    table = pa.table(
        {
            "k": pa.RunEndEncodedArray.from_arrays([2, 3], [7, 8]),
            "view": pa.array([[1], [], [2, 3]], pa.list_view(pa.int8())),
            "dense": pa.UnionArray.from_dense(
                kinds, pa.array([0, 0, 1], "i4"), [pa.array([1, 2]), pa.array(["a"])]
            ),
            "sparse": pa.UnionArray.from_sparse(kinds, [pa.array([1, 2, 3]), pa.array(["a", "b", "c"])]),
        }
    )
    rangefold.build(path, table[1:], keys="k")
    assert printed(path) == [["7", "[]", '"a"', '"b"'], ["8", "[2,3]", "2", "3"]]
    rangefold.build(path, {"k": [1], "tags": [{"a": [np.int8(1)]}]}, keys="k", force=True)
    assert printed(path) == [["1", '{"a":[1]}']]

    deep = pa.int8()
    for _ in range(70):
        deep = pa.list_(deep)
    with pytest.raises(rangefold.DataError, match="limit of 64"):
        rangefold.build(path, pa.table({"k": [1], "deep": pa.nulls(1, deep)}), keys="k", force=True)


def test_categoricals_of_several_frames_come_back(path: Path) -> None:
    def frame(letter: str) -> pd.DataFrame:
        return pd.DataFrame(
            {"k": range(100), "kind": pd.Categorical(f"{letter}{number}" for number in range(100))}
        )

    index = rangefold.build(path, frame("a"), keys="k")
    index.insert(frame("b"))
    expected = sorted([*frame("a")["kind"], *frame("b")["kind"]])
    for back in (index.query().to_pandas(), pa.table(index.query()).to_pandas(), pl.DataFrame(index.query())):
        assert sorted(back["kind"]) == expected


def test_a_lazy_frame_is_read_whatever_its_batches_offer(path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(pl.LazyFrame, "collect_batches", lambda self: iter([self.collect()]))
    assert len(rangefold.build(path, pl.LazyFrame({"k": [1, 2]}), keys="k")) == 2


def test_a_damaged_file_is_named_and_leaves_nothing(path: Path, build: Build) -> None:
    file = parquet(
        path, "rows", {"write_page_checksum": True, "compression": None}, k=np.arange(9000), s=["é"] * 9000
    )
    whole = file.read_bytes()
    for damaged in (whole[:-20], whole[:500] + b"\xff" + whole[501:], b"ARROW1\0\0", b"\xff" * 40):
        file.write_bytes(damaged)
        with pytest.raises(rangefold.DataError, match="rows: "):
            build(file, keys="k")
        assert not path.exists()


def test_the_memory_budget_holds_for_one_huge_row_group(path: Path) -> None:
    rows = 150_000
    long = pa.DictionaryArray.from_arrays(np.arange(rows) % 2, ["a" * 1500, "b" * 1500])
    file = parquet(path, "t", {"row_group_size": rows, "store_schema": False}, k=np.arange(rows), long=long)

    def confine() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (100 << 20, 100 << 20))

    done = run("build", path, file, "--keys", "k", "--memory", "64M", "--threads", 2, preexec_fn=confine)
    assert done.returncode == 0, done.stderr
    assert len(rangefold.open(path)) == rows

    file = parquet(path, k=[1], long=["a" * (40 << 20)])
    assert "raise --memory" in run("insert", path, file, "--memory", "32M", preexec_fn=confine).stderr
    # A column that is dropped is not read.
    file = parquet(path, k=[1], huge=["a" * (40 << 20)])
    assert run("insert", path, file, "--drop-extra", "--memory", "32M", preexec_fn=confine).returncode == 0


def test_columns_are_left_out_by_position_where_names_clash(path: Path) -> None:
    table = pa.table([[1], [2], [{"b": 3}], [4]], names=["x", "x", "a", "a.b"])
    pq.write_table(table, path.parent / "clash")
    index = rangefold.build(path, path.parent / "clash", keys=["x_2", "a.b"], columns=[])
    assert list(index.query()) == [{"x_2": 2, "a.b": 4}]


def test_a_command_without_arrow_says_how_to_get_it(path: Path) -> None:
    # A broken module beside a copy of the command is found before the real one.
    copy = shutil.copy(COMMAND, path.parent)
    (path.parent / "librangefold_arrow_files.so").touch()
    done = subprocess.run(
        [copy, "build", path, parquet(path, k=[1]), "--keys", "k"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 1
    assert "pip install 'rangefold[arrow]'" in done.stderr


def test_each_front_end_spells_the_cure_its_own_way(path: Path) -> None:
    index = rangefold.build(path, {"x": [1], "y z": [2], "v": [3]}, keys=["x", "y z"], values="v")
    (more := path.parent / "more.csv").write_text("x,y z\n0.5,--force\n")
    with pytest.raises(
        rangefold.DataError, match=r"'--force' is not a number.* missing='--force';.* \(skip_bad=True"
    ):
        index.insert(more)
    more.write_text("x,y z\n0.5,1\n")
    with pytest.raises(rangefold.DataError, match=r"index.rebuild\(keys='x:float,y z'\)"):
        index.insert(more)
    assert f"`rangefold rebuild {path} --keys 'x:float,y z'`" in run("insert", path, more).stderr
    with pytest.warns(rangefold.InputWarning, match="'y z' is no longer a key"):
        index.rebuild(keys="x")


def test_strings_in_a_key_are_text_unless_it_has_a_type(path: Path, build: Build) -> None:
    file = parquet(path, k=["9007199254740993", "007"], v=["1,000", "2"])
    build(file, keys="k", values="v")
    assert rangefold.open(path).schema.columns == {"k": "text", "v": "int"}
    assert printed(path) == [["9007199254740993", "1000"], ["007", "2"]]


def test_roles_are_chosen_for_typed_data(path: Path) -> None:
    table = pa.table(
        {
            "kind": ["7", "7", "8"],
            "name": ["a", "b", "c"],
            "ok": [True, False, None],
            "t": pa.array([1, 2000, None], pa.timestamp("ns")),
            "big": pa.array([1, 2, 2**63], pa.uint64()),
            "fare": [1.5, np.nan, 2],
            "tags": [[1], [1], [1]],
        }
    )
    for data in (
        table.to_reader(),
        parquet(path, **dict(zip(table.column_names, table.columns, strict=True))),
    ):
        with pytest.warns(rangefold.InputWarning):
            index = rangefold.build(path, data, force=True)
        assert (index.schema.keys, index.schema.values) == (["kind", "ok", "t", "fare"], ["fare"])
        assert index.count(kind="7", ok="true") == 1
        assert index.fetch(3)["big"] == 2**63
