from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import rangefold
from oracle import Table, assert_stats, make_boxes, make_table


def test_a_transaction_commits_or_rolls_back(index: rangefold.Index, table: Table) -> None:
    before = index.read()
    with pytest.raises(ZeroDivisionError), index.write() as transaction:
        transaction.delete("*") / 0
    assert len(index) == 5_000

    with index.write() as transaction:
        assert transaction.delete(x=(None, 0)) == (table["x"] <= 0).sum()
        assert transaction.delete_ids([1, 2, 3, 2**70]) == (table["x"][:3] > 0).sum()
    left = (table["x"] > 0) & (np.arange(5_000) >= 3)
    for box in make_boxes(10):
        assert_stats(index.stats(box), {name: column[left] for name, column in table.items()}, box)
        assert_stats(before.stats(box), table, box)


def test_rows_from_a_file_roll_back_too(index: rangefold.Index, tmp_path: Path) -> None:
    (tmp_path / "more.csv").write_text("x,y,w,n\n1,2,3,4\n")
    transaction = index.write()
    assert transaction.insert(tmp_path / "more.csv") == 1
    transaction.rollback()
    assert len(index) == 5_000


@pytest.mark.parametrize(
    ("nothing", "message"),
    [({}, "needs a condition"), ("", "needs a condition"), (" ", "a blank is not"), ("\n", "a blank is not")],
)
def test_a_delete_without_conditions_is_refused(
    index: rangefold.Index, nothing: object, message: str
) -> None:
    with index.write() as transaction, pytest.raises(rangefold.ArgumentError, match=message):
        transaction.delete(nothing)
    assert len(index) == 5_000


def test_half_an_insert_cannot_be_committed(index: rangefold.Index) -> None:
    with (
        pytest.raises(rangefold.StateError, match="has ended"),
        index.write() as transaction,
        pytest.raises(rangefold.DataError, match="row 1"),
    ):
        transaction.insert({"x": [1, 2], "y": [1, 2.5]})
    assert len(index) == 5_000


def test_a_known_id_is_refused_or_replaced(path: Path) -> None:
    index = rangefold.build(path, {"id": [7, 8], "k": [1, 2]}, keys="k", id="id")
    with pytest.raises(rangefold.DuplicateIdError) as caught:
        index.insert({"id": [8], "k": [3]})
    assert caught.value.id == 8
    index.insert({"ID": [8], "k": [3]}, replace=True)
    assert (len(index), index.fetch(8), index.fetch(9)) == (2, {"id": 8, "k": 3}, None)


def test_without_an_id_column_rows_are_replaced_by_their_numbers(path: Path) -> None:
    index = rangefold.build(path, {"k": [10, 20]}, keys="k")
    index.insert({"_id": [2, None], "k": [21, 30]}, replace=True)
    assert [index.fetch(id) for id in (1, 2, 3)] == [{"k": 10}, {"k": 21}, {"k": 30}]


def test_merge_finishes_what_a_closed_index_gave_up(path: Path) -> None:
    index = rangefold.build(path, {"k": range(80_000)}, keys="k")
    with index.write() as transaction:
        transaction.delete(k=(0, 11_999))
    del transaction  # It keeps the handle.
    index.close()
    index = rangefold.open(path)
    index.merge()
    assert not {"deleted rows", "merging"} & set(index.info().bytes_by_part)
    assert index.count(k=(0, 15_999)) == 4_000
    index.check()


def test_threads_take_turns_with_a_transaction(index: rangefold.Index) -> None:
    with index.write() as transaction, ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(transaction.insert, [make_table(500, seed) for seed in range(16)])) == 8_000
    assert len(index) == 13_000


def test_failures_are_the_exceptions_that_python_expects(path: Path, table: Table) -> None:
    with pytest.raises(FileNotFoundError):
        rangefold.open(path)
    with pytest.raises(TypeError, match="'key'"):
        rangefold.build(path, table, key="x")
    index = rangefold.build(path, table, keys="x")
    with pytest.raises(FileExistsError, match="force=True"):
        rangefold.build(path, table, keys="x")
    with pytest.raises(ValueError, match="drop_extra=True"):
        index.insert({"x": [1], "z": [1]})
    with pytest.raises(ValueError, match="lacks the column 'x'"):
        index.insert({"y": [1]})
    assert rangefold.build(path, table, keys="y", force=True).schema.keys == ["y"]


def test_the_least_memory_is_that_of_the_command(index: rangefold.Index) -> None:
    index.write(memory="32M").rollback()
    with pytest.raises(rangefold.ArgumentError, match="at least 32M"):
        index.write(memory="31M")
