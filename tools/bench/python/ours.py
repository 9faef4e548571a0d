"""rangefold as a contestant: builds an index with the command, and times questions net of its start-up."""

import csv
import itertools
import json
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

from questions import Box, Shape
from tables import Table

LEAD_IN_BOXES = 20
"""The start of a batch, which is timed alone too and taken off."""

Answer = list[dict[str, str]]
"""The lines that the command prints for one box."""


class Index:
    def __init__(self, command: Path, folder: Path, table: Table, source: Path, *flags: str) -> None:
        self.command, self.folder, self.path = command, folder, folder / "index.rf"
        roles = [f"--keys={','.join(table.keys)}", f"--values={','.join(table.values)}"]
        self.build_seconds = self.call(["build", self.path, source, *roles, *flags])

    def call(self, arguments: Sequence[str | Path]) -> float:
        """Output goes to a file, so that no reader of a pipe competes for a core."""
        with (self.folder / "output").open("wb") as output:
            start = time.perf_counter()
            process = subprocess.run([self.command, *arguments], stdout=output, stderr=subprocess.PIPE)
            seconds = time.perf_counter() - start
        if process.returncode != 0:
            raise RuntimeError(f"rangefold {' '.join(map(str, arguments))}\n{process.stderr.decode()}")
        return seconds

    def size_bytes(self) -> int:
        return 512 * sum(file.stat().st_blocks for file in self.path.rglob("*"))

    def stream(self, rows: Path) -> list[float]:
        """The seconds from each commit of 1,000 rows to the next, in one call."""
        arguments: list[str | Path] = [self.command, "insert", self.path, rows, "--commit-every=1000"]
        with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            times = [time.perf_counter() for _ in process.stdout or ()]
        if process.returncode != 0:
            raise RuntimeError(f"rangefold insert {rows} failed")
        return [later - earlier for earlier, later in itertools.pairwise(times)]

    def runs(self) -> int:
        self.call(["info", self.path, "--format=json"])
        return len(json.loads((self.folder / "output").read_text())["runs"])

    def time_batch(self, shape: Shape, boxes: list[Box], threads: int) -> tuple[float, list[Answer]]:
        """The seconds that the boxes after the lead-in take together, and the answers to all."""
        lines = [(" ".join(part.argument for part in box) or "*") + "\n" for box in boxes]
        (self.folder / "lead-in").write_text("".join(lines[:LEAD_IN_BOXES]))
        (self.folder / "boxes").write_text("".join(lines))
        ask = [*self.question(shape, threads), "--batch"]
        seconds = self.excess([*ask, self.folder / "lead-in"], [*ask, self.folder / "boxes"], rounds=5)
        answers: list[Answer] = [[] for _ in boxes]
        for position, line in enumerate(self.printed()):
            answers[int(line["_box"]) - 1 if shape.by else position].append(line)
        return seconds, answers

    def time_call(self, shape: Shape, box: Box, threads: int) -> tuple[float, Answer]:
        """What one box adds to a call that has no condition, with its first touch of every page."""
        ask = self.question(shape, threads)
        return self.excess(ask, [*ask, *(part.argument for part in box)], rounds=25), self.printed()

    def question(self, shape: Shape, threads: int) -> list[str | Path]:
        verb = ["group", f"--by={shape.by}"] if shape.by else ["stats"]
        only = ",".join(("count", *shape.figures))
        return [*verb, self.path, f"--only={only}", "--format=csv", f"--threads={threads}"]

    def excess(self, base: Sequence[str | Path], full: Sequence[str | Path], rounds: int) -> float:
        """The best time of `full` less that of `base`. They alternate, for fewer rounds if they are slow."""
        base_times, full_times = [self.call(base)], list[float]()
        while len(full_times) < rounds and sum(full_times) < 0.2 * rounds:
            base_times.append(self.call(base))
            full_times.append(self.call(full))
        return min(full_times) - min(base_times)

    def printed(self) -> Answer:
        with (self.folder / "output").open(newline="") as output:
            return list(csv.DictReader(output))
