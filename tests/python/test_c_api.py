"""The shared library as another language meets it: through ctypes, with Arrow streams from and to pyarrow."""

import ctypes
import re
import subprocess
from collections.abc import Iterator
from datetime import datetime, timezone
from pathlib import Path

import pyarrow as pa
import pytest

import rangefold

# The package lies in build/python.
LIBRARY = Path(rangefold.__file__).parents[2] / "librangefold.so.1"
HEADER = Path(__file__).parents[2] / "include/rangefold/rangefold.h"
DUPLICATE_ID, DAMAGED = 3, 9

library = ctypes.CDLL(str(LIBRARY))
library.rangefold_error.restype = library.rangefold_version.restype = ctypes.c_char_p

FLIGHTS = pa.table(
    {
        "flight": ["UA1", "B62", "UA3", "Ü4"],
        "carrier, short": ["UA", "B6", "UA", None],
        "t": [datetime(2024, month, 9, tzinfo=timezone.utc) for month in (1, 1, 2, 2)],
        "seats": [2**63 - 1, 2**63 - 1, None, 5],
    }
)


class Stream(ctypes.Structure):
    _fields_ = (("words", ctypes.c_void_p * 5),)

    @classmethod
    def of(cls, table: pa.Table) -> "Stream":
        stream = cls()
        table.to_reader()._export_to_c(ctypes.addressof(stream))
        return stream

    def table(self) -> pa.Table:
        return pa.RecordBatchReader._import_from_c(ctypes.addressof(self)).read_all()


class Summary(ctypes.Structure):
    _fields_ = (
        *[(name, ctypes.c_uint64) for name in ("rows", "count")],
        *[(name, ctypes.c_double) for name in ("sum", "min", "max", "mean")],
        *[(name, ctypes.c_int64) for name in ("is_integer", "integer_min", "integer_max", "sum_high")],
        ("sum_low", ctypes.c_uint64),
    )


def status_of(name: str, *arguments: object) -> int:
    def passed(argument: object) -> object:
        if isinstance(argument, list):
            return (ctypes.c_char_p * (len(argument) + 1))(*map(passed, argument))
        if isinstance(argument, (str, Path)):
            return str(argument).encode()
        return ctypes.byref(argument) if isinstance(argument, ctypes.Structure) else argument

    return getattr(library, f"rangefold_{name}")(*map(passed, arguments))


def call(name: str, *arguments: object) -> None:
    assert status_of(name, *arguments) == 0, library.rangefold_error()


def rows_of(name: str, *arguments: object) -> pa.Table:
    call(name, *arguments, stream := Stream())
    return stream.table()


@pytest.fixture
def handle(path: Path) -> Iterator[ctypes.c_void_p]:
    call("build", path, Stream.of(FLIGHTS), ["keys=2,t", "values=seats", "id=flight"], None)
    call("open", path, ctypes.byref(opened := ctypes.c_void_p()))
    yield opened
    library.rangefold_close(opened)


def test_it_exports_what_the_header_declares_and_nothing_else() -> None:
    declared = re.findall(r"^\w.*\b(rangefold_\w+)\(", HEADER.read_text(), re.MULTILINE)
    symbols = subprocess.check_output(["nm", "--dynamic", "--defined-only", LIBRARY], text=True).split()[2::3]
    assert sorted(symbols) == ["RANGEFOLD_1", *sorted(f"{name}@@RANGEFOLD_1" for name in declared)]
    assert "soname: [librangefold.so.1]" in subprocess.check_output(["readelf", "-d", LIBRARY], text=True)
    assert library.rangefold_version().decode() == rangefold.__version__


def test_rows_come_back_as_they_went_in(handle: ctypes.c_void_p) -> None:
    assert rows_of("query", handle, "*", None).sort_by("flight") == FLIGHTS.sort_by("flight")
    found = rows_of("fetch", handle, "Ü4", ["columns=carrier, short", "columns=_id,seats"])
    assert found.to_pylist() == [{"carrier, short": None, "_id": "Ü4", "seats": 5}]


def test_sums_pass_64_bits(handle: ctypes.c_void_p) -> None:
    call("stats", handle, "*", "seats", seats := Summary())
    assert (seats.rows, seats.count, seats.sum_high * 2**64 + seats.sum_low) == (4, 3, 2**64 + 3)
    groups = rows_of("group", handle, "*", ["t:month"], ["only=sum"])
    assert groups["seats_sum"].to_pylist() == [2**64 - 2, 5]


def test_groups_take_several_keys(handle: ctypes.c_void_p) -> None:
    groups = rows_of("group", handle, "t<2024-02", ["carrier, short", "t:year"], ["only=count"])
    assert groups["carrier, short"].to_pylist() == ["B6", "UA"]
    assert groups["t"].to_pylist() == [datetime(2024, 1, 1, tzinfo=timezone.utc)] * 2


def test_a_known_id_fails_the_transaction_unless_it_replaces(handle: ctypes.c_void_p) -> None:
    changed = FLIGHTS.slice(3).set_column(3, "seats", [[6]])
    for options, outcome, seats in [([], DUPLICATE_ID, 5), (["replace=true"], 0, 6)]:
        call("begin", handle, None, ctypes.byref(transaction := ctypes.c_void_p()))
        inserted = status_of("insert", transaction, Stream.of(changed), options, None)
        committed = status_of("commit", transaction)
        assert (inserted or committed) == outcome
        assert rows_of("fetch", handle, "Ü4", None)["seats"].to_pylist() == [seats]


def test_damage_is_a_code_and_a_message(tmp_path: Path) -> None:
    path = tmp_path / "damaged.rf"
    call("build", path, Stream.of(pa.table({"x": range(0, 10**8, 997)})), None, None)
    with (path / "pages-1").open("r+b") as pages:
        pages.seek(3 * 4096 + 100)
        pages.write(b"damage")
    call("open_with", path, ["frozen=true"], ctypes.byref(opened := ctypes.c_void_p()))
    assert status_of("check", opened, None) == DAMAGED
    assert b"checksum" in library.rangefold_error()
    library.rangefold_close(opened)
