"""DuckDB as a contestant, and as the judge of our answers."""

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
    if isinstance(cell, datetime):
        return printed == cell.isoformat() + "Z"
    return printed == ("" if cell is None else str(cell))


class Peer:
    """A database of one table, `facts`. It is loaded on all cores, and answers on one."""

    def __init__(self, source: Path, path: Path) -> None:
        self.path = path
        self.database = duckdb.connect(path)
        self.database.execute("SET enable_progress_bar = false")
        start = time.perf_counter()
        self.database.execute("CREATE TABLE facts AS FROM read_csv(?)", [str(source)])
        self.database.execute("CHECKPOINT")
        self.load_seconds = time.perf_counter() - start
        self.database.execute("SET threads = 1")
        self.rows: int = self.database.execute("SELECT count(*) FROM facts").fetchall()[0][0]

    def sample(self, table: Table, seed: int) -> Sample:
        query = f"SELECT {', '.join(table.keys)} FROM facts ORDER BY hash(rowid + ({seed}::BIGINT << 32))"
        rows = self.database.execute(f"{query} LIMIT {SAMPLE_ROWS}").fetchall()
        return {key: sorted(row[column] for row in rows) for column, key in enumerate(table.keys)}

    def judge(self, shape: Shape, box: Box, answer: Answer) -> float:
        """Raises unless `answer` is DuckDB's too. Returns the seconds of DuckDB's second try."""
        return self.judge_sql(shape.sql(box), [line[name] for line in answer for name in shape.columns()])

    def judge_sql(self, sql: str, ours: list[str]) -> float:
        """The same for any query, and our cells as they are printed, row after row."""
        for _ in range(2):
            start = time.perf_counter()
            rows = self.database.execute(sql).fetchall()
            seconds = time.perf_counter() - start
        theirs = [cell for row in rows for cell in row]
        if len(ours) != len(theirs) or not all(map(is_same, ours, theirs)):
            raise RuntimeError(
                f"The answers differ on {self.path.name}: {sql}\nOurs: {ours}\nDuckDB's: {theirs}"
            )
        return seconds
