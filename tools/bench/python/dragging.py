"""Drags across each histogram of the explorer in a browser, and puts the page's questions to DuckDB too."""

import itertools
import json
import re
import shutil
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import Page, sync_playwright

from ours import Index
from peer import Peer
from questions import Shape
from tables import Table

STOPS = [0.3 + 0.05 * stop for stop in range(13)]
"""Shares of a chart's width. A drag begins at the first, and waits for the charts at each of the others."""
COMMIT_ROWS = 1000
COMMIT_PAUSE_SECONDS = 0.1
PATIENCE_MS = 600_000

RECORD_BATCHES = """
    const plainFetch = fetch;
    window.batches = [];
    window.fetch = async (address, options) => {
      const response = await plainFetch(address, options);
      if (address.startsWith("api/batch")) batches.push([address, response.clone()]);
      return response;
    };"""

# From the pointer's event to the end of the first frame in which nothing is busy.
TIME_NEXT_MOVE = """() => {
    const main = document.querySelector("main");
    batches = [];
    window.redrawn = new Promise((resolve) => addEventListener("pointermove", ({ timeStamp }) => {
      const observer = new MutationObserver(() => {
        if (main.ariaBusy === "true") return;
        observer.disconnect();
        const end = () => resolve(performance.now() - timeStamp);
        requestAnimationFrame(() => scheduler.postTask(end, { priority: "user-blocking" }));
      });
      observer.observe(main, { attributeFilter: ["aria-busy"] });
    }, { once: true, capture: true }));
}"""
AWAIT_MOVE = """async () => [
    await redrawn,
    await Promise.all(batches.map(async ([address, reply]) => [address, await reply.text()])),
]"""


@dataclass(frozen=True)
class Redraw:
    """What one move of the pointer took."""

    seconds: float
    server_seconds: float
    answers: dict[str, Any]
    """By their questions."""


def drag(page: Page, key: str) -> list[Redraw]:
    plot = page.get_by_role("application", name=f"Histogram of {key}", exact=True)
    box = plot.bounding_box()
    assert box
    start, *stops = [(box["x"] + stop * box["width"], box["y"] + box["height"] / 2) for stop in STOPS]
    page.mouse.move(*start)
    page.mouse.down()
    redraws = []
    for stop in stops:
        page.evaluate(TIME_NEXT_MOVE)
        page.mouse.move(*stop)
        milliseconds, batches = page.evaluate(AWAIT_MOVE)
        replies = [json.loads(body) for _, body in batches]
        questions = [
            question for address, _ in batches for question in parse_qs(urlsplit(address).query)["ask"]
        ]
        answers = dict(
            zip(questions, (answer for reply in replies for answer in reply["answers"]), strict=True)
        )
        redraws.append(Redraw(milliseconds / 1e3, sum(reply["seconds"] for reply in replies), answers))
    page.mouse.up()
    plot.press("Escape")
    return redraws


def drag_every_histogram(command: Path, index: Path) -> list[list[Redraw]]:
    """Twice, and the second time counts, as it does for DuckDB. The server has one thread for a question."""
    serve = [str(command), "serve", str(index), "--threads=1"]
    with (
        subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            assert server.stdout
            if not (address := server.stdout.readline()):
                raise RuntimeError(server.communicate()[1])
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.set_default_timeout(PATIENCE_MS)
            page.add_init_script(RECORD_BATCHES)
            page.goto(address)
            page.get_by_text("rows in view").wait_for()
            keys = page.locator(".histogram h2").all_inner_texts()
            drags = []
            for key in keys * 2:
                page.wait_for_selector("main[aria-busy=false]")
                drags.append(drag(page, key))
            return drags[len(keys) :]
        finally:
            server.terminate()


@contextmanager
def being_written(index: Index, source: Path) -> Iterator[Path]:
    """A copy of the index, into which the first rows of `source` are inserted again and again."""
    copy, rows = index.folder / "written.rf", index.folder / "rows.csv"
    shutil.copytree(index.path, copy)
    with source.open() as lines:
        rows.write_text("".join(itertools.islice(lines, 1 + COMMIT_ROWS)))
    is_over = threading.Event()

    def write() -> None:
        while not is_over.wait(COMMIT_PAUSE_SECONDS):
            index.call(["insert", copy, rows, "--threads=1"])

    writer = threading.Thread(target=write)
    writer.start()
    try:
        yield copy
        if not writer.is_alive():
            raise RuntimeError("The writer failed")
    finally:
        is_over.set()
        writer.join()
        shutil.rmtree(copy)


def cell_sql(axis: dict[str, Any]) -> str:
    """The number of a row's bin along an axis of integers or times."""
    key, low, high = axis["key"], axis["from"], axis["to"]
    if isinstance(low, str):
        key, low, high = (f"epoch_us({time})" for time in (key, f"TIMESTAMP '{low}'", f"TIMESTAMP '{high}'"))
    return f"(({key} - ({low})) // (({high} - ({low})) // {axis['bins']}))"


def in_sql(table: Table, question: str, answer: Any) -> tuple[str, list[Any]]:
    """A question that the page asks while it shows counts, and the cells of our answer in the same order."""
    name, _, query = question.partition("?")
    asked = parse_qs(query)
    bounds = (re.sub(r"(>=|<)(.*)", r" \1 '\2'", condition) for condition in asked.get("where", []))
    rows = f"FROM facts WHERE {' AND '.join(bounds) or 'TRUE'}"
    if name == "grid":
        across, up = answer["axes"]
        cells = [cell for at, count in enumerate(answer["count"]) if count for cell in (at, count)]
        place = f"{cell_sql(across)} * {up['bins']} + {cell_sql(up)}"
        return f"SELECT {place}, count(*) {rows} GROUP BY 1 ORDER BY 1", cells
    if name == "group":
        label = next(iter(Shape(table, (), asked["by"][0]).columns().values()))
        order = f"2 DESC, 1 LIMIT {asked['n'][0]}" if "sort" in asked else "1"
        cells = [cell for group in answer["rows"] for cell in group.values()]
        return f"SELECT {label}, count(*) {rows} GROUP BY 1 ORDER BY {order}", cells
    figures = {"count(*)": answer["count"]}
    for value, summary in answer.get("values", {}).items():
        figures |= {f"{figure}({value})": cell for figure, cell in summary.items()}
    return f"SELECT {', '.join(figures)} {rows}", list(figures.values())


def peer_seconds(peer: Peer, table: Table, redraw: Redraw) -> float:
    """Raises unless DuckDB gives the page's answers."""
    pairs = (in_sql(table, question, answer) for question, answer in redraw.answers.items())
    return sum(peer.judge_sql(sql, [str(cell) for cell in cells]) for sql, cells in pairs)
