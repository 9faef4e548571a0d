"""DuckDB as a contestant, and as the judge of our answers."""

import json
import math
import time
from datetime import datetime
from pathlib import Path
from typing import Any

import duckdb

from ours import Answer
from questions import Box, Sample, Shape
from tables import Table

SAMPLE_ROWS = 5000


def is_same(printed: str, cell: Any) -> bool:
    if isinstance(cell, float):
        return printed != "" and math.isclose(float(printed), cell, rel_tol=1e-9)
    return printed == ("" if cell is None else str(cell))


def as_printed(moment: datetime) -> str:
    return moment.isoformat() + "Z"


class Peer:
    """A database of one table, `facts`, and a log of the times and answers that it has given.

    With `reuse`, those of an earlier run stand. `changes` are rows that replace those with their ids.
    """

    def __init__(self, source: Path, reuse: bool, changes: Path | None = None) -> None:
        self.reuse = reuse
        self.path = (changes or source).with_suffix(f".{duckdb.__version__}.duckdb")
        self.log = self.path.with_suffix(".jsonl")
        is_kept = reuse and self.path.exists() and self.log.exists()
        if not is_kept:
            for stale in (self.log, self.path, Path(f"{self.path}.wal")):
                stale.unlink(missing_ok=True)
        self.database = duckdb.connect(self.path)
        self.database.execute("SET enable_progress_bar = false")
        self.known: dict[str, Any] = {}
        if is_kept:
            self.known.update(map(json.loads, self.log.read_text().splitlines()))
        else:
            self.record("load", self.load(source, changes))
        self.database.execute("SET threads = 1")
        self.load_seconds: float = self.known["load"]
        self.rows: int = self.database.execute("SELECT count(*) FROM facts").fetchall()[0][0]

    def load(self, source: Path, changes: Path | None) -> float:
        start = time.perf_counter()
        self.database.execute("CREATE TABLE facts AS FROM read_csv(?)", [str(source)])
        if changes:
            # An UPDATE would scatter the new keys over all row groups, and so spoil DuckDB's zone maps.
            self.database.execute(
                "DELETE FROM facts WHERE id IN (SELECT id FROM read_csv(?))", [str(changes)]
            )
            self.database.execute("INSERT INTO facts FROM read_csv(?)", [str(changes)])
        self.database.execute("CHECKPOINT")
        return time.perf_counter() - start

    def record(self, name: str, result: Any) -> None:
        line = json.dumps([name, result], default=as_printed)
        self.known.update([json.loads(line)])
        with self.log.open("a") as log:
            print(line, file=log)

    def sample(self, table: Table, seed: int) -> Sample:
        query = f"SELECT {', '.join(table.keys)} FROM facts ORDER BY hash(rowid + ({seed}::BIGINT << 32))"
        rows = self.database.execute(f"{query} LIMIT {SAMPLE_ROWS}").fetchall()
        return {key: sorted(row[column] for row in rows) for column, key in enumerate(table.keys)}

    def write_wear(self, numbered: Path, changes: Path, seed: int) -> None:
        """Writes the rows with ids, and changes that give a random tenth of the ids other rows' cells."""
        first, second = (
            f"""(SELECT *, row_number() OVER (ORDER BY lot) AS turn FROM (
                     SELECT *, rowid + 1 AS id, hash(concat_ws(' ', rowid, {seed}, {draw})) AS lot
                     FROM facts ORDER BY lot LIMIT {self.rows // 10}))"""
            for draw in (1, 2)
        )
        self.database.execute("COPY (SELECT rowid + 1 AS id, * FROM facts) TO ?", [str(numbered)])
        self.database.execute(
            f"""COPY (SELECT old.id, new.* EXCLUDE (id, lot, turn)
                      FROM {first} old JOIN {second} new USING (turn) ORDER BY turn) TO ?""",
            [str(changes)],
        )

    def judge(self, shape: Shape, box: Box, answer: Answer) -> float:
        """Stops the run unless `answer` is DuckDB's too. Returns the seconds of DuckDB's second try."""
        return self.judge_sql(shape.sql(box), [line[name] for line in answer for name in shape.columns()])

    def judge_sql(self, sql: str, ours: list[str]) -> float:
        """The same for any query, and our cells as they are printed, row after row."""
        if not (self.reuse and sql in self.known):
            for _ in range(2):
                start = time.perf_counter()
                rows = self.database.execute(sql).fetchall()
                seconds = time.perf_counter() - start
            self.record(sql, (seconds, rows))
        seconds, rows = self.known[sql]
        theirs = [cell for row in rows for cell in row]
        if len(ours) != len(theirs) or not all(map(is_same, ours, theirs)):
            raise SystemExit(
                f"The answers differ on {self.path.name}: {sql}\nOurs: {ours}\nDuckDB's: {theirs}"
            )
        return float(seconds)
