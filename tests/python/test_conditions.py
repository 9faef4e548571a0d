import datetime as dt
import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rangefold
from oracle import Table, as_arrays, assert_stats, make_boxes, matches


def test_counts_and_summaries_equal_a_scan(index: rangefold.Index, table: Table) -> None:
    for box in make_boxes(50):
        assert index.count(**box) == index.count(box, plan="rows") == matches(table, box).sum()
        assert_stats(index.stats(box), table, box)


@pytest.mark.parametrize("threads", [1, 2])
def test_batches_equal_a_scan(index: rangefold.Index, table: Table, threads: int) -> None:
    boxes = make_boxes(2_500)
    counts = index.count_many(as_arrays(boxes), threads=threads)
    assert counts.tolist() == [matches(table, box).sum() for box in boxes]
    for stats, box in zip(index.stats_many(as_arrays(boxes[:20])), boxes[:20], strict=True):
        assert_stats(stats, table, box)


def test_each_box_of_a_batch_is_checked(path: Path) -> None:
    columns = {"lon": [-175.0, 0.0, 175.0], "t": np.array([1, 2, 3], "M8[s]")}
    index = rangefold.build(path, columns, keys=["lon", "t"], wrap="lon")
    lows, highs = np.tile([170.0, -10.0, -180.0], 700), np.tile([-170.0, 10.0, 180.0], 700)
    assert index.count_many("lon>-175", lon=(lows, highs), t=(None, None)).tolist() == [1, 1, 2] * 700
    lows[1500] = math.nan
    for conditions, message in [
        ({"lon": (lows, highs)}, "box 1500: .* is NaN"),
        ({"t": ([None, 5], None)}, "box 1: .* is a number"),
        ({"lon": (None, columns["t"])}, "box 0: .* is a time"),
        ({"t": (columns["t"], columns["t"][1])}, "box 2: .* above its end"),
    ]:
        with pytest.raises(rangefold.ArgumentError, match=message):
            index.count_many(conditions)


def test_the_forms_of_conditions_mix(index: rangefold.Index, table: Table) -> None:
    x, y = table["x"], table["y"]
    assert index.count() == len(index) == len(x)
    assert index.count("y>3", {"X": (None, 20)}, x=(-5, None)) == ((y > 3) & (x <= 20) & (x >= -5)).sum()
    assert index.count(y=7) == (y == 7).sum()
    assert index.count(y=(2.5, 10**400)) == (y >= 3).sum()
    assert index.count_many(x=([0, None], 10), y=7).tolist() == [
        ((x >= low) & (x <= 10) & (y == 7)).sum() for low in (0, -math.inf)
    ]
    assert index.count_many(x=([], [])).shape == (0,)


def test_integer_bounds_are_exact(path: Path) -> None:
    keys = [-(2**63), 2**53, 2**53 + 1, 2**63 - 2, 2**63 - 1]
    index = rangefold.build(path, {"k": keys, "f": [2.0**70] * 5}, keys=["k", "f"])
    assert [index.count(k=key) for key in keys] == [1] * 5
    assert index.count_many(k=(np.array(keys), None)).tolist() == [5, 4, 3, 2, 1]
    assert index.count_many(k=([0.5, 2**53 + 1], None)).tolist() == [4, 3]
    assert index.count_many(k=(np.array([2**63 - 1, 2**63], dtype=np.uint64), None)).tolist() == [1, 0]
    assert index.count(k=(Fraction(2**54 + 1, 2), Decimal(2**63 - 2))) == 2
    assert [index.count(f=(2**70 + more, None)) for more in (0, 1)] == [5, 0]


def test_times_come_in_many_types(path: Path) -> None:
    times = np.array(["2020-02-28T23:59:59.999999", "2020-02-29", "2020-02-29T23:00", "2020-03-01"], "M8[us]")
    index = rangefold.build(path, {"t": times}, keys="t")
    for day in (dt.date(2020, 2, 29), np.datetime64("2020-02-29"), "2020-02-29"):
        assert index.count(t=day) == 2
        assert index.count_many(t=([day], [day])).tolist() == [2]
    assert index.count(t=np.datetime64("2020-02")) == 3
    assert index.count(t=dt.datetime(2020, 2, 29, 23)) == 1
    assert index.count(t=dt.datetime(2020, 3, 1, 1, tzinfo=dt.timezone(dt.timedelta(hours=2)))) == 1
    assert index.count(t=(pd.Timestamp("2020-02-29T00:00:00.000000001"), None)) == 2
    assert index.count_many(t=(times.astype("M8[ns]"), None)).tolist() == [4, 3, 2, 1]
    assert index.quantile("t", 1) == dt.datetime(2020, 3, 1, tzinfo=dt.timezone.utc)
    for bound in (5, np.datetime64("NaT", "us"), pd.NaT):
        with pytest.raises(rangefold.ArgumentError):
            index.count(t=(bound, None))


