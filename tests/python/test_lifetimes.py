"""Closed, outlived, shared and interrupted objects. Whatever might crash runs in a process of its own."""

import gc
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pyarrow as pa
import pytest

import rangefold
from oracle import Table, make_table


def run(script: str, *arguments: object) -> subprocess.Popen[str]:
    command = [sys.executable, "-c", f"if True:\n{script}", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def test_what_came_from_a_closed_index_goes_on_working(index: rangefold.Index, table: Table) -> None:
    snapshot, rows, transaction = index.read(), index.query(), index.write()
    stream = pa.RecordBatchReader.from_stream(index.query())
    index.close()
    with pytest.raises(rangefold.StateError, match="closed"):
        index.count()
    assert "closed" in repr(index)
    transaction.delete("*")
    transaction.commit()
    batch = stream.read_next_batch()
    del stream
    gc.collect()
    assert sorted(batch["x"].to_pylist()) == sorted(table["x"])
    assert snapshot.count() == len(pa.table(rows)) == len(pa.table(rows)) == 5_000


def test_a_finished_transaction_refuses_everything(index: rangefold.Index, table: Table) -> None:
    with index.write() as transaction:
        assert "open" in repr(transaction)
    for use in (transaction.commit, lambda: transaction.insert(table), lambda: transaction.delete("*")):
        with pytest.raises(rangefold.StateError, match="has ended"):
            use()


def test_misuse_that_would_hang_is_refused(index: rangefold.Index, table: Table) -> None:
    transaction = index.write(progress=lambda *_: transaction.rollback())
    with pytest.raises(rangefold.StateError):
        index.write()
    with pytest.raises(rangefold.StateError, match="callback"):
        transaction.insert(table)


def test_an_index_pickles_by_its_path(index: rangefold.Index) -> None:
    copy = pickle.loads(pickle.dumps(index))
    index.insert({"x": [0], "y": [0]})
    assert repr(copy) == f"<rangefold.Index '{index.path}': 5,001 rows, keys=['x', 'y'], values=['w', 'n']>"


def test_progress_is_reported_and_can_stop_the_work(path: Path) -> None:
    def stop(stage: str, done: int, total: int) -> None:
        if stage != "reading":
            raise LookupError(stage)

    with pytest.raises(LookupError):
        rangefold.build(path, make_table(100_000), keys="x", progress=stop)
    assert list(path.parent.iterdir()) == []


def test_other_threads_run_while_one_waits(index: rangefold.Index) -> None:
    is_waiting = threading.Event()
    holder = index.write()
    rows = {"x": [0], "y": [0]}
    waiter = threading.Thread(target=lambda: index.insert(rows, progress=lambda *_: is_waiting.set()))
    waiter.start()
    assert is_waiting.wait(60)
    holder.rollback()
    waiter.join()
    assert len(index) == 5_001


@pytest.mark.parametrize(
    "endless",
    [
        "index.write()",
        "rangefold.build(sys.argv[1] + '.new', stream, keys='range')",
        "index.count_many({'x': (np.zeros(10**7), 50)}, *['y>-40'] * 100, plan='rows')",
    ],
)
def test_ctrl_c_interrupts(index: rangefold.Index, endless: str) -> None:
    script = f"""
        import os, signal, sys, threading, types, duckdb, numpy as np, rangefold
        signal.signal(signal.SIGINT, signal.default_int_handler)
        index = rangefold.open(sys.argv[1])
        # DuckDB has an error of its own for a signal that comes while it starts.
        capsule = duckdb.sql("from range(1000000000000)").__arrow_c_stream__()
        stream = types.SimpleNamespace(__arrow_c_stream__=lambda *_, **__: capsule)
        try:
            threading.Timer(0.3, os.kill, (os.getpid(), {signal.SIGINT:d})).start()
            {endless}
        except KeyboardInterrupt:
            print("interrupted")
    """
    with index.write(), run(script, index.path) as child:
        try:
            assert child.communicate(timeout=60)[0] == "interrupted\n"
        finally:
            child.kill()


def test_the_interpreter_exits_cleanly_with_everything_open(index: rangefold.Index) -> None:
    script = """
        import os, sys, rangefold
        index = rangefold.open(sys.argv[1])
        rows, transaction = index.query(), index.write(progress=lambda *_: None)
        transaction.delete("*")
        capsule, batches = rows.__arrow_c_stream__(), rows.batches()
        next(batches)
        if os.fork() == 0:
            try:
                transaction.commit()
            except rangefold.StateError:
                print(index.count())
        else:
            sys.exit(os.wait()[1])
    """
    with run(script, index.path) as child:
        assert (child.communicate()[0], child.returncode) == ("5000\n", 0)
    assert len(index) == 5_000
