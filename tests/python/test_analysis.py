import math
from typing import Any

import numpy as np
import pytest

import rangefold
from oracle import Table


def test_top_gives_the_best_first(index: rangefold.Index, table: Table) -> None:
    weights = np.sort(table["w"][(table["y"] > 0) & ~np.isnan(table["w"])])
    assert index.top("w", 5, "y>0").to_numpy()["w"].tolist() == weights[::-1][:5].tolist()
    assert [row["w"] for row in index.top("w", 2, y=(1, None), smallest=True)] == weights[:2].tolist()


def test_quantile_and_ecdf_equal_a_scan(index: rangefold.Index, table: Table) -> None:
    keys = np.sort(table["x"][table["y"] <= 0])
    assert index.quantile("x", 0.25, y=(None, 0)) == keys[math.ceil(len(keys) / 4) - 1]
    assert index.ecdf({"x": 10, "y": 5}) == pytest.approx(((table["x"] <= 10) & (table["y"] <= 5)).mean())
    assert (index.quantile("x", 0.5, y=99), index.ecdf({"x": 0}, y=99)) == (None, None)


def test_maxima_are_the_rows_that_none_dominates(index: rangefold.Index, table: Table) -> None:
    x, y = table["x"], table["y"]
    expected = [row + 1 for row in range(len(x)) if ((x >= x[row]) & (y >= y[row])).sum() == 1]
    assert sorted(index.maxima(columns="_id").to_numpy()["_id"]) == expected
    assert len(list(index.maxima(limit=1))) == 1 < len(expected)


def test_nearest_gives_distances(index: rangefold.Index, table: Table) -> None:
    found = index.nearest({"x": 1, "y": 2}, 4, columns=["x"]).to_numpy()
    assert list(found) == ["x", "_distance"]
    assert found["_distance"] == pytest.approx(np.sort(np.hypot(table["x"] - 1, table["y"] - 2))[:4])


def test_a_grid_equals_a_histogram(index: rangefold.Index, table: Table) -> None:
    grid = index.grid({"x": 8, "y": 4}, x=(-64, 64), y=(-32, 32))
    expected, x_edges, _ = np.histogram2d(table["x"], table["y"], (8, 4), ((-64, 64), (-32, 32)))
    assert (grid.counts.tolist(), grid.edges["x"].tolist()) == (expected.tolist(), x_edges.tolist())


def test_explain_follows_the_plan(index: rangefold.Index) -> None:
    by_rows, by_tree = (index.explain(x=(0, 50), y=(0, 9), plan=plan) for plan in ("rows", "tree"))
    assert by_rows.count == by_tree.count > 0
    assert by_rows.range_tree_searches == 0 < by_tree.range_tree_searches


def test_nearest_gives_ten_rows_or_all_within_a_radius(index: rangefold.Index, table: Table) -> None:
    centre, within = {"x": 1, "y": 2}, (np.hypot(table["x"] - 1, table["y"] - 2) <= 20).sum()
    assert len(list(index.nearest(centre))) == 10
    assert len(list(index.nearest(centre, radius=20))) == within > 10
    assert len(list(index.nearest(centre, 3, radius=20))) == 3


def test_every_question_takes_a_plan(index: rangefold.Index) -> None:
    def answers(**plan: Any) -> list[object]:
        streams = [
            index.query("y>0", **plan),
            index.top("n", 3, **plan),
            index.maxima(**plan),
            index.nearest({"x": 0}, **plan),
        ]
        return [
            *(sorted(rows.to_numpy()["n"]) for rows in streams),
            index.quantile("x", 0.5, **plan),
            index.ecdf({"x": 1}, **plan),
            index.grid({"x": 3}, **plan).counts.tolist(),
        ]

    assert answers(plan="rows") == answers(plan="tree") == answers()
