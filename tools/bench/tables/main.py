"""Times the command beside DuckDB on real tables, checks its answers, and prints Markdown tables."""

import argparse
import math
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from contest import Settings, prepare
from measures import MEASURES
from report import Row, print_conditions, print_table
from tables import TABLES

BUILD = Path(__file__).resolve().parents[3] / "build"
TABLE_NAMES = [table.name for table in TABLES]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tools/bench/tables/run.sh", description=__doc__, allow_abbrev=False
    )
    add = parser.add_argument
    known = f"measures ({', '.join(MEASURES)}) and tables ({', '.join(TABLE_NAMES)})"
    add("names", nargs="*", metavar="NAME", help=f"{known}; all of a kind if none is named")
    add(
        "--command",
        type=Path,
        default=BUILD / "rangefold",
        metavar="PATH",
        help="time this and build nothing",
    )
    add(
        "--data", type=Path, default=BUILD / "bench-data", metavar="DIR", help="keeps CSV files and databases"
    )
    add("--scale", type=float, default=1, help="multiplies the number of rows (default: 1)")
    add("--seed", type=int, default=1, help="of the questions and the replacements (default: 1)")
    add("--shapes", type=int, default=16, help="for each band of 1-2, 3, and 4 or more keys (default: 16)")
    add("--reuse-peer", action="store_true", help="take DuckDB's times and answers from earlier runs")
    add("--verbose", action="store_true", help="print a line for each shape on standard error")
    arguments = parser.parse_intermixed_args()
    if unknown := [name for name in arguments.names if name not in (*MEASURES, *TABLE_NAMES)]:
        parser.error(f"{unknown[0]} is not among the {known}")
    if not 0.001 <= arguments.scale < math.inf or arguments.shapes < 1:
        parser.error("--scale must be at least 0.001, and --shapes at least 1")
    if not shutil.which(arguments.command.resolve()):
        parser.error(f"{arguments.command} is not a program")
    return arguments


def rows(settings: Settings, measure: str, tables: set[str]) -> Iterator[Row]:
    for table in TABLES:
        if table.name in tables:
            contest = prepare(settings, table, settings.scale)
            for row in MEASURES[measure][0](contest):
                yield {"Table": table.name, "Rows": f"{contest.peer.rows:,}"} | row


def main() -> None:
    options = vars(parse_arguments())
    names = options.pop("names")
    tables = set(names).intersection(TABLE_NAMES) or set(TABLE_NAMES)
    measures = [name for name in MEASURES if name in names] or list(MEASURES)
    options["command"] = options["command"].resolve()
    options["data"].mkdir(parents=True, exist_ok=True)
    # Indexes lie on the same disk as DuckDB's files, and not in a temporary folder that may be in memory.
    with tempfile.TemporaryDirectory(dir=options["data"]) as scratch:
        settings = Settings(scratch=Path(scratch), **options)
        print_conditions(settings)
        for name in measures:
            measure, suited = MEASURES[name]
            if chosen := tables.intersection(suited):
                print_table(name.capitalize(), measure.__doc__ or "", rows(settings, name, chosen))
            elif name in names:
                raise SystemExit(f"{name} is measured only on {' and '.join(suited)}")


if __name__ == "__main__":
    main()
