"""Divides the space of keys among shards, by the first levels of a k-d tree on a sample.

Keys are rounded to floats here. That can only unbalance the shards: answers go by their true bounds.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Split:
    """Rows with the key below `at` go left. A side that is a number is that shard."""

    key: int
    at: float
    left: "Split | int"
    right: "Split | int"


def divide(
    sample: NDArray[np.float64], weights: NDArray[np.float64], shards: range, depth: int = 0
) -> Split | int:
    """Gives each of the shards about the same weight, splitting on the keys in turn."""
    keys = [(depth + turn) % sample.shape[1] for turn in range(sample.shape[1])]
    key = next((key for key in keys if (sample[:, key] != sample[:1, key]).any()), None)
    if len(shards) == 1 or key is None:
        return shards[0]
    half = len(shards) // 2
    order = np.argsort(sample[:, key])
    ordered, below = sample[order, key], weights[order].cumsum()
    at = ordered[np.searchsorted(below, below[-1] * half / len(shards))]
    # Many equal keys must not leave the left side empty.
    at = max(at, ordered[ordered > ordered[0]][0])
    is_left = sample[:, key] < at
    return Split(
        key,
        float(at),
        divide(sample[is_left], weights[is_left], shards[:half], key + 1),
        divide(sample[~is_left], weights[~is_left], shards[half:], key + 1),
    )


def route(keys: NDArray[np.float64], split: Split | int) -> NDArray[np.int64]:
    """The shard of each row."""
    if isinstance(split, int):
        return np.full(len(keys), split, dtype=np.int64)
    is_left = keys[:, split.key] < split.at
    shards = np.empty(len(keys), dtype=np.int64)
    shards[is_left] = route(keys[is_left], split.left)
    shards[~is_left] = route(keys[~is_left], split.right)
    return shards
