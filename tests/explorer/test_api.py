"""The answers under /api/, beside the command's."""

import csv
import io
import json

import pytest

from served import Command, Server

WHERE = ['cab=green,"St. Louis, MO",null', "t>=2024-03-31"]


def test_answers_are_the_commands(command: Command, server: Server) -> None:
    box = ["trips.rf", *WHERE, "--zone=Europe/Berlin"]
    asked = {"where": WHERE, "zone": "Europe/Berlin"}
    assert server.ask("info") == json.loads(command("info", "trips.rf", "--format=json"))
    assert server.ask("count", **asked) == {"count": int(command("count", *box))}
    assert [server.ask("stats", only="min,sum", **asked)] == command.records("stats", *box, "--only=min,sum")
    groups = command.records("group", *box, "--by=t:month,cab", "--sort=fare_sum", "-n7")
    assert server.ask("group", by="t:month,cab", sort="fare_sum", n=7, **asked) == {"rows": groups}
    rows = command.records("query", *box, "--columns=_id,t,cab")
    assert server.ask("query", columns="_id,t,cab", n=4000, **asked) == {"rows": rows}
    quartiles = [float(command("quantile", "trips.rf", "lat", share, *box[1:])) for share in ("0.25", "0.75")]
    assert server.ask("quantile", key="lat", q="0.25,0.75", **asked) == {"quantiles": quartiles}


def test_a_grid_has_the_commands_cells(command: Command, server: Server) -> None:
    cells = command.records("grid", "trips.rf", "miles=0..60", "--bins=miles:3,lat:4", "--value=fare")
    grid = server.ask("grid", where="miles=0..60", bins="miles:3,lat:4", value="fare")
    assert grid["axes"][0] == {"key": "miles", "bins": 3, "from": 0, "to": 60}
    for figure, column in (("count", "count"), ("sum", "fare_sum"), ("mean", "fare_mean")):
        assert grid[figure] == [cell[column] for cell in cells]


def test_lists_have_defaults_and_may_be_empty(server: Server) -> None:
    assert len(server.ask("query")["rows"]) == 100
    assert server.ask("query", where="miles<0") == {"rows": []}
    assert server.ask("group", by="cab", only="", where="cab=Zeppelin") == {
        "rows": [{"cab": "Zeppelin", "count": 1}]
    }


def test_a_batch_adds_its_conditions_to_each_question(server: Server) -> None:
    batch = server.ask("batch", ask=["count", "stats?where=miles<9", "group?by=cab"], where=WHERE)
    assert batch["answers"] == [
        server.ask("count", where=WHERE),
        server.ask("stats", where=[*WHERE, "miles<9"]),
        server.ask("group", where=WHERE, by="cab"),
    ]


def test_a_bad_question_is_told_its_mistake(server: Server) -> None:
    mistakes: list[tuple[str, dict[str, object], str]] = [
        ("count", {"wher": "miles>1"}, "'where'"),
        ("count", {"where": "mils>1"}, "'miles'"),
        ("count", {"where": b"cab\xff\0=1"}, "\\xff"),
        ("count", {"zone": "Mars"}, "Mars"),
        ("group", {}, "by KEYS is required"),
        ("group", {"by": "miles:0"}, "step"),
        ("query", {"n": -1}, "whole number"),
        ("grid", {"bins": "lon:400,lat:400"}, "100000 cells"),
        ("quantile", {"key": "lat", "q": 2}, "from 0 to 1"),
        ("batch", {"ask": "cuont"}, "'count'"),
        ("batch", {"ask": "batch"}, "cannot be asked in a batch"),
        ("batch", {"ask": ["count"] * 129}, "128 questions"),
        ("download", {"columns": "fair"}, "fair"),
    ]
    for name, parameters, message in mistakes:
        response = server.get(name, **parameters)
        assert (response.status, message in response.error) == (400, True), response.error
    assert server.get("delete").status == 404


def test_an_answer_has_limits_and_a_download_has_none(command: Command) -> None:
    rows = ((x, "long" * 170) for x in range(100_001))
    server = command.serve(command.write("many.csv", ("x", "text"), rows), "--keys=x")
    assert len(server.ask("group", by="x", where="x>0")["rows"]) == 100_000
    assert "100000 rows" in server.get("group", by="x").error
    assert "100000 rows" in server.get("query", columns="x", n=10**9).error
    assert "64 MiB" in server.get("query", n=100_000).error
    assert server.get("download").body.count(b"\n") == 100_002


def test_an_answer_that_is_late_is_given_up(command: Command, server: Server) -> None:
    response = command.serve("trips.rf", "--time-limit=1e-12").get("group", by="cab")
    assert response.status == 503
    assert "--time-limit" in response.error


def test_a_download_is_safe_in_a_spreadsheet(command: Command) -> None:
    file = command.write('a "b".csv', ("x", "note"), [(1, "=1+1"), (2, "Tromsø"), (3, "left out")])
    response = command.serve(file, "--keys=x").get("download", where="x<3")
    assert response.headers["Content-Disposition"] == "attachment; filename*=UTF-8''a%20%22b%22-rows.csv"
    lines = csv.reader(io.StringIO(response.body.decode("utf-8-sig")))
    assert sorted(lines) == [["1", "'=1+1"], ["2", "Tromsø"], ["x", "note"]]


@pytest.mark.parametrize(
    "change", ["insert trips.rf trips.csv", "rebuild trips.rf", "build trips.rf trips.csv --keys=lat --force"]
)
def test_the_version_follows_every_change(command: Command, server: Server, change: str) -> None:
    before = server.ask("source")
    assert server.ask("source") == before
    command(*change.split())
    after = server.ask("source")
    assert after["version"] != before["version"]
    assert after["rows"] == int(command("count", "trips.rf"))


def test_requests_leave_no_snapshots_behind(command: Command, server: Server) -> None:
    """Each would keep later commits from reusing the pages that it sees."""

    def size_after_churn() -> int:
        for _ in range(4):
            server.ask("group", by="cab")
            command("delete", "trips.rf", "--all")
            command("insert", "trips.rf", "trips.csv")
        return int(server.ask("info")["bytes"])

    first = size_after_churn()
    assert size_after_churn() < 1.3 * first
