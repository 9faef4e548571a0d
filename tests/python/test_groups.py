import datetime as dt
from collections import Counter
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import rangefold
import rangefold.dask

ROLES: dict[str, Any] = {
    "keys": ["shop", "t", "size"],
    "values": ["w", "f"],
    "id": "code",
    "keep_missing": True,
}
SHOPS = ["Nord", "Süd", "a, b", "null", "inf", None]


@pytest.fixture
def sales() -> pd.DataFrame:
    random, rows = np.random.default_rng(1), 1_200
    return pd.DataFrame(
        {
            "code": [f"s{row}" for row in range(rows)],
            "shop": [SHOPS[at] for at in random.integers(0, len(SHOPS), rows)],
            "t": np.datetime64("2024-10-01", "us") + np.arange(rows) * np.timedelta64(1, "h"),
            "size": pd.array([None if size == 7 else size for size in random.integers(0, 8, rows)], "Int64"),
            "w": random.integers(2**61, 2**62, rows),
            "f": random.integers(0, 99, rows) / 4,
        }
    )


def test_strings_are_literal_and_sets_are_lists(path: Path, sales: pd.DataFrame) -> None:
    index = rangefold.build(path, sales, **ROLES)
    shop, size = sales["shop"], sales["size"]
    assert [index.count(shop=name) for name in SHOPS[:-1]] == [(shop == name).sum() for name in SHOPS[:-1]]
    assert index.count(shop={"Nord", None}) == ((shop == "Nord") | shop.isna()).sum()
    assert (
        index.count("shop^=N,S", size={0, (5, 6)})
        == (shop.isin(["Nord", "Süd"]) & size.isin([0, 5, 6])).sum()
    )
    assert index.count(shop=set()) == 0
    assert index.count(t={dt.date(2024, 10, 2), "2024-11"}) == 24 + (sales["t"] >= "2024-11").sum()
    names = ["Süd", "nowhere"]
    assert index.count_many(shop=(names, names), size={None}).tolist() == [
        ((shop == "Süd") & size.isna()).sum(),
        0,
    ]
    info = index.info()
    assert (info.bounds["shop"], info.missing["size"]) == (("Nord", "null"), size.isna().sum())
    with pytest.raises(rangefold.ArgumentError, match="holds text"):
        index.count(shop=5)


def test_zone_and_value_are_options_unless_a_key_has_the_name(path: Path, sales: pd.DataFrame) -> None:
    day, berlin = dt.date(2024, 10, 27), "Europe/Berlin"
    index = rangefold.build(path, sales, **ROLES)
    assert index.count(t=day, zone=berlin) == index.count("t=2024-10-27", zone=ZoneInfo(berlin)) == 25
    assert index.count_many(t=(np.array([day], "M8[D]"),) * 2, zone=berlin).tolist() == [25]
    assert index.count(t=(None, dt.datetime(2024, 10, 1, 3)), zone=berlin) == 2
    assert index.count(t=(None, pd.Timestamp("2024-10-01T03:00Z")), zone=berlin) == 4
    with index.write() as transaction, pytest.raises(rangefold.ArgumentError, match="needs a condition"):
        transaction.delete(zone=berlin)
    index = rangefold.build(path, {"zone": [1, 2, 3], "value": [1, 2, 2]}, keys=["zone", "value"], force=True)
    assert index.count(zone=(2, 3)) == index.grid({"zone": 1}, value=2).counts.sum() == 2


def test_groups_are_an_arrow_stream_with_exact_sums(path: Path, sales: pd.DataFrame) -> None:
    index = rangefold.build(path, sales, **ROLES)
    table = pa.table(index.group(["shop", "t:month"], "size<5", only="sum", zone="America/New_York"))
    assert table.schema.types == [
        pa.string(),
        pa.timestamp("us", "America/New_York"),
        pa.int64(),
        pa.decimal128(38, 0),
        pa.float64(),
    ]
    sums: Counter[tuple[Any, int]] = Counter()
    for row in sales[(sales["size"] < 5).fillna(False)].itertuples():
        sums[
            None if pd.isna(row.shop) else row.shop,
            row.t.tz_localize("UTC").tz_convert("America/New_York").month,
        ] += int(row.w)
    assert {(row["shop"], row["t"].month): row["w_sum"] for row in table.to_pylist()} == sums
    largest = [row["count"] for row in index.group("size,shop", sort="count", limit=3)]
    assert largest == sorted(sales.groupby(["size", "shop"], dropna=False).size())[:-4:-1]

    grid = index.grid({"size": 1}, value="w")
    assert grid.sums is not None
    assert grid.sums.tolist() == [sum(map(int, sales["w"][sales["size"].notna()]))]