def test_a_date_lasts_as_long_in_a_batch_as_alone(path: Path) -> None:
    times = np.arange("2019-12-25", "2021-01-08", 6, dtype="M8[h]")
    index = rangefold.build(path, {"t": times}, keys="t")
    for unit, days in [("D", 1), ("2D", 2), ("W", 7), ("M", 29), ("Y", 366)]:
        span = np.array(["2020-02-13"], f"M8[{unit}]")
        assert index.count(t=span[0]) == index.count_many(t=(span, span))[0] == 4 * days
    written = ["2020-02", "Feb 29, 2020", "2020-02-29T07:00+01:00"]
    assert index.count_many(t=(written, written)).tolist() == [4 * 29, 4, 1]


def test_a_float32_bound_covers_both_its_readings(path: Path) -> None:
    singles = np.array([4.7, 0.1, -4.7, 1e-40, 3e38], np.float32)
    keys = [reading for one in singles for reading in (float(one), float(str(one)))]
    beside = [math.nextafter(key, toward) for key in keys for toward in (-math.inf, math.inf)]
    index = rangefold.build(path, {"x": keys + beside}, keys="x")
    # Two of each four neighbours lie between the readings.
    assert [index.count(x=one) for one in singles] == [4] * 5
    assert index.count_many(x=(singles, singles)).tolist() == [4] * 5
    assert index.count_many(x=(list(singles), list(singles))).tolist() == [4] * 5
    assert index.count(x=4.7) == 1


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ({"z": (0, 1)}, "no key 'z'"),
        ({"x": (math.nan, 1)}, "NaN"),
        ({"x": (2, 1)}, "above its end"),
        ({"x": (1, 2, 3)}, "3 items"),
        ({"x": None}, "equals None"),
        ({"x": dt.date(2020, 1, 1)}, "is a time"),
        ({"x": (object(), 1)}, "a bound is a number"),
    ],
)
def test_a_bad_condition_is_named(index: rangefold.Index, condition: dict[str, object], message: str) -> None:
    with pytest.raises(rangefold.ArgumentError, match=message):
        index.count(condition)


def test_a_bad_batch_is_named(index: rangefold.Index) -> None:
    with pytest.raises(rangefold.ArgumentError, match="3 bounds for 2 boxes"):
        index.count_many(x=(np.zeros(2), np.ones(3)))
    with pytest.raises(rangefold.ArgumentError, match=r"box 1: .* NaN"):
        index.count_many(x=(np.array([0, np.nan]), 1))


def test_rectangles_take_relations_and_wrap(path: Path) -> None:
    rows = {"west": [0, 10, 170], "east": [10, 30, -170]}
    index = rangefold.build(path, rows, boxes={"lon": ("west", "east")}, wrap="lon")
    relations = ("intersects", "overlaps", "within", "contains")
    assert [index.count(lon=(10, 20), relation=relation) for relation in relations] == [2, 1, 0, 1]
    assert index.count(lon=(175, -175)) == 1
    assert (index.schema.boxes, index.schema.wrap) == ({"lon": ("west", "east")}, {"lon": (-180, 180)})


def test_arrays_of_integers_and_times_keep_all_their_bits(path: Path) -> None:
    keys = np.array([-(2**63) + 1, -(2**53) - 1, -1, 2**53 + 1, 2**63 - 2, 2**63 - 1])
    index = rangefold.build(path, {"k": keys, "t": keys.astype("M8[us]")}, keys=["k", "t"])
    ranks = [1, 2, 3, 4, 5, 6]
    assert index.count_many(k=(None, keys)).tolist() == ranks
    assert index.count_many(t=(None, keys.astype("M8[us]"))).tolist() == ranks
    assert index.count_many(k=(np.array([2**63 - 1, 2**63], np.uint64), None)).tolist() == [1, 0]
    assert index.count_many(k=(None, np.array([-2, -1], np.int8))).tolist() == [2, 3]
    beside = np.array([(2**53 + 1) * 1000 + step for step in (-1, 0, 1)], "M8[ns]")
    assert index.count_many(t=(None, beside)).tolist() == [3, 4, 4]
    assert index.count_many(t=(beside, None)).tolist() == [3, 3, 2]
    assert index.count_many(t=(None, np.array([0, 2**62], "M8[s]"))).tolist() == [3, 6]
