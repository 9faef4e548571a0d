"""The form of the report. measure/report.hpp is its twin."""

import math
import sys
from collections.abc import Iterable

Line = dict[str, str]
"""One line of figures, by the headings of their columns."""


def show_number(number: float) -> str:
    """To three significant digits."""
    decimals = 2 - math.floor(math.log10(number)) if number > 0 else 0
    return f"{round(number, decimals):,.{max(decimals, 0)}f}"


def show_ratio(ratio: float) -> str:
    return show_number(ratio) + "\N{MULTIPLICATION SIGN}"


def show_seconds(seconds: float) -> str:
    unit, scale = ("µs", 1e6) if seconds < 1e-3 else ("ms", 1e3) if seconds < 1 else ("s", 1)
    return f"{show_number(seconds * scale)} {unit}"


def print_paragraph(paragraph: str) -> None:
    print(paragraph, end="\n\n", flush=True)


def print_lines(lines: Iterable[Line]) -> None:
    """Each as soon as it is measured. All have the same headings."""
    for position, line in enumerate(lines):
        if position == 0:
            print(f"| {' | '.join(line)} |\n{'|---' * len(line)}|")
        print(f"| {' | '.join(line.values())} |", flush=True)
    print(flush=True)


def print_progress(news: str) -> None:
    print(f"[{news}]", file=sys.stderr)
