"""The suites on real tables. Each yields the lines for one table, and its docstring is their caption."""

import itertools
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib import metadata
from random import Random
from statistics import geometric_mean, median, quantiles

from contest import BATCH_LENGTHS, Contest, Timing, prepare
from dragging import Redraw, being_written, drag_every_histogram, peer_seconds
from ours import Index
from questions import BANDS, Shape, wide
from report import Line, show_number, show_ratio, show_seconds
from settings import Settings
from tables import TABLES

TREE_TRIPLES = 3
LEAST_CALL_SECONDS = 0.001


def mean_ratio(timings: list[Timing]) -> str:
    return show_ratio(geometric_mean(timing.ratio for timing in timings))


def mean_time(timings: list[Timing]) -> str:
    return show_seconds(geometric_mean(timing.ours for timing in timings))


def worst(timings: list[Timing]) -> str:
    timing = min(timings, key=lambda timing: timing.ratio)
    return f"{show_ratio(timing.ratio)} {timing.shape}"


def all_bands(contest: Contest, index: Index) -> Line:
    bands = {band: [contest.time(index, shape) for shape in contest.shapes(band)] for band in BANDS}
    line = {band: f"{mean_ratio(timings)} ({mean_time(timings)})" for band, timings in bands.items()}
    return line | {"Worst shape": worst(list(itertools.chain(*bands.values())))}


def fresh(contest: Contest) -> Iterator[Line]:
    """DuckDB's time over ours, and ours in brackets, on a new index with default flags."""
    index, peer = contest.default_index, contest.peer
    build_ratio = index.build_seconds / peer.load_seconds
    yield all_bands(contest, index) | {
        "Bytes a row": show_number(index.size_bytes() / peer.rows),
        "DuckDB's": show_number(peer.path.stat().st_size / peer.rows),
        "Build over DuckDB's load": f"{show_ratio(build_ratio)} ({show_seconds(index.build_seconds)})",
    }


def steady(contest: Contest) -> Iterator[Line]:
    """Commits of 1,000 rows while the table doubles: in one call of the command, and then a call each."""
    index = contest.build()
    start = time.perf_counter()
    commits = index.stream(contest.source)
    yield commit_line("One", commits, time.perf_counter() - start, index, index.runs())

    calls, most_runs = list[float](), 0
    with contest.source.open() as lines:
        header, part = next(lines), index.folder / "part.csv"
        while len(calls) < 300 and (rows := "".join(itertools.islice(lines, 1000))):
            part.write_text(header + rows)
            calls.append(index.call(["insert", index.path, part]))
            most_runs = max(most_runs, index.runs() if len(calls) % 10 == 0 else 0)
    yield commit_line("One each", calls, sum(calls), index, most_runs)
    shutil.rmtree(index.folder)


def commit_line(calls: str, commits: list[float], seconds: float, index: Index, runs: int) -> Line:
    return {
        "Calls": calls,
        "Rows a second": show_number(1000 * len(commits) / seconds),
        "Median": show_seconds(median(commits)),
        "Slowest": show_seconds(max(commits)),
        "A build over it": show_ratio(index.build_seconds / max(commits)),
        "Runs": str(runs),
    }


def extremes(contest: Contest) -> Iterator[Line]:
    """DuckDB's time over ours, for questions of one or two keys that ask for minima and maxima too."""
    shapes = [replace(shape, figures=("sum", "min", "max")) for shape in contest.shapes("1-2 keys")]
    timings = [contest.time(contest.default_index, shape) for shape in shapes]
    yield {"1-2 keys": mean_ratio(timings), "Our time": mean_time(timings), "Worst shape": worst(timings)}


