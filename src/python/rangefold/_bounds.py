"""Python's and NumPy's numbers and times as exact bounds.

A bound crosses into C++ as the nearest float, what is left over, and whether it is a time in microseconds.
"""

import datetime
import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rangefold.errors import ArgumentError

Bound: TypeAlias = float | tuple[float, float, bool] | str
Bounds: TypeAlias = tuple[NDArray[np.float64], NDArray[np.float64] | None, bool]

EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)
MICROSECOND = datetime.timedelta(microseconds=1)
_TICKS_PER_MICROSECOND = {"ns": 10**3, "ps": 10**6, "fs": 10**9, "as": 10**12}
_MICROSECONDS_PER_TICK = {"us": 1, "ms": 10**3, "s": 10**6, "m": 60 * 10**6, "h": 3600 * 10**6}
_MICROSECONDS_PER_DAY = 86400 * 10**6


def exact_bound(number: int | Fraction, is_time: bool = False) -> Bound:
    try:
        nearest = float(number)
    except OverflowError:
        # Beyond every finite key, and short of an infinite one.
        largest = math.nextafter(math.inf, 0) * (1 if number > 0 else -1)
        return largest, largest, is_time
    rest = number - (int(nearest) if isinstance(number, int) else Fraction(nearest))
    return nearest, float(rest), is_time


def bound_of(given: object, is_high: bool) -> Bound:
    """One end of a range. None is no bound, and a date stands for its whole day."""
    if isinstance(given, (float, str)):
        return given
    if given is None:
        return math.inf if is_high else -math.inf
    if isinstance(given, (int, np.integer, np.bool_)) and not isinstance(given, np.timedelta64):
        return exact_bound(int(given))
    if isinstance(given, datetime.datetime) and not hasattr(given, "to_datetime64"):
        zoned = given if given.utcoffset() is not None else given.replace(tzinfo=datetime.timezone.utc)
        return exact_bound((zoned - EPOCH) // MICROSECOND, is_time=True)
    if isinstance(given, (datetime.date, np.datetime64)):
        # A pandas Timestamp has nanoseconds, which only its own conversion keeps.
        time = given.to_datetime64() if hasattr(given, "to_datetime64") else np.datetime64(given)
        nearest, rest = _split(_microseconds(np.array([time]), is_high))
        return float(nearest[0]), float(rest[0]), True
    if isinstance(given, (numbers.Real, Decimal)) and hasattr(given, "as_integer_ratio"):
        if isinstance(given, Decimal):
            return str(given)
        return exact_bound(Fraction(*given.as_integer_ratio())) if math.isfinite(given) else float(given)
    raise ArgumentError(f"a bound is a number, a time, a string or None, and not {given!r}")


def bounds_of(given: object, is_high: bool, size: int) -> Bounds:
    """The ends of `size` ranges, from an array or from one bound for all."""
    if not is_many(given):
        nearest, rest, is_time = _bounds_of_each([given], is_high)
        return np.repeat(nearest, size), None if rest is None else np.repeat(rest, size), is_time
    # NumPy would round a list's large integers to floats if a float is among them.
    array = np.asarray(given, dtype=object if isinstance(given, (list, tuple)) else None)
    if array.ndim != 1:
        raise ArgumentError(f"bounds come in an array of one dimension, and not of {array.ndim}")
    if np.ma.is_masked(given):
        raise ArgumentError("a bound is masked")
    if array.dtype.kind == "f" and array.itemsize <= 8:
        return np.ascontiguousarray(array, dtype=np.float64), None, False
    if array.dtype.kind in "iuf":
        return *_split(array.astype(np.longdouble)), False
    if array.dtype.kind == "M":
        return *_split(_microseconds(array, is_high)), True
    return _bounds_of_each(array.tolist(), is_high)


def is_many(given: object) -> bool:
    return hasattr(given, "__len__") and not isinstance(given, (str, bytes)) and getattr(given, "ndim", 1) > 0


def _bounds_of_each(given: list[Any], is_high: bool) -> Bounds:
    parts = []
    kinds = set()
    for item in given:
        bound = bound_of(_parsed(item) if isinstance(item, (str, Decimal)) else item, is_high)
        nearest, rest, is_time = bound if isinstance(bound, tuple) else (float(bound), 0.0, False)
        parts.append((nearest, rest))
        if not math.isinf(nearest):
            kinds.add(is_time)
    if len(kinds) > 1:
        raise ArgumentError("the bounds mix numbers and times")
    all_nearest, all_rest = np.array(parts, dtype=np.float64).reshape(-1, 2).T.copy()
    return all_nearest, all_rest, True in kinds


def _parsed(given: str | Decimal) -> object:
    if isinstance(given, Decimal):
        return int(given) if given.is_finite() and given == int(given) else float(given)
    try:
        return np.datetime64(given.removesuffix("Z"))
    except ValueError:
        raise ArgumentError(f"{given!r} is not an ISO date or time") from None


def _microseconds(times: NDArray[np.datetime64], is_high: bool) -> NDArray[np.longdouble]:
    if np.isnat(times).any():
        raise ArgumentError("a bound is NaT")
    unit, multiple = np.datetime_data(times.dtype)
    if unit in _TICKS_PER_MICROSECOND:
        return times.astype(np.int64).astype(np.longdouble) * multiple / _TICKS_PER_MICROSECOND[unit]
    if unit in _MICROSECONDS_PER_TICK:
        return times.astype(np.int64).astype(np.longdouble) * multiple * _MICROSECONDS_PER_TICK[unit]
    # A day, a week, a month or a year: as a high bound, its last microsecond.
    days = (times.astype(np.int64) + is_high).astype(times.dtype).astype("datetime64[D]").astype(np.int64)
    return days.astype(np.longdouble) * _MICROSECONDS_PER_DAY - int(is_high)


def _split(exact: NDArray[np.longdouble]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    nearest = exact.astype(np.float64)
    rest = np.subtract(exact, nearest, out=np.zeros_like(exact), where=np.isfinite(nearest))
    return nearest, rest.astype(np.float64)
