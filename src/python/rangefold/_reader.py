"""The questions that an index and a snapshot both answer."""

import os
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rangefold import _core
from rangefold._conditions import BoxBatch, Conditions, Relation, Where, box_of
from rangefold._options import (
    Names,
    Plan,
    ResourceOptions,
    StrPath,
    columns_of,
    count_of,
    limit_of,
    names_of,
    parts_of,
    plan_of,
    require_known,
    resources_of,
)
from rangefold._results import FIGURES, Explanation, Info, Layout, Rollup, Schema, Stats, key_of
from rangefold._rows import Rows
from rangefold.errors import ArgumentError

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Reader(ABC):
    """Counts, summaries and rows.

    Conditions must all hold, and come in three forms that mix freely:

    - keywords: `x=(low, high)` with both ends included and None for no bound, or `x=3` for equality;
      a set, such as `{"JFK", "LGA", None}`, is any of its items: values, ranges, or None for missing;
    - a dict of the same, for any column name;
    - strings as the command takes them, which can be strict: `"x>3"`.

    A bound is a number, a `datetime`, a `numpy.datetime64` or an ISO string; on a text key, a string is
    literal text. A date stands for its whole day. A time with no zone is UTC, or in that of the keyword
    `zone`. `relation` says how a stored box must relate to the conditions on its sides.
    `plan` forces the row tree or the range trees, which changes the speed and never the answer.

    A list of texts is refused, since it could mean a set or a range. A `numpy.float32` covers both its exact
    value and the decimal that it prints as. If a key is called `zone`, that keyword is a condition on it, and
    the time zone is given as a `zoneinfo.ZoneInfo`.
    """

    @abstractmethod
    def _snapshot(self) -> _core.Snapshot: ...

    def _ask(
        self, where: tuple[Where, ...], relation: Relation, conditions: dict[str, Any]
    ) -> tuple[_core.Snapshot, _core.Box]:
        snapshot = self._snapshot()
        return snapshot, box_of(snapshot.box(), where, relation, conditions)

    def __len__(self) -> int:
        return self._snapshot().size()

    @property
    def schema(self) -> Schema:
        """The columns and their roles."""
        return Schema._of(self._snapshot().schema())

    def info(self) -> Info:
        """The schema, the layout, each key's bounds and the sizes."""
        snapshot = self._snapshot()
        format_version, commit, extents, parts, file_bytes, rollups = snapshot.info()
        schema = Schema._of(snapshot.schema())
        bounds = {
            key: (key_of(low, schema.columns[key]), key_of(high, schema.columns[key]))
            for key, (low, high, _) in zip(schema.keys, extents, strict=True)
        }
        layout = Layout._of(snapshot.layout())
        missing = {key: rows for key, (_, _, rows) in zip(schema.keys, extents, strict=True)}
        return Info(
            snapshot.size(),
            schema,
            layout,
            bounds,
            dict(parts),
            file_bytes,
            commit,
            format_version,
            missing,
            [Rollup(*rollup) for rollup in rollups],
        )

    def count(
        self, /, *where: Where, relation: Relation = "intersects", plan: Plan = "automatic", **conditions: Any
    ) -> int:
        """The number of matching rows: `count(lat=(32, 42), lon=(None, -114))`."""
        snapshot, box = self._ask(where, relation, conditions)
        return snapshot.count(box, plan_of(plan))

    def explain(
        self, /, *where: Where, relation: Relation = "intersects", plan: Plan = "automatic", **conditions: Any
    ) -> Explanation:
        """Counts, and tells which trees were searched and how many pages were read."""
        snapshot, box = self._ask(where, relation, conditions)
        return Explanation(*snapshot.explain(box, plan_of(plan)))

    def stats(
        self,
        /,
        *where: Where,
        relation: Relation = "intersects",
        only: Names | None = None,
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> Stats:
        """The count, and a summary of each value. `only="sum"` or `only=["min", "max"]` computes less."""
        snapshot, box = self._ask(where, relation, conditions)
        return Stats._of(snapshot.stats(box, parts_of(only), plan_of(plan)), snapshot.schema().value_names())

    def count_many(
        self,
        /,
        *where: Where,
        relation: Relation = "intersects",
        threads: int = 1,
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> NDArray[np.int64]:
        """A count for each box: `count_many(lat=(lows, highs))`. A single bound serves every box.

        All are answered from one commit. `threads=0` uses every core.
        """
        snapshot = self._snapshot()
        boxes = _boxes_of(snapshot.box(), where, relation, conditions)
        return snapshot.count_many(boxes, plan_of(plan), count_of("threads", threads, bits=32))

    def stats_many(
        self,
        /,
        *where: Where,
        relation: Relation = "intersects",
        only: Names | None = None,
        threads: int = 1,
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> list[Stats]:
        """`stats` for each box, with the boxes given as for `count_many`."""
        snapshot = self._snapshot()
        boxes = _boxes_of(snapshot.box(), where, relation, conditions)
        found = snapshot.stats_many(
            boxes, parts_of(only), plan_of(plan), count_of("threads", threads, bits=32)
        )
        names = snapshot.schema().value_names()
        return [Stats._of(stats, names) for stats in found]

    def group(
        self,
        by: Names,
        /,
        *where: Where,
        relation: Relation = "intersects",
        only: Names | None = None,
        sort: str | None = None,
        limit: int | None = None,
        memory: int | str = "1G",
        threads: int = 1,
        temp: Any = "",
        **conditions: Any,
    ) -> Rows:
        """A row for each group of matching rows: `group(["carrier", "t:month"], origin="JFK")`.

        Each of `by` is a key, with a step after a colon to put it into bins. The columns are the keys,
        `count`, and `VALUE_FIGURE` for each value and each figure of `only`. Groups ascend by their keys, or
        with `sort` descend by that column; blanks are last. Those that outgrow `memory` spill into `temp`;
        if that is no path, it is a condition on a key of that name.
        """
        if not isinstance(temp, (str, os.PathLike)):
            conditions["temp"], temp = temp, ""
        snapshot, box = self._ask(where, relation, conditions)
        keys, figures = keys_to_group_by(by, snapshot.box()), figures_of(only)
        resources = resources_of({"memory": memory, "threads": threads, "temp": temp})
        return Rows(lambda: snapshot.group(box, keys, figures, sort, limit_of(limit), resources), zoned=True)

    def query(
        self,
        /,
        *where: Where,
        relation: Relation = "intersects",
        columns: Names | None = None,
        limit: int | None = None,
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> Rows:
        """The matching rows, in no set order. Among `columns`, `_id` names the id."""
        snapshot, box = self._ask(where, relation, conditions)
        names = columns_of(columns)
        return Rows(lambda: snapshot.query(box, names, limit_of(limit), plan_of(plan)))

    def fetch(self, id: int | str, *, columns: Names | None = None) -> dict[str, Any] | None:
        """The row with this id, or None."""
        if not isinstance(id, str) and not -(2**63) <= id < 2**63:
            raise ArgumentError(f"an id is a 64-bit integer, and not {id}")
        snapshot = self._snapshot()
        return next(iter(Rows(lambda: snapshot.fetch(id, columns_of(columns)))), None)

    def check(self, **options: "Unpack[ResourceOptions]") -> None:
        """Verifies every checksum, order, balance bound and summary; raises `DamagedError` at a fault."""
        require_known(options, ResourceOptions)
        self._snapshot().check(resources_of(options))

    def dump(self, file: StrPath, **options: "Unpack[ResourceOptions]") -> None:
        """Writes a backup for `rangefold.restore`, while others go on writing."""
        require_known(options, ResourceOptions)
        self._snapshot().dump(file, resources_of(options))


def _boxes_of(
    empty: _core.Box, where: tuple[Where, ...], relation: Relation, keywords: dict[str, Any]
) -> _core.Boxes:
    return BoxBatch.of(Conditions.of(empty, where, relation, keywords)).on(empty)


def keys_to_group_by(by: Names, empty: _core.Box) -> list[str]:
    """One string may name several, with commas between, as the command takes them."""
    if isinstance(by, str) and not empty.has_key(by) and not empty.has_key(by.rpartition(":")[0]):
        return by.split(",")
    return names_of(by)


def figures_of(only: Names | None) -> list[str]:
    return list(FIGURES) if only is None else [name for item in names_of(only) for name in item.split(",")]