def threads(contest: Contest) -> Iterator[Line]:
    """Our time for one question with a wide condition on every key, on one thread and on two."""
    index, table = contest.default_index, contest.table
    shape = Shape(table, table.keys, pick=wide)
    [box] = shape.boxes(1, contest.sample, contest.settings.seed)
    calls = [index.time_call(shape, box, count) for count in (1, 2)]
    for _, answer in calls:
        contest.peer.judge(shape, box, answer)
    stats = [seconds if seconds >= LEAST_CALL_SECONDS else 0 for seconds, _ in calls]

    # A batch of `group` puts all threads on each box in turn, whereas one of `stats` deals the boxes out.
    shape = replace(shape, by=table.groupings[-1])
    first = contest.time(index, shape, lengths=(20, *BATCH_LENGTHS))
    second = contest.time(index, shape, threads=2, lengths=(first.batch_length,))
    for question, (one, two) in {"stats": stats, f"group --by {shape.by}": [first.ours, second.ours]}.items():
        yield {
            "Question": f"`{question}`",
            "One thread": show_seconds(one) if one else "under 1 ms",
            "Two": show_seconds(two) if two else "under 1 ms",
            "Gain": show_ratio(one / two) if one and two else "too quick to tell",
        }


def tree(contest: Contest) -> Iterator[Line]:
    """DuckDB's time over ours, for counts and sums on three keys of an index built with `--tree` on them."""
    triples = list(itertools.combinations(contest.table.keys, 3))
    for keys in Random(contest.settings.seed).sample(triples, TREE_TRIPLES):
        index = contest.build(f"--tree={','.join(keys)}")
        timing = contest.time(index, Shape(contest.table, keys))
        yield {
            "Keys": ", ".join(keys),
            "Ratio": show_ratio(timing.ratio),
            "Our time": mean_time([timing]),
            "Bytes a row": show_number(index.size_bytes() / contest.peer.rows),
            "Build": show_seconds(index.build_seconds),
        }
        shutil.rmtree(index.folder)


def explorer(contest: Contest) -> Iterator[Line]:
    """From a move of the pointer until all charts are redrawn, while dragging across each histogram."""
    index = contest.default_index
    quiet = drag_every_histogram(index.command, index.path)
    with being_written(index, contest.source) as copy:
        written = drag_every_histogram(index.command, copy)

    def middles(drags: list[list[Redraw]]) -> list[Redraw]:
        return [redraws[len(redraws) // 2] for redraws in drags]

    theirs = [peer_seconds(contest.peer, contest.table, redraw) for redraw in middles(quiet)]
    for writer, drags in (("None", quiet), ("Committing", written)):
        redraws = list(itertools.chain(*drags))
        ratios = [peer / ours.server_seconds for peer, ours in zip(theirs, middles(drags), strict=True)]
        yield {
            "Writer": writer,
            "Median": show_seconds(median(redraw.seconds for redraw in redraws)),
            "Nine in ten": show_seconds(quantiles((redraw.seconds for redraw in redraws), n=10)[-1]),
            "The server's share": show_seconds(median(redraw.server_seconds for redraw in redraws)),
            "DuckDB's time": show_seconds(median(theirs)),
            "DuckDB's over the server's": f"{show_ratio(median(ratios))}, at worst {show_ratio(min(ratios))}",
        }


SUITES: dict[str, tuple[Callable[[Contest], Iterator[Line]], tuple[str, ...]]] = {
    "tables/fresh": (fresh, ("flights", "lineitem", "positions")),
    "tables/extremes": (extremes, ("flights",)),
    "tables/threads": (threads, ("flights", "lineitem", "positions")),
    "tables/tree": (tree, ("flights",)),
    "tables/steady": (steady, ("flights",)),
    "explorer": (explorer, ("flights",)),
}
"""Each suite, and the tables that it is measured on."""


def measure(name: str, settings: Settings) -> tuple[str, Iterator[Line]]:
    suite, table_names = SUITES[name]
    contests = (prepare(settings, table) for table in TABLES if table.name in table_names)
    lines = (
        {"Table": contest.table.name, "Rows": f"{contest.peer.rows:,}"} | line
        for contest in contests
        for line in suite(contest)
    )
    return f"{suite.__doc__} DuckDB is {metadata.version('duckdb')}.", lines
