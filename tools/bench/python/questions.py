"""Random questions, in the command's terms and in SQL. A shape is the keys to filter, and any grouping."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from tables import Table

BANDS = {"1-2 keys": (1, 2, 2), "3 keys": (3,), "4 or more": (4, 5, 6)}
"""The numbers of keys that a shape in each band may name, with the one that it groups by."""

Sample = dict[str, Sequence[Any]]
"""Each key's cells in some random rows, in ascending order."""


@dataclass(frozen=True)
class Condition:
    argument: str
    sql: str


Box = list[Condition]


def condition(key: str, cells: Sequence[Any]) -> Condition:
    """Matches those texts, or the span of those numbers or times."""
    if isinstance(cells[0], str):
        texts = sorted(set(cells))
        quoted = ",".join(f'"{text}"' for text in texts)
        return Condition(f"{key}={quoted}", f"{key} IN ({','.join(map(repr, texts))})")
    least, most = (str(cell).replace(" ", "T") for cell in (min(cells), max(cells)))
    return Condition(f"{key}={least}..{most}", f"{key} BETWEEN '{least}' AND '{most}'")


def typical(cells: Sequence[Any], random: Random) -> Sequence[Any]:
    """Two rows' numbers or times. Of texts one row's, or a third of the time three rows'."""
    return random.choices(cells, k=random.choice((1, 1, 3)) if isinstance(cells[0], str) else 2)


def wide(cells: Sequence[Any], random: Random) -> Sequence[Any]:
    """All but 5% to 15% at either end."""
    first, last = (round(len(cells) * random.uniform(start, start + 0.1)) for start in (0.05, 0.85))
    return cells[first:last]


@dataclass(frozen=True)
class Shape:
    table: Table
    filtered: tuple[str, ...]
    by: str = ""
    figures: tuple[str, ...] = ("sum",)
    """What is asked of each value, beside the count of rows."""
    pick: Callable[[Sequence[Any], Random], Sequence[Any]] = typical

    def __str__(self) -> str:
        return f"where {', '.join(self.filtered) or 'true'}" + (f" by {self.by}" if self.by else "")

    def boxes(self, count: int, sample: Sample, seed: int) -> list[Box]:
        random = Random(f"{seed} {self}")
        return [
            [condition(key, self.pick(sample[key], random)) for key in self.filtered] for _ in range(count)
        ]

    def columns(self) -> dict[str, str]:
        """The SQL for each column of the command's output that is checked. A group's key is first."""
        key, _, step = self.by.partition(":")
        columns = {key: key} if key else {}
        if step:
            columns[key] = (
                f"{step} * floor({key} / {step})" if step.isdigit() else f"date_trunc('{step}', {key})"
            )
        columns["count"] = "count(*)"
        for value in self.table.values:
            columns |= {f"{value}_{figure}": f"{figure}({value})" for figure in self.figures}
            columns[f"{value}_sum"] = f"ifnull(sum({value}), 0)"
        return columns

    def sql(self, box: Box) -> str:
        where = " AND ".join(part.sql for part in box) or "TRUE"
        groups = " GROUP BY 1 ORDER BY 1" if self.by else ""
        return f"SELECT {', '.join(self.columns().values())} FROM facts WHERE {where}{groups}"


def random_shapes(table: Table, band: str, count: int, seed: int) -> list[Shape]:
    """Every second one is grouped. They are the same in every measure and at every scale."""
    random = Random(f"{seed} {table.name} {band}")
    shapes = []
    for position in range(count):
        named = random.choice(BANDS[band])
        by = random.choice(table.groupings) if position % 2 else ""
        free = [key for key in table.keys if key != by.split(":")[0]]
        shapes.append(Shape(table, tuple(random.sample(free, named - 1 if by else named)), by))
    return shapes
