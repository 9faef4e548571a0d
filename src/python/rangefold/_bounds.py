"""Python's and NumPy's numbers and times as exact bounds.

A bound crosses into C++ as two floats whose sum it is, its form, and for a date how many days or
months it lasts. The library decides where a date ends, and reads strings.
"""

import datetime
import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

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
    if array.dtype.kind in "iu":
        return *_split(array), Form.number, 0
    if array.dtype.kind == "M":
        return _times(array)
    return [bound_of(item, is_high) for item in array.tolist()]


def is_many(given: object) -> bool:
    return hasattr(given, "__len__") and not isinstance(given, (str, bytes)) and getattr(given, "ndim", 1) > 0


def _exact(number: int | Fraction, form: Form = Form.number) -> tuple[float, float, Form, int]:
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
        scale = Fraction(multiple * _MICROSECONDS_PER_TICK.get(unit, 1), _TICKS_PER_MICROSECOND.get(unit, 1))
        return *_scaled(times.astype(np.int64), scale), Form.clock, 0
    days = times.astype("datetime64[D]").astype(np.int64)
    form, length = _SPANS.get(unit, _SPANS["D"])
    return *_scaled(days, Fraction(_MICROSECONDS_PER_DAY)), form, length * multiple


def _scaled(ticks: NDArray[np.int64], scale: Fraction) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    if int(np.abs(ticks).max(initial=1)) * scale.numerator >= 2**63:
        parts = [_exact(tick * scale) for tick in ticks.tolist()]
        return np.array([part[0] for part in parts]), np.array([part[1] for part in parts])
    whole, remainder = np.divmod(ticks * scale.numerator, scale.denominator)
    high, low = _split(whole)
    return high, low + remainder / scale.denominator


def _split(integers: NDArray[np.integer[Any]]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The top 53 of 64 bits, and the others: a float holds each exactly."""
    wide = integers if integers.itemsize == 8 else integers.astype(np.int64)
    low = wide & wide.dtype.type(2**11 - 1)
    return (wide - low).astype(np.float64), low.astype(np.float64)