def test_text_ids_work_where_ids_do(path: Path, sales: pd.DataFrame) -> None:
    index = rangefold.build(path, sales, **ROLES)
    with pytest.raises(rangefold.DuplicateIdError) as raised:
        index.insert(sales[5:6])
    assert raised.value.id == "s5"
    with index.write() as transaction:
        assert transaction.delete_ids(np.array(["s1", "s2", "unknown"])) == 2
    assert index.fetch("s1") is None
    assert index.fetch("s3", columns=["_id", "w"]) == {"_id": "s3", "w": sales["w"][3]}


def test_shards_merge_their_groups_exactly(path: Path, sales: pd.DataFrame) -> None:
    whole = rangefold.build(path, sales, **ROLES)
    with dask.config.set(scheduler="synchronous"):
        sharded = rangefold.dask.build(
            path.with_name("shards"), dd.from_pandas(sales, npartitions=2), shards=5, **ROLES
        )
        assert len(sharded.shards) > 2
        for condition in (
            "*",
            "shop=null",
            "shop!=Nord size=null,3",
            "shop=inf",
            "shop^=S t=2024-11",
            "size>=0",
            "size=9",
        ):
            assert sharded.count(condition) == whole.count(condition)
            assert len(sharded.query(condition).compute()) == whole.count(condition)
        questions: list[tuple[list[str], dict[str, Any]]] = [
            (["shop", "size:3"], {}),
            (["t:day"], {"zone": "Europe/Berlin", "shop": {"Nord", None}, "only": ["mean", "max"]}),
            (["size"], {"sort": "w_sum", "limit": 4}),
            (["shop"], {"sort": "shop"}),
        ]
        for by, options in questions:
            ours, theirs = sharded.group(by, **options), pa.table(whole.group(by, **options))
            assert ours.schema.names == theirs.schema.names
            assert ours.to_pylist() == theirs.to_pylist()


def test_two_texts_in_a_list_are_neither_a_range_nor_a_set(tmp_path: Path) -> None:
    index = rangefold.build(tmp_path / "i.rf", {"origin": ["JFK", "KOA", "LGA"]}, keys=["origin"])
    with pytest.raises(rangefold.ArgumentError, match="give a set"):
        index.count(origin=["JFK", "LGA"])
    assert index.count(origin=("JFK", "LGA")) == 3


def test_labels_keep_their_zone_and_a_key_may_be_called_temp(tmp_path: Path) -> None:
    rows = {"t": np.array(["2020-03-10", "2020-03-11"], "M8[s]"), "temp": [5, 20]}
    index = rangefold.build(tmp_path / "i.rf", rows, keys=["t", "temp"])
    [group] = index.group("t:month", temp=(10, 30), zone="Europe/Berlin")
    assert (group["t"].isoformat(), group["count"]) == ("2020-03-01T00:00:00+01:00", 1)


def test_rollups_answer_and_follow_a_copied_layout(tmp_path: Path) -> None:
    random = np.random.default_rng(1)
    rows = {name: random.integers(0, 9, 40_000) for name in "abcd"}
    index = rangefold.build(tmp_path / "t.rf", rows, keys=list("abcd"))
    explained = index.explain(a=(2, 5), c=3)
    assert explained.count == ((rows["a"] >= 2) & (rows["a"] <= 5) & (rows["c"] == 3)).sum()
    assert (explained.rollup_searches, explained.row_tree_searches) == (1, 0)
    info = index.info()
    assert all(rollup.tuples == 9 ** len(rollup.keys) for rollup in info.rollups)

    copy = rangefold.build(tmp_path / "copy.rf", rows, keys=list("abcd"), **vars(info.layout))
    assert copy.info().rollups == info.rollups != []
    copy.rebuild(rollups="none")
    assert copy.info().rollups == []
    copy.check()
    with pytest.raises(rangefold.errors.ArgumentError, match="rollups"):
        copy.rebuild(rollups="some")
