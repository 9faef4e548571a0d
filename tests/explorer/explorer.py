"""The page as a user sees and handles it."""

import json
from typing import Any
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from playwright.sync_api import ConsoleMessage, Locator, Page, Request, expect

from served import Command, Server


def number_in(text: str) -> float:
    return float(text.replace(",", "").replace("\N{MINUS SIGN}", "-"))


class Explorer:
    def __init__(self, page: Page, command: Command) -> None:
        self.page, self.command = page, command
        self.faults: list[str] = []
        self.count = page.locator("#count")
        self.chips = page.get_by_role("list", name="Filters").get_by_role("listitem")
        self.map = page.get_by_role("region", name="Heat map")
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self.note_message)
        page.on("request", self.note_request)

    def note_message(self, message: ConsoleMessage) -> None:
        if not message.text.startswith("Failed to load resource"):
            self.faults.append(message.text)

    def note_request(self, request: Request) -> None:
        if urlsplit(request.url).hostname != "127.0.0.1":
            self.faults.append(request.url)

    def open(self, server: Server, **parameters: object) -> None:
        self.page.goto(f"{server.address}&{urlencode(parameters, doseq=True)}")
        self.settle()

    def settle(self) -> None:
        """Waits until all is drawn. The heat map asks its first question only after a frame."""
        expect(self.page.get_by_role("main")).to_be_visible()
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        expect(self.page.get_by_role("main")).to_have_attribute("aria-busy", "false")

    @property
    def conditions(self) -> list[str]:
        # `page.url` learns of a change later.
        self.settle()
        return parse_qs(urlsplit(self.page.evaluate("location.href")).query).get("where", [])

    def chart(self, key: str) -> Locator:
        return self.page.get_by_role("region", name=key, exact=True)

    def point_at(self, chart: Locator, across: float, down: float = 0.5) -> None:
        """Moves the mouse to shares of a plot's width and height."""
        plot = chart.get_by_role("application")
        plot.scroll_into_view_if_needed()
        box = plot.bounding_box()
        assert box
        self.page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])

    def drag(self, chart: Locator, start: float, end: float) -> None:
        self.point_at(chart, start)
        self.page.mouse.down()
        self.point_at(chart, end)
        self.page.mouse.up()
        self.settle()

    def bars(self, key: str) -> dict[str, float]:
        texts = self.chart(key).get_by_role("button").locator("> *").all_text_contents()
        return dict(zip(texts[::2], map(number_in, texts[1::2]), strict=True))

    def tooltip(self) -> tuple[list[str], dict[str, str]]:
        """Its headings and its facts."""
        headings, names, facts = (
            self.page.locator(f"#tooltip {tag}").all_text_contents() for tag in ("p", "dt", "dd")
        )
        return headings, dict(zip(names, facts, strict=True))

    def rows_in_view(self) -> int:
        return int(number_in(self.map.get_by_text("in view").inner_text().split()[0]))

    def check_totals(self) -> Any:
        """Runs the page's command in a shell, compares its answer with the page's, and returns it."""
        self.settle()
        line = self.page.locator("#command").text_content()
        status, output, errors = self.command.attempt("bash", "-c", f"{line} --format json")
        assert status == 0, errors
        stats = json.loads(output)
        assert self.count.inner_text() == f"{stats['count']:,}"
        figures = [value[name] for value in stats["values"].values() for name in ("mean", "sum")]
        for shown, figure in zip(self.page.locator("#values data").all_inner_texts(), figures, strict=True):
            if figure is None:
                assert shown == "\N{EN DASH}"
            else:
                assert number_in(shown) == pytest.approx(figure, abs=0.0051, rel=1e-3 if "E" in shown else 0)
        return stats
