"""Puts the same questions to both contestants."""

import functools
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from ours import LEAD_IN_BOXES, Index
from peer import Peer
from questions import Sample, Shape, random_shapes
from settings import STANDARD_ROWS, Settings
from tables import Table

BATCH_LENGTHS = (200, 2000, 20_000)
LEAST_BATCH_SECONDS = 0.002
"""A batch that takes less is lost in the jitter of start-up, and gives way to the next length."""
CHECKED_BOXES = 5


@dataclass(frozen=True)
class Timing:
    """The mean seconds for a box of a shape."""

    shape: Shape
    ours: float
    theirs: float
    batch_length: int

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours


@dataclass(frozen=True)
class Contest:
    settings: Settings
    table: Table
    source: Path
    peer: Peer
    sample: Sample

    def build(self, *flags: str) -> Index:
        folder = Path(tempfile.mkdtemp(dir=self.settings.scratch))
        return Index(self.settings.command, folder, self.table, self.source, *flags)

    @functools.cached_property
    def default_index(self) -> Index:
        return self.build()

    def shapes(self, band: str) -> list[Shape]:
        return random_shapes(self.table, band, self.settings.shapes, self.settings.seed)

    def time(
        self, index: Index, shape: Shape, *, threads: int = 1, lengths: tuple[int, ...] = BATCH_LENGTHS
    ) -> Timing:
        # Noise can outweigh even the longest batch, which then gets two more tries.
        for length in (*lengths, lengths[-1], lengths[-1]):
            boxes = shape.boxes(LEAD_IN_BOXES + length, self.sample, self.settings.seed)
            seconds, answers = index.time_batch(shape, boxes, threads)
            if seconds >= LEAST_BATCH_SECONDS:
                break
        if seconds <= 0:
            raise RuntimeError(f"The machine is too noisy to time {self.table.name} {shape}")
        checked = range(LEAD_IN_BOXES, LEAD_IN_BOXES + CHECKED_BOXES)
        theirs = fmean(self.peer.judge(shape, boxes[box], answers[box]) for box in checked)
        return Timing(shape, seconds / length, theirs, length)


@functools.cache
def prepare(settings: Settings, table: Table) -> Contest:
    """Measures share the table, DuckDB's database and the default index."""
    source = table.csv(settings.rows / STANDARD_ROWS, settings.data)
    peer = Peer(source, settings.scratch / f"{table.name}.duckdb")
    return Contest(settings, table, source, peer, peer.sample(table, settings.seed))
