"""Conditions as users write them, turned into boxes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rangefold import _core
from rangefold._bounds import Bounds, bound_of, bounds_of, is_many
from rangefold.errors import ArgumentError

Where: TypeAlias = str | Mapping[str, Any]
Relation: TypeAlias = Literal["intersects", "overlaps", "within", "contains"]


def _sort_out(
    where: tuple[Where, ...], conditions: Mapping[str, Any]
) -> tuple[list[str], list[tuple[str, Any, Any]]]:
    """The conditions that are text, and the rest as name, low and high."""
    texts = []
    named = list(conditions.items())
    for item in where:
        if isinstance(item, str):
            texts.append(item)
        elif isinstance(item, Mapping):
            named.extend((str(name), ends) for name, ends in item.items())
        else:
            raise ArgumentError(f"a condition is a keyword, a dict or a string like 'x>1', and not {item!r}")
    ranges = []
    for name, ends in named:
        if ends is None:
            raise ArgumentError(f"no key {name!r} equals None; (None, None) is a range with no bounds")
        if not isinstance(ends, (tuple, list)):
            ranges.append((name, ends, ends))
        elif len(ends) == 2:
            ranges.append((name, ends[0], ends[1]))
        else:
            raise ArgumentError(f"the range on {name!r} must be (low, high), and has {len(ends)} items")
    return texts, ranges


def box_of(
    empty: _core.Box, where: tuple[Where, ...], relation: Relation, conditions: Mapping[str, Any]
) -> _core.Box:
    texts, ranges = _sort_out(where, conditions)
    bounds = [(name, bound_of(low, False), bound_of(high, True)) for name, low, high in ranges]
    return empty.narrowed(texts, bounds, relation)


@dataclass(frozen=True)
class BoxBatch:
    """Many boxes, in a form that pickles."""

    texts: list[str]
    ranges: list[tuple[str, Bounds, Bounds]]
    relation: Relation
    size: int

    @staticmethod
    def of(where: tuple[Where, ...], relation: Relation, conditions: Mapping[str, Any]) -> "BoxBatch":
        texts, ranges = _sort_out(where, conditions)
        size = next((len(end) for _, *ends in ranges for end in ends if is_many(end)), None)
        if size is None:
            raise ArgumentError("many boxes need an array of bounds, as in x=(lows, highs)")
        bounds = [
            (name, bounds_of(low, False, size), bounds_of(high, True, size)) for name, low, high in ranges
        ]
        return BoxBatch(texts, bounds, relation, size)

    def on(self, empty: _core.Box) -> _core.Boxes:
        return _core.Boxes(empty.narrowed(self.texts, [], self.relation), self.ranges, self.size)

    def take(self, chosen: NDArray[np.intp]) -> "BoxBatch":
        def taken(bounds: Bounds) -> Bounds:
            if isinstance(bounds, list):
                return [bounds[number] for number in chosen]
            nearest, rest, form, length = bounds
            return nearest[chosen], None if rest is None else rest[chosen], form, length

        ranges = [(name, taken(lows), taken(highs)) for name, lows, highs in self.ranges]
        return replace(self, ranges=ranges, size=len(chosen))
