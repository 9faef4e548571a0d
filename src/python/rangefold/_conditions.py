"""Conditions as users write them, turned into boxes."""

from collections.abc import Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from rangefold import _core
from rangefold._bounds import Bound, Bounds, bound_of, bounds_of, is_many
from rangefold.errors import ArgumentError

Where: TypeAlias = str | Mapping[str, Any]
Relation: TypeAlias = Literal["intersects", "overlaps", "within", "contains"]


@dataclass(slots=True)
class Conditions:
    """Those of one box, in a form that pickles. `arrays` are ranges whose ends differ from box to box."""

    relation: Relation
    zone: str | None
    texts: list[str]
    ranges: list[tuple[str, Bound, Bound]]
    lists: list[tuple[str, list[tuple[Bound, Bound] | None]]]
    arrays: list[tuple[str, Any, Any]]

    @staticmethod
    def of(
        empty: _core.Box, where: tuple[Where, ...], relation: Relation, keywords: Mapping[str, Any]
    ) -> "Conditions":
        """Among the keywords, `zone` is the time zone, unless a key has that name and it is no ZoneInfo."""
        conditions = Conditions(relation, None, [], [], [], [])
        for name, given in keywords.items():
            if name != "zone" or (empty.has_key(name) and not isinstance(given, ZoneInfo)):
                conditions._add(empty, name, given)
            elif given is not None:
                conditions.zone = str(given)
        for item in where:
            if isinstance(item, str):
                conditions.texts.append(item)
            elif isinstance(item, Mapping):
                for name, given in item.items():
                    conditions._add(empty, str(name), given)
            else:
                raise ArgumentError(
                    f"a condition is a keyword, a dict or a string like 'x>1', and not {item!r}"
                )
        return conditions

    def is_empty(self) -> bool:
        return not (any(self.texts) or self.ranges or self.lists or self.arrays)

    def on(self, empty: _core.Box) -> _core.Box:
        for name, *_ in self.arrays:
            raise ArgumentError(f"a bound is a number, a time, a string or None, and {name!r} has many")
        return empty.narrowed(self.texts, self.ranges, self.lists, self.relation, self.zone)

    def _add(self, empty: _core.Box, name: str, given: object) -> None:
        if given is None:
            raise ArgumentError(
                f"no key {name!r} equals None; (None, None) has no bounds, and {{None}} is a missing key"
            )
        if not isinstance(given, tuple) and isinstance(given, AbstractSet):
            items = [None if item is None else _bounds(*_ends(name, item)) for item in given]
            self.lists.append((name, items))
            return
        if (
            isinstance(given, list)
            and any(isinstance(item, str) for item in given)
            and empty.type_of(name) == "text"
        ):
            raise ArgumentError(
                f"a list of texts on {name!r} could mean either; give a set for any one of them, "
                "or a tuple (low, high) for a range"
            )
        low, high = _ends(name, given)
        if type(low) is type(high) is float:
            self.ranges.append((name, low, high))
        elif is_many(low) or is_many(high):
            self.arrays.append((name, low, high))
        else:
            self.ranges.append((name, *_bounds(low, high)))


def _ends(name: str, given: object) -> tuple[Any, Any]:
    if not isinstance(given, (tuple, list)):
        return given, given
    if len(given) != 2:
        raise ArgumentError(
            f"the range on {name!r} must be (low, high), and has {len(given)} items; "
            "for any one of several, give a set"
        )
    return given[0], given[1]


def _bounds(low: object, high: object) -> tuple[Bound, Bound]:
    return bound_of(low, False), bound_of(high, True)


def box_of(
    empty: _core.Box, where: tuple[Where, ...], relation: Relation, keywords: Mapping[str, Any]
) -> _core.Box:
    return Conditions.of(empty, where, relation, keywords).on(empty)


@dataclass(frozen=True)
class BoxBatch:
    """Many boxes, in a form that pickles."""

    shared: Conditions
    ranges: list[tuple[str, Bounds, Bounds]]
    size: int

    @staticmethod
    def of(conditions: Conditions) -> "BoxBatch":
        arrays = conditions.arrays
        size = next((len(end) for _, *ends in arrays for end in ends if is_many(end)), None)
        if size is None:
            raise ArgumentError("many boxes need an array of bounds, as in x=(lows, highs)")
        bounds = [
            (name, bounds_of(low, False, size), bounds_of(high, True, size)) for name, low, high in arrays
        ]
        return BoxBatch(replace(conditions, arrays=[]), bounds, size)

    def on(self, empty: _core.Box) -> _core.Boxes:
        return _core.Boxes(self.shared.on(empty), self.ranges, self.size)

    def take(self, chosen: NDArray[np.intp]) -> "BoxBatch":
        def taken(bounds: Bounds) -> Bounds:
            if isinstance(bounds, list):
                return [bounds[number] for number in chosen]
            nearest, rest, form, length = bounds
            return nearest[chosen], None if rest is None else rest[chosen], form, length

        ranges = [(name, taken(lows), taken(highs)) for name, lows, highs in self.ranges]
        return replace(self, ranges=ranges, size=len(chosen))
