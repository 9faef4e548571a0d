"""The summary of a union, from the summaries of its parts."""

import math
from collections.abc import Sequence
from fractions import Fraction

from rangefold._results import Stats, Summary


def merge(parts: Sequence[Stats]) -> Stats:
    values = {name: merge_value([part.values[name] for part in parts]) for name in parts[0].values}
    return Stats(sum(part.count for part in parts), values)


def merge_value(parts: list[Summary]) -> Summary:
    count = sum(part.count for part in parts)
    # A part whose sum overflowed still has a finite mean.
    exact = sum(
        Fraction(part.sum) if math.isfinite(part.sum) else Fraction(part.mean or 0) * part.count
        for part in parts
    )
    return Summary(
        count=count,
        sum=int(exact) if isinstance(parts[0].sum, int) else _rounded(Fraction(exact)),
        min=min((part.min for part in parts if part.min is not None), default=None),
        max=max((part.max for part in parts if part.max is not None), default=None),
        mean=float(exact / count) if count else None,
    )


def _rounded(exact: Fraction) -> float:
    try:
        return float(exact)
    except OverflowError:
        return math.inf if exact > 0 else -math.inf
