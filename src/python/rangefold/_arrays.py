"""NumPy arrays and lists as Arrow buffers and back, so that neither direction needs pyarrow."""

import datetime
import decimal
import itertools
import json
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rangefold._bounds import EPOCH, MICROSECOND
from rangefold.errors import DataError

Buffers: TypeAlias = list[NDArray[np.uint8] | None]

# Arrow's formats with the NumPy types whose memory is the same.
_DTYPES = {
    format: np.dtype(name)
    for format, name in {
        "c": "i1", "s": "i2", "i": "i4", "l": "i8", "C": "u1", "S": "u2", "I": "u4", "L": "u8",
        "f": "f4", "g": "f8",
        "tss:": "M8[s]", "tsm:": "M8[ms]", "tsu:": "M8[us]", "tsn:": "M8[ns]",
        "tDs": "m8[s]", "tDm": "m8[ms]", "tDu": "m8[us]", "tDn": "m8[ns]",
    }.items()
}  # fmt: skip
_FORMATS = {dtype: format for format, dtype in _DTYPES.items()}
# Formats that NumPy lacks: the type of their memory, and the type that they are given as.
_STAND_INS = {
    "tdD": ("i4", "M8[D]"), "tdm": ("i8", "M8[ms]"),
    "tts": ("i4", "m8[s]"), "ttm": ("i4", "m8[ms]"), "ttu": ("i8", "m8[us]"), "ttn": ("i8", "m8[ns]"),
}  # fmt: skip


def to_arrow(name: str, column: Any) -> tuple[str, Buffers]:
    """A column's Arrow format and buffers. None, NaT and masked cells become nulls."""
    if isinstance(column, (list, tuple)):
        return _objects_to_arrow(name, list(column))
    if getattr(getattr(column, "dtype", None), "name", "").startswith("period["):
        column = getattr(column, "array", column).to_timestamp()
    if hasattr(column, "isna") and not isinstance(column.dtype, np.dtype):
        # NumPy would turn the integers of a pandas column with blanks into floats.
        return _objects_to_arrow(name, column.to_numpy(dtype=object, na_value=None).tolist())
    array = np.asanyarray(column)
    if array.ndim != 1:
        raise DataError(f"column {name!r} must have one dimension, and has {array.ndim}")
    if array.dtype.kind in "OSTU":
        return _objects_to_arrow(name, array.tolist())
    return _numbers_to_arrow(name, np.ma.getdata(array), np.ma.getmask(array))


def _bytes(array: NDArray[Any]) -> NDArray[np.uint8]:
    return np.require(array, requirements=["C_CONTIGUOUS", "ALIGNED"]).view(np.uint8)


def _validity(is_null: Any) -> NDArray[np.uint8] | None:
    return np.packbits(np.logical_not(is_null), bitorder="little") if np.any(is_null) else None


def _numbers_to_arrow(name: str, array: NDArray[Any], is_null: Any) -> tuple[str, Buffers]:
    array = array.astype(array.dtype.newbyteorder("="), copy=False)
    if array.dtype.kind in "mM":
        is_null = is_null | np.isnat(array)
    if array.dtype == np.bool_:
        return "b", [_validity(is_null), np.packbits(array, bitorder="little")]
    if array.dtype in ("M8[D]", "M8[W]", "M8[M]", "M8[Y]"):
        return "tdD", [_validity(is_null), _bytes(array.astype("M8[D]").astype(np.int32))]
    if array.dtype in ("M8[m]", "M8[h]", "m8[m]", "m8[h]", "m8[D]", "m8[W]"):
        array = array.astype(f"{array.dtype.kind}8[s]")
    if array.dtype == np.float16:
        array = array.astype(np.float32)
    if array.dtype not in _FORMATS:
        raise DataError(f"column {name!r}: the type {array.dtype} cannot be stored")
    return _FORMATS[array.dtype], [_validity(is_null), _bytes(array)]


