"""The options of run.sh."""

from dataclasses import dataclass
from pathlib import Path

STANDARD_ROWS = 10_000_000
"""The default of --rows, at which the real tables have a scale of 1."""


@dataclass(frozen=True)
class Settings:
    command: Path
    data: Path
    scratch: Path
    rows: int
    seed: int
    shapes: int
