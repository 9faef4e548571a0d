"""Python's and NumPy's numbers and times as exact bounds.

A bound crosses into C++ as the nearest float, what is left over, its form, and for a date how many days or
months it lasts. The library decides where a date ends, and reads strings.
"""

import datetime
import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rangefold._core import Form
from rangefold.errors import ArgumentError

Bound: TypeAlias = float | tuple[float, float, Form, int] | str
Arrays: TypeAlias = tuple[NDArray[np.float64], NDArray[np.float64] | None, Form, int]
Bounds: TypeAlias = Arrays | list[Bound]

EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)
MICROSECOND = datetime.timedelta(microseconds=1)
_TICKS_PER_MICROSECOND = {"ns": 10**3, "ps": 10**6, "fs": 10**9, "as": 10**12}
_MICROSECONDS_PER_TICK = {"us": 1, "ms": 10**3, "s": 10**6, "m": 60 * 10**6, "h": 3600 * 10**6}
_MICROSECONDS_PER_DAY = 86400 * 10**6
_SPANS = {"D": (Form.days, 1), "W": (Form.days, 7), "M": (Form.months, 1), "Y": (Form.months, 12)}


def bound_of(given: object, is_high: bool) -> Bound:
    """One end of a range. None is no bound."""
    if isinstance(given, (float, str)):
        return given
    if given is None:
        return math.inf if is_high else -math.inf
    if isinstance(given, (int, np.integer, np.bool_)) and not isinstance(given, np.timedelta64):
        return _exact(int(given))
    if isinstance(given, np.float32):
        return float(given), 0.0, Form.float32, 0
    if isinstance(given, datetime.datetime) and not hasattr(given, "to_datetime64"):
        if given.utcoffset() is not None:
            return _exact((given - EPOCH) // MICROSECOND, Form.instant)
        return _exact((given.replace(tzinfo=datetime.timezone.utc) - EPOCH) // MICROSECOND, Form.clock)
    if isinstance(given, (datetime.date, np.datetime64)):
        # A pandas Timestamp has nanoseconds, which only its own conversion keeps.
        time = given.to_datetime64() if hasattr(given, "to_datetime64") else np.datetime64(given)
        nearest, rest, form, length = _times(np.array([time]))
        is_zoned = getattr(given, "tzinfo", None) is not None
        return float(nearest[0]), float(rest[0]), Form.instant if is_zoned else form, length
    if isinstance(given, (numbers.Real, Decimal)) and hasattr(given, "as_integer_ratio"):
        if isinstance(given, Decimal):
            return str(given)
        return _exact(Fraction(*given.as_integer_ratio())) if math.isfinite(given) else float(given)
    raise ArgumentError(f"a bound is a number, a time, a string or None, and not {given!r}")


def bounds_of(given: object, is_high: bool, size: int) -> Bounds:
    """The ends of `size` ranges, from an array or from one bound for all."""
    if not is_many(given):
        bound = bound_of(given, is_high)
        if isinstance(bound, str):
            return [bound] * size
        nearest, rest, form, length = bound if isinstance(bound, tuple) else (bound, 0.0, Form.number, 0)
        return np.full(size, nearest), np.full(size, rest) if rest else None, form, length
    # NumPy would round a list's large integers to floats if a float is among them.
    array = np.asarray(given, dtype=object if isinstance(given, (list, tuple)) else None)
    if array.ndim != 1:
        raise ArgumentError(f"bounds come in an array of one dimension, and not of {array.ndim}")
    if np.ma.is_masked(given):
        raise ArgumentError("a bound is masked")
    if array.dtype.kind == "f" and array.itemsize <= 8:
        form = Form.float32 if array.itemsize == 4 else Form.number
        return np.ascontiguousarray(array, dtype=np.float64), None, form, 0
    if array.dtype.kind in "iuf":
        return *_split(array.astype(np.longdouble)), Form.number, 0
    if array.dtype.kind == "M":
        return _times(array)
    return [bound_of(item, is_high) for item in array.tolist()]


def is_many(given: object) -> bool:
    return hasattr(given, "__len__") and not isinstance(given, (str, bytes)) and getattr(given, "ndim", 1) > 0


def _exact(number: int | Fraction, form: Form = Form.number) -> Bound:
    try:
        nearest = float(number)
    except OverflowError:
        # Beyond every finite key, and short of an infinite one.
        largest = math.nextafter(math.inf, 0) * (1 if number > 0 else -1)
        return largest, largest, form, 0
    rest = number - (int(nearest) if isinstance(number, int) else Fraction(nearest))
    return nearest, float(rest), form, 0


def _times(times: NDArray[np.datetime64]) -> tuple[NDArray[np.float64], NDArray[np.float64], Form, int]:
    if np.isnat(times).any():
        raise ArgumentError("a bound is NaT")
    unit, multiple = np.datetime_data(times.dtype)
    if unit in _TICKS_PER_MICROSECOND or unit in _MICROSECONDS_PER_TICK:
        ticks = times.astype(np.int64).astype(np.longdouble) * multiple
        exact = ticks * _MICROSECONDS_PER_TICK.get(unit, 1) / _TICKS_PER_MICROSECOND.get(unit, 1)
        return *_split(exact), Form.clock, 0
    days = times.astype("datetime64[D]").astype(np.int64)
    form, length = _SPANS.get(unit, _SPANS["D"])
    return *_split(days.astype(np.longdouble) * _MICROSECONDS_PER_DAY), form, length * multiple


def _split(exact: NDArray[np.longdouble]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    nearest = exact.astype(np.float64)
    rest = np.subtract(exact, nearest, out=np.zeros_like(exact), where=np.isfinite(nearest))
    return nearest, rest.astype(np.float64)
