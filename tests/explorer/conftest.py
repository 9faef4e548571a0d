import shutil
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

import pytest
from playwright.sync_api import Browser, expect, sync_playwright

from explorer import Explorer
from served import PATIENCE_SECONDS, Command, Server

TRIP_COLUMNS = ("t", "lon", "lat", "miles", "cab", "fare")
CABS = ("yellow", "green", "black", "St. Louis, MO", "")


def trips(count: int) -> Iterator[tuple[object, ...]]:
    """A year of them. Three are far longer than the rest, and one cab is too rare for a bar."""
    random = Random(1)
    for row in range(count):
        start = datetime(2024, 1, 1) + timedelta(seconds=random.randrange(366 * 86_400))
        place = round(random.gauss(-74, 0.05), 5), round(random.gauss(40.7, 0.04), 5)
        miles = 90_000 + row if row < 3 else random.randrange(40)
        cab = "Zeppelin" if row == 5 else f"fleet{row % 30}" if row % 7 == 0 else random.choice(CABS)
        yield start.isoformat(), *place, miles, cab, random.randrange(300, 9000) / 100


@pytest.fixture
def command(tmp_path: Path) -> Iterator[Command]:
    command = Command(tmp_path)
    yield command
    for server in command.servers:
        if server.process.returncode is None:
            server.stop()


@pytest.fixture
def server(command: Command) -> Server:
    """Serves trips.rf, which has the 4,000 rows of trips.csv."""
    file = command.write("trips.csv", TRIP_COLUMNS, trips(4000))
    command("build", "trips.rf", file, "--keys=t,lon,lat,miles,cab", "--values=fare")
    return command.serve("trips.rf")


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    program = shutil.which("chromium")
    assert program, "These tests need chromium, which tools/test.sh installs"
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def explorer(browser: Browser, command: Command) -> Iterator[Explorer]:
    """A new tab. A script's error, a breach of its policy or a request elsewhere fails the test."""
    with browser.new_context(viewport={"width": 1280, "height": 1000}) as context:
        explorer = Explorer(context.new_page(), command)
        yield explorer
        assert explorer.faults == []