def _objects_to_arrow(name: str, cells: list[Any]) -> tuple[str, Buffers]:
    def are_all(present: list[Any], *types: type) -> bool:
        return all(issubclass(kind, types) for kind in set(map(type, present)))

    # NaN and NaT are unequal to themselves, and stand for a blank among cells of any type.
    is_null = np.array([cell is None or (cell != cell) is True for cell in cells], dtype=bool)
    present = list(itertools.compress(cells, ~is_null))
    if not present:
        return "n", []
    if are_all(present, list, tuple, dict):
        present = [
            json.dumps(cell, ensure_ascii=False, separators=(",", ":"), default=_plain) for cell in present
        ]
    if are_all(present, str) or are_all(present, bytes):
        is_text = isinstance(present[0], str)
        encoded = [cell.encode() for cell in present] if is_text else present
        ends = np.zeros(len(cells) + 1, dtype=np.int64)
        ends[1:][~is_null] = [len(cell) for cell in encoded]
        heap = np.frombuffer(b"".join(encoded), dtype=np.uint8)
        return "U" if is_text else "Z", [_validity(is_null), _bytes(ends.cumsum()), heap]

    zone = ""
    if (
        are_all(present, bool, np.bool_)
        or are_all(present, np.datetime64)
        or are_all(present, np.timedelta64)
    ):
        numbers = np.array(present)
    elif are_all(present, datetime.datetime):
        zone = "UTC" if any(cell.utcoffset() is not None for cell in present) else ""
        numbers = np.array([_datetime64(cell) for cell in present])
    elif are_all(present, datetime.date) and not any(isinstance(cell, datetime.datetime) for cell in present):
        numbers = np.array(present, dtype="M8[D]")
    elif are_all(present, datetime.timedelta):
        numbers = np.array(present, dtype="m8[us]")
    elif are_all(present, int, float, np.integer, np.floating):
        numbers = _exact_numbers(name, present, are_all(present, int, np.integer))
    else:
        kinds = ", ".join(sorted({type(cell).__name__ for cell in present}))
        raise DataError(f"column {name!r}: cells of {kinds} cannot be stored in one column")
    array = np.zeros(len(cells), dtype=numbers.dtype)
    array[~is_null] = numbers
    format, buffers = _numbers_to_arrow(name, array, is_null)
    return format + zone, buffers


def _plain(item: Any) -> Any:
    """What JSON has for an item of a nested cell that it does not know."""
    return item.tolist() if isinstance(item, (np.generic, np.ndarray)) else str(item)


def _datetime64(time: datetime.datetime) -> Any:
    if hasattr(time, "to_datetime64"):
        return time.to_datetime64()
    if time.utcoffset() is None:
        return np.datetime64(time.replace(tzinfo=None), "us")
    return np.datetime64((time - EPOCH) // MICROSECOND, "us")


def _exact_numbers(name: str, cells: list[Any], are_integers: bool) -> NDArray[Any]:
    plain = [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
    try:
        array = np.array(plain, dtype="f8" if not are_integers else "i8" if max(plain) < 2**63 else "u8")
        if array.tolist() == plain:
            return array
    except OverflowError:
        pass
    raise DataError(f"column {name!r}: no 64-bit type holds all of its numbers exactly; make them floats")


def _bits(buffer: bytes, rows: int) -> NDArray[np.bool_]:
    return np.unpackbits(np.frombuffer(buffer, dtype=np.uint8), count=rows, bitorder="little").astype(bool)


def to_numpy(format: str, rows: int, buffers: list[bytes]) -> NDArray[Any]:
    """An array from the buffers of one with a flat format; a masked one if there are nulls."""
    validity, cells = buffers[:2]
    array: NDArray[Any]
    if format == "b":
        array = _bits(cells, rows)
    elif format in ("U", "Z"):
        ends = np.frombuffer(cells, dtype=np.int64).tolist()
        pieces = [buffers[2][begin:end] for begin, end in itertools.pairwise(ends)]
        texts = [piece.decode(errors="replace") for piece in pieces] if format == "U" else pieces
        array = np.array(texts, dtype=object)
    elif format.startswith("d:"):
        width, scale = len(cells) // rows if rows else 1, format.split(",")[1]
        units = (
            int.from_bytes(cells[at : at + width], "little", signed=True)
            for at in range(0, len(cells), width)
        )
        array = np.array([decimal.Decimal(f"{unit}e-{scale}") for unit in units], dtype=object)
    elif format in _STAND_INS:
        memory, given = _STAND_INS[format]
        array = np.frombuffer(cells, dtype=memory).astype(given)
    else:
        array = np.frombuffer(cells, dtype=_DTYPES[format[:4]])
    return np.ma.masked_array(array, mask=~_bits(validity, rows)) if validity else array
