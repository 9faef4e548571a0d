from pathlib import Path

import pytest

import rangefold
from oracle import Table, assert_stats, make_boxes


def test_rebuild_changes_only_what_is_named(index: rangefold.Index, table: Table) -> None:
    index.rebuild(cluster="trie", trees=[])
    index.rebuild(fanout=4)
    info = index.info()
    assert (info.layout.cluster, info.layout.trees, info.layout.fanout) == ("trie", [], 4)
    assert info.bounds["y"] == (table["y"].min(), table["y"].max())
    index.rebuild(keys=["n"], values=[])
    assert (index.schema.keys, index.schema.values) == (["n"], [])
    assert index.count(n=table["n"][0]) == 1


def test_a_new_split_rule_renews_the_default_tree(index: rangefold.Index) -> None:
    index.rebuild(keys="x")
    assert index.info().layout.trees == []
    index.rebuild(cluster="none")
    assert index.info().layout.trees == [["x"]]


def test_new_roles_keep_chosen_trees_and_renew_default_ones(index: rangefold.Index) -> None:
    index.rebuild(keys=["x", "y", "n"], fanout=4)
    assert index.info().layout.trees == [["x", "y", "n"]]
    index.rebuild(trees=[["x", "y"]])
    index.rebuild(keys=["lon=x", "y", "n"], values=["w"], fanout=2)
    assert index.info().layout.trees == [["lon", "y"]]


def test_a_backup_restores(index: rangefold.Index, table: Table, tmp_path: Path) -> None:
    index.dump(tmp_path / "backup")
    restored = rangefold.restore(tmp_path / "backup", tmp_path / "restored.rf")
    for box in make_boxes(5):
        assert_stats(restored.stats(box), table, box)


def test_damage_is_found_and_the_rest_is_saved(table: Table, tmp_path: Path) -> None:
    damaged = tmp_path / "damaged.rf"
    rangefold.build(damaged, table, keys="x", trees=[]).close()
    pages = max(damaged.iterdir(), key=lambda file: file.stat().st_size if file.name != "lock.mdb" else 0)
    with pages.open("r+b") as file:
        file.seek(5 * 4096 + 100)
        file.write(b"damage")
    with pytest.raises(rangefold.DamagedError):
        rangefold.open(damaged).check()
    report = rangefold.salvage(damaged, tmp_path / "saved.rf")
    assert 4_000 < len(rangefold.open(tmp_path / "saved.rf")) == report.rows_saved == 5_000 - report.rows_lost


def test_a_workload_can_be_one_box(table: Table) -> None:
    advice = rangefold.advise(table, keys=["x", "y"], workload="x>0 y<3", sample=200)
    assert advice.layout in [trial.layout for trial in advice.trials]


def test_advice_is_a_layout_that_builds(path: Path, table: Table) -> None:
    advice = rangefold.advise(table, keys=["x", "y"], workload=[*make_boxes(5), "x>0 y<3"], sample=1_000)
    assert advice.layout in [trial.layout for trial in advice.trials]
    index = rangefold.build(path, table, keys=["x", "y"], **vars(advice.layout))
    assert index.info().layout.cluster == advice.layout.cluster
