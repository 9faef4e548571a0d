"""The measures. Each yields rows of a report for one table, and its docstring is their caption."""

import itertools
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random
from statistics import geometric_mean, median, quantiles

from contest import BATCH_LENGTHS, Contest, Timing, prepare
from dragging import Redraw, being_written, drag_every_histogram, peer_seconds
from ours import Index
from peer import Peer
from questions import BANDS, Shape, wide
from report import Row, duration, number, ratio

TREE_TRIPLES = 3
LEAST_CALL_SECONDS = 0.001


def mean_ratio(timings: list[Timing]) -> str:
    return ratio(geometric_mean(timing.ratio for timing in timings))


def mean_time(timings: list[Timing]) -> str:
    return f"{number(1e6 * geometric_mean(timing.ours for timing in timings))} µs"


def worst(timings: list[Timing]) -> str:
    timing = min(timings, key=lambda timing: timing.ratio)
    return f"{ratio(timing.ratio)} {timing.shape}"


def all_bands(contest: Contest, index: Index) -> Row:
    bands = {band: [contest.time(index, shape) for shape in contest.shapes(band)] for band in BANDS}
    row = {band: f"{mean_ratio(timings)} ({mean_time(timings)})" for band, timings in bands.items()}
    return row | {"Worst shape": worst(list(itertools.chain(*bands.values())))}


def fresh(contest: Contest) -> Iterator[Row]:
    """DuckDB's time over ours, and ours in brackets, on a new index with default flags."""
    index, peer = contest.default_index, contest.peer
    build_ratio = index.build_seconds / peer.load_seconds
    yield all_bands(contest, index) | {
        "Bytes a row": number(index.size_bytes() / peer.rows),
        "DuckDB's": number(peer.path.stat().st_size / peer.rows),
        "Build over DuckDB's load": f"{ratio(build_ratio)} ({duration(index.build_seconds)})",
    }


def worn(contest: Contest) -> Iterator[Row]:
    """DuckDB's time over ours, and ours in brackets, after replacing a tenth of the rows, 1,000 a commit."""
    settings = contest.settings
    numbered = settings.scratch / "numbered.csv"
    changes = contest.source.with_suffix(f".changes-{settings.seed}.csv")
    contest.peer.write_wear(numbered, changes, settings.seed)
    contest = replace(contest, source=numbered, peer=Peer(numbered, settings.reuse_peer, changes))
    index = contest.build("--id=id")
    fresh_bytes = index.size_bytes()
    seconds = index.replace(changes)
    yield all_bands(contest, index) | {
        "Bytes a row": number(index.size_bytes() / contest.peer.rows),
        "Size over fresh": ratio(index.size_bytes() / fresh_bytes),
        "All commits": duration(seconds),
        "Rows a second": number(contest.peer.rows // 10 / seconds),
    }
    shutil.rmtree(index.folder)


def steady(contest: Contest) -> Iterator[Row]:
    """Commits of 1,000 rows while the table doubles: in one call of the command, and then a call each."""
    index = contest.build()
    start = time.perf_counter()
    commits = index.stream(contest.source)
    yield commit_row("One", commits, time.perf_counter() - start, index, index.runs())

    calls, most_runs = list[float](), 0
    with contest.source.open() as lines:
        header, part = next(lines), index.folder / "part.csv"
        while len(calls) < 300 and (rows := "".join(itertools.islice(lines, 1000))):
            part.write_text(header + rows)
            calls.append(index.run(["insert", index.path, part]))
            most_runs = max(most_runs, index.runs() if len(calls) % 10 == 0 else 0)
    yield commit_row("One each", calls, sum(calls), index, most_runs)
    shutil.rmtree(index.folder)


def commit_row(calls: str, commits: list[float], seconds: float, index: Index, runs: int) -> Row:
    return {
        "Calls": calls,
        "Rows a second": number(1000 * len(commits) / seconds),
        "Median": duration(median(commits)),
        "Slowest": duration(max(commits)),
        "A build over it": ratio(index.build_seconds / max(commits)),
        "Runs": str(runs),
    }


def growth(contest: Contest) -> Iterator[Row]:
    """Our time for questions of one or two keys, on the table and on one of a tenth of its size."""
    tenth = prepare(contest.settings, contest.table, contest.settings.scale / 10)
    small, large = [], []
    for shape in contest.shapes("1-2 keys"):
        small.append(tenth.time(tenth.default_index, shape))
        # A longer batch spreads its first touches of pages more thinly, so both sizes get the same.
        large.append(contest.time(contest.default_index, shape, lengths=(small[-1].batch_length,)))
    factors = [big.ours / little.ours for little, big in zip(small, large, strict=True)]
    yield {
        "At a tenth": mean_time(small),
        "In full": mean_time(large),
        "Growth": ratio(geometric_mean(factors)),
        "Worst shape": f"{ratio(max(factors))} {large[factors.index(max(factors))].shape}",
    }


def extremes(contest: Contest) -> Iterator[Row]:
    """DuckDB's time over ours, for questions of one or two keys that ask for minima and maxima too."""
    shapes = [replace(shape, figures=("sum", "min", "max")) for shape in contest.shapes("1-2 keys")]
    timings = [contest.time(contest.default_index, shape) for shape in shapes]
    yield {"1-2 keys": mean_ratio(timings), "Our time": mean_time(timings), "Worst shape": worst(timings)}


def threads(contest: Contest) -> Iterator[Row]:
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
            "One thread": duration(one) if one else "under 1 ms",
            "Two": duration(two) if two else "under 1 ms",
            "Gain": ratio(one / two) if one and two else "too quick to tell",
        }


def tree(contest: Contest) -> Iterator[Row]:
    """DuckDB's time over ours, for counts and sums on three keys of an index built with `--tree` on them."""
    triples = list(itertools.combinations(contest.table.keys, 3))
    for keys in Random(contest.settings.seed).sample(triples, TREE_TRIPLES):
        index = contest.build(f"--tree={','.join(keys)}")
        timing = contest.time(index, Shape(contest.table, keys))
        yield {
            "Keys": ", ".join(keys),
            "Ratio": ratio(timing.ratio),
            "Our time": mean_time([timing]),
            "Bytes a row": number(index.size_bytes() / contest.peer.rows),
            "Build": duration(index.build_seconds),
        }
        shutil.rmtree(index.folder)


def explorer(contest: Contest) -> Iterator[Row]:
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
            "Median": duration(median(redraw.seconds for redraw in redraws)),
            "Nine in ten": duration(quantiles((redraw.seconds for redraw in redraws), n=10)[-1]),
            "The server's share": duration(median(redraw.server_seconds for redraw in redraws)),
            "DuckDB's time": duration(median(theirs)),
            "DuckDB's over the server's": f"{ratio(median(ratios))}, at worst {ratio(min(ratios))}",
        }


MEASURES: dict[str, tuple[Callable[[Contest], Iterator[Row]], tuple[str, ...]]] = {
    "fresh": (fresh, ("flights", "lineitem", "positions")),
    "worn": (worn, ("flights", "lineitem", "positions")),
    "steady": (steady, ("flights",)),
    "growth": (growth, ("flights", "lineitem")),
    "extremes": (extremes, ("flights",)),
    "threads": (threads, ("flights", "lineitem", "positions")),
    "tree": (tree, ("flights",)),
    "explorer": (explorer, ("flights",)),
}
"""Each measure, and the tables that it is taken on."""
