"""Seeded rows and boxes, and answers by scanning."""

import math
from typing import Any

import numpy as np
import pytest
from numpy.typing import NDArray

import rangefold

Table = dict[str, NDArray[Any]]
Box = dict[str, tuple[Any, Any]]


def make_table(rows: int, seed: int = 1) -> Table:
    random = np.random.default_rng(seed)
    weights = random.normal(size=rows)
    weights[random.random(rows) < 0.1] = np.nan
    return {
        "x": random.uniform(-100, 100, rows),
        "y": random.integers(-50, 50, rows),
        "w": weights,
        "n": random.integers(2**61, 2**62, rows),
    }


def make_boxes(count: int, seed: int = 2) -> list[Box]:
    random = np.random.default_rng(seed)
    return [
        {"x": tuple(sorted(random.uniform(-130, 130, 2))), "y": tuple(sorted(random.integers(-70, 70, 2)))}
        for _ in range(count)
    ]


def as_arrays(boxes: list[Box]) -> Box:
    return {key: tuple(np.array([box[key][end] for box in boxes]) for end in (0, 1)) for key in boxes[0]}


def matches(table: Table, box: Box) -> NDArray[np.bool_]:
    return np.all([(table[key] >= low) & (table[key] <= high) for key, (low, high) in box.items()], axis=0)


def assert_stats(stats: rangefold.Stats, table: Table, box: Box) -> None:
    chosen = matches(table, box)
    weights = [weight for weight in table["w"][chosen] if not math.isnan(weight)]
    assert stats.count == chosen.sum()
    assert stats["n"].sum == sum(table["n"][chosen].tolist())
    assert stats["w"].count == len(weights)
    assert stats["w"].sum == pytest.approx(math.fsum(weights), abs=1e-9)
    assert (stats["w"].min, stats["w"].max) == (min(weights, default=None), max(weights, default=None))
    assert stats["w"].mean == (pytest.approx(math.fsum(weights) / len(weights)) if weights else None)
