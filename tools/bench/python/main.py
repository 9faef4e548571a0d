"""The suites that call the command or the Python package. Start at run.sh, which checks the options.

Usage: main.py COMMAND DATA ROWS SEED SHAPES SUITE...
"""

import importlib
import sys
import tempfile
import time
from pathlib import Path

from report import print_lines, print_paragraph, print_progress, show_seconds
from settings import Settings


def measure_suite(name: str, settings: Settings) -> None:
    # Each of the two modules has an environment of its own, in which the other cannot be imported.
    module = importlib.import_module("package" if name.startswith("python/") else "measures")
    start = time.perf_counter()
    caption, lines = module.measure(name, settings)
    print_paragraph(caption)
    print_lines(lines)
    print_progress(f"{name} took {show_seconds(time.perf_counter() - start)}")


def main() -> int:
    """A suite that fails does not stop the others. Returns the exit status."""
    command, data, rows, seed, shapes, *names = sys.argv[1:]
    status = 0
    # Indexes lie on the chosen disk, and not in a temporary folder that may be in memory.
    with tempfile.TemporaryDirectory(dir=data) as scratch:
        settings = Settings(Path(command), Path(data), Path(scratch), int(rows), int(seed), int(shapes))
        for name in names:
            print_paragraph(f"## {name}")
            try:
                measure_suite(name, settings)
            except RuntimeError as error:
                print_paragraph(f"**Failed:** {error}")
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
