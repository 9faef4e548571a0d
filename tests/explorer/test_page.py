"""The page in a browser. Its numbers are compared with the command's."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import Route, expect

from explorer import Explorer, number_in
from served import Command, Server


def commonest(command: Command, conditions: list[str], column: str = "count") -> dict[str, float]:
    groups = command.records("group", "trips.rf", *conditions, "--by=cab", "--sort=count", "-n20")
    return {group["cab"] or "missing": group[column] for group in groups}


def conditions_of(heading: str) -> list[str]:
    """From a range as the page words it."""
    if both := re.fullmatch(r"(.*) ≤ (.*) < (.*)", heading.replace("\N{MINUS SIGN}", "-")):
        return [f"{both[2]}>={both[1]}", f"{both[2]}<{both[3]}"]
    return [heading.replace("≥", ">=").replace(" ", "")]


def test_dragging_filters_the_other_charts_before_it_ends(explorer: Explorer, server: Server) -> None:
    explorer.open(server)
    assert explorer.check_totals()["count"] == 4000
    explorer.point_at(explorer.chart("lat"), 0.4)
    explorer.page.mouse.down()
    counts = []
    for across in (0.5, 0.7):
        explorer.point_at(explorer.chart("lat"), across)
        counts.append(explorer.check_totals()["count"])
        assert explorer.bars("cab") == commonest(explorer.command, conditions_of(explorer.chips.inner_text()))
    assert 0 < counts[0] < counts[1] < 4000
    explorer.page.mouse.up()
    assert explorer.conditions == conditions_of(explorer.chips.inner_text())

    low, high = explorer.conditions
    explorer.drag(explorer.chart("lat"), 0.55, 0.65)
    moved = explorer.conditions
    assert (moved[0] > low, moved[1] > high) == (True, True), "a drag inside the selection moves it"
    explorer.page.go_back()
    explorer.check_totals()


def test_every_bar_has_the_commands_figure(explorer: Explorer, server: Server) -> None:
    explorer.open(server, where="cab=green,black", show="mean:fare")
    assert explorer.bars("cab") == pytest.approx(commonest(explorer.command, [], "fare_mean"), abs=0.0051)
    for chart, across in [(explorer.chart(key), 0.5) for key in ("t", "lon", "miles")] + [
        (explorer.map, 0.53)
    ]:
        explorer.point_at(chart, across)
        headings, facts = explorer.tooltip()
        bin_conditions = [condition for heading in headings for condition in conditions_of(heading)]
        [stats] = explorer.command.records("stats", "trips.rf", "cab=green,black", *bin_conditions)
        assert number_in(facts["Rows"]) == stats["count"] > 0
        assert number_in(facts["Mean of fare"]) == pytest.approx(stats["values"]["fare"]["mean"], abs=0.0051)


def test_outliers_get_one_bin_and_can_be_zoomed_into(explorer: Explorer, server: Server) -> None:
    explorer.open(server)
    miles = explorer.chart("miles")
    expect(miles).to_contain_text("in steps of 1")
    explorer.point_at(miles, 0.99)
    assert explorer.tooltip() == (["miles ≥ 40"], {"Rows": "3"})
    explorer.drag(miles, 0.99, 0.99)
    assert explorer.check_totals()["count"] == 3
    miles.get_by_role("button", name="Zoom in").click()
    expect(miles).to_contain_text("in steps of 2K")
    explorer.point_at(miles, 0.99)
    assert explorer.tooltip() == (["90,000 ≤ miles < 92,000"], {"Rows": "3"})


def test_texts_are_clicked_searched_and_removed(explorer: Explorer, server: Server) -> None:
    explorer.open(server)
    cab = explorer.chart("cab")
    for text in ("St. Louis, MO", "missing"):
        cab.get_by_role("button", name=text).click()
    cab.get_by_role("searchbox").fill("zep")
    cab.get_by_role("button", name="Zeppelin").click()
    cab.get_by_role("searchbox").clear()
    assert explorer.conditions == ['cab="St. Louis, MO",null,Zeppelin']
    explorer.check_totals()
    assert explorer.bars("cab") == {"Zeppelin": 1} | commonest(explorer.command, [])
    explorer.chips.get_by_role("button").click()
    assert explorer.check_totals()["count"] == 4000


def test_the_map_zooms_and_pans_down_to_single_rows(explorer: Explorer, server: Server) -> None:
    explorer.open(server)
    expect(explorer.map.get_by_label("Across")).to_have_value("lon")
    expect(explorer.map.get_by_label("Up")).to_have_value("lat")
    expect(explorer.map).to_contain_text("Rows in a cell")
    explorer.point_at(explorer.map, 0.5)
    explorer.page.mouse.wheel(0, -1000)
    expect(explorer.map).to_contain_text("Each dot is a row")
    expect(explorer.page).to_have_url(re.compile("x.span"))
    before = explorer.page.evaluate("location.href")
    explorer.drag(explorer.map, 0.4, 0.6)
    assert explorer.page.evaluate("location.href") != before
    in_view = explorer.rows_in_view()
    explorer.map.get_by_role("button", name="Filter to view").click()
    assert 0 < explorer.check_totals()["count"] == in_view <= 500

    [row] = explorer.command.records("query", "trips.rf", "cab=Zeppelin")
    spans = {
        f"{axis}.span": f"{row[key] - 1e-4}~{row[key] + 1e-4}" for axis, key in (("x", "lon"), ("y", "lat"))
    }
    explorer.open(server, **spans)
    explorer.point_at(explorer.map, 0.55, 0.47)
    assert explorer.tooltip()[1] == {name: str(cell) for name, cell in row.items()}


def test_a_reload_brings_the_same_view(explorer: Explorer, server: Server) -> None:
    page = explorer.page
    explorer.open(server)
    explorer.drag(explorer.chart("t"), 0.3, 0.6)
    explorer.chart("cab").get_by_role("button", name="green").click()
    page.get_by_label("Charts show").select_option(label="Sum of fare")
    explorer.map.get_by_label("Across").select_option("t")
    explorer.map.get_by_role("button", name="Zoom in").click()

    def look() -> list[str]:
        explorer.check_totals()
        return page.locator("#chips, .cards, #rows").all_inner_texts()

    before = look()
    page.reload()
    assert look() == before
    expect(explorer.map.get_by_label("Across")).to_have_value("t")
    expect(explorer.chart("cab").get_by_role("button", pressed=True)).to_contain_text("green")


def test_rows_are_listed_and_downloaded(explorer: Explorer, server: Server) -> None:
    explorer.open(server, where="miles>100")
    assert sorted(explorer.page.locator("tbody td:nth-child(4)").all_inner_texts()) == [
        "90000",
        "90001",
        "90002",
    ]
    with explorer.page.expect_download() as download:
        explorer.page.get_by_role("link", name="Download all as CSV").click()
    assert download.value.suggested_filename == "trips-rows.csv"
    wanted = explorer.command("query", "trips.rf", "miles>100", "--format=excel")
    assert Path(download.value.path()).read_text() == wanted


def test_commits_arrive_and_the_axes_follow(explorer: Explorer, server: Server) -> None:
    command = explorer.command
    explorer.open(server, where="cab=green")
    command("delete", "trips.rf", "miles<20")
    expect(explorer.count).to_have_text(f"{int(command('count', 'trips.rf', 'cab=green')):,}")
    explorer.check_totals()
    assert explorer.bars("cab") == commonest(command, [])

    later = [(f"{year}-06-01", -74, 40.7, 30, "green", 1) for year in range(2025, 2035)] * 100
    command(
        "insert", "trips.rf", command.write("later.csv", ("t", "lon", "lat", "miles", "cab", "fare"), later)
    )
    expect(explorer.chart("t")).to_contain_text("by quarter")
    command("rebuild", "trips.rf", "--keys=fare,cab")
    expect(explorer.chart("fare")).to_be_visible()
    explorer.check_totals()


def test_it_works_by_keyboard(explorer: Explorer, server: Server) -> None:
    keyboard = explorer.page.keyboard
    explorer.open(server)
    keyboard.press("Tab")
    keyboard.type("mils>3\n")
    expect(explorer.page.locator("#condition-fault")).to_contain_text("'miles'")
    keyboard.press("Control+a")
    keyboard.type("lat>40.7\n")
    expect(explorer.chips).to_have_text(["lat>40.7"])

    explorer.chart("lat").get_by_role("application").focus()
    for key in ("Tab", "ArrowRight", "ArrowRight", "Shift+ArrowRight", "Tab", "Tab", "ArrowDown", "Enter"):
        keyboard.press(key)
    assert explorer.conditions[:3] == ["lat>40.7", "miles>=1", "miles<3"]
    assert explorer.conditions[3].startswith("cab=")
    explorer.check_totals()
    keyboard.press("Escape")
    assert len(explorer.conditions) == 3

    explorer.settle()
    whole = explorer.rows_in_view()
    explorer.map.get_by_role("application").press("+")
    explorer.settle()
    assert explorer.rows_in_view() < whole


def test_it_says_when_it_is_loading_has_nothing_or_is_cut_off(explorer: Explorer, server: Server) -> None:
    page = explorer.page
    status = page.get_by_role("status")
    explorer.open(server, where="height>1")
    expect(page.locator("#trouble")).to_contain_text("height")

    held: list[Route] = []
    page.route("**/api/batch?*", lambda route: held.append(route))
    explorer.chips.get_by_role("button").click()
    expect(page.locator("#summary")).to_have_class(re.compile("stale"))
    expect(status).to_have_text("Loading")
    page.unroute_all()
    expect(status).to_have_text("Live")

    explorer.open(server, where="miles<0")
    expect(page.locator("#share")).to_have_text("None of 4,000 match")
    explorer.check_totals()

    page.context.set_offline(True)
    expect(status).to_have_text("Server gone")
    page.context.set_offline(False)
    expect(status).to_have_text("Live")
    server.stop()
    expect(page.locator("#trouble")).to_contain_text("The server is gone")


def test_a_wrong_token_is_told(explorer: Explorer, server: Server) -> None:
    explorer.page.goto(server.address + "0")
    expect(explorer.page.get_by_role("alert")).to_contain_text("token is missing or wrong")


def test_texts_stay_texts(explorer: Explorer, command: Command) -> None:
    markup = "<img src=x onerror=alert(1)>"
    texts = [markup, 'it\'s "$HOME"', "null", "a..b", " x ", "two\nlines", "count>1"]
    rows = [(text, at, at) for at, text in enumerate(texts)]
    file = command.write("<i>.csv", ("<b>a b", "count", "x y"), rows)
    explorer.open(
        command.serve(file, "--keys=1:text,2,3"), where=f'<b>a b!="{markup}!"', show=markup, x=markup
    )
    for clicked, button in enumerate(explorer.chart("<b>a b").get_by_role("button").all(), 1):
        button.click()
        assert explorer.check_totals()["count"] == clicked
    assert explorer.bars("<b>a b") == dict.fromkeys(texts, 1)
    explorer.point_at(explorer.chart("count"), 0.99)
    assert explorer.tooltip() == (["count = 6"], {"Rows": "1"})
    assert explorer.page.locator("b, i, img[src=x]").count() == 0


ODD_TABLES: dict[str, list[tuple[object, ...]]] = {
    "empty": [],
    "one row": [(1, 2.5, "2024-01-01", 3)],
    "missing": [(1, "", "", ""), ("", 2.5, "", 1)],
    "extreme": [(2**63 - 1, "inf", "9999-12-31", 2**62), (-(2**63), "-1e308", "0001-01-01", 2**62 + 1)],
    "close": [(2**60 + at, 1 + at * 2**-52, f"2024-01-01T00:00:00.00000{at}", at) for at in range(3)],
}


@pytest.mark.parametrize("name", ODD_TABLES)
def test_odd_tables_are_drawn(explorer: Explorer, command: Command, name: str) -> None:
    rows = ODD_TABLES[name]
    file = command.write("odd.csv", ("n", "x", "t", "w"), rows)
    explorer.open(command.serve(file, "--keys=n:int,x:float,t:time", "--values=w:int", "--keep-missing"))
    stats = explorer.check_totals()
    assert stats["count"] == len(rows)
    expect(explorer.page.locator("#values data").last).to_have_text(f"{stats['values']['w']['sum']:,}")
    for key, measure in (("n", "count"), ("x", "sum:w"), ("t", "mean:w")):
        explorer.page.get_by_label("Charts show").select_option(measure)
        explorer.map.get_by_label("Up").select_option(key)
        explorer.drag(explorer.chart(key), 0.2, 0.9)
        explorer.check_totals()
        expect(explorer.page.get_by_role("status")).to_have_text("Live")


def test_it_fits_a_phone_in_the_dark(explorer: Explorer, server: Server) -> None:
    page = explorer.page
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme="dark")
    explorer.open(server, where=["cab=green,black,yellow", "t>=2024-02-01", "t<2024-11-01"])
    explorer.drag(explorer.chart("miles"), 0.3, 0.6)
    explorer.check_totals()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("body")).to_have_css("background-color", "rgb(14, 16, 21)")
