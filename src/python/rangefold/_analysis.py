"""Questions beyond counts and sums."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rangefold._bounds import bound_of
from rangefold._conditions import Relation, Where, box_of
from rangefold._options import Names, Plan, columns_of, count_of, limit_of, names_of, plan_of
from rangefold._reader import Reader
from rangefold._results import Grid, Key, key_of
from rangefold._rows import Rows


class Analyst(Reader):
    """Each question takes conditions after its own arguments."""

    def top(
        self,
        value: str,
        /,
        n: int = 10,
        *where: Where,
        smallest: bool = False,
        columns: Names | None = None,
        relation: Relation = "intersects",
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> Rows:
        """The `n` matching rows with the largest value, best first."""
        snapshot, box = self._ask(where, relation, conditions)
        names = columns_of(columns)
        return Rows(lambda: snapshot.top(box, value, count_of("n", n), bool(smallest), names, plan_of(plan)))

    def quantile(
        self,
        key: str,
        share: float,
        /,
        *where: Where,
        relation: Relation = "intersects",
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> Key | None:
        """The ceil(share * n)-th smallest key of the n matching rows, the first for 0; None if n is 0."""
        snapshot, box = self._ask(where, relation, conditions)
        return key_of(snapshot.quantile(box, key, share, plan_of(plan)), box.type_of(key))

    def ecdf(
        self,
        at: Mapping[str, Any],
        /,
        *where: Where,
        relation: Relation = "intersects",
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> float | None:
        """The share of matching rows that are at most `at` in every key named; None if no row matches."""
        snapshot, box = self._ask(where, relation, conditions)
        point = [(key, bound_of(end, is_high=True)) for key, end in at.items()]
        return snapshot.ecdf(box, point, plan_of(plan))

    def maxima(
        self,
        /,
        *where: Where,
        of: Names | None = None,
        columns: Names | None = None,
        limit: int | None = None,
        relation: Relation = "intersects",
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> Rows:
        """The matching rows that no other dominates in the keys `of`, or in all but text keys."""
        snapshot, box = self._ask(where, relation, conditions)
        keys, names = names_of(of), columns_of(columns)
        return Rows(lambda: snapshot.maxima(box, keys, names, limit_of(limit), plan_of(plan)))

    def nearest(
        self,
        to: Mapping[str, Any],
        /,
        n: int | None = None,
        *where: Where,
        radius: float | None = None,
        geo: bool = False,
        columns: Names | None = None,
        relation: Relation = "intersects",
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> Rows:
        """The `n` nearest matching rows, nearest first, with a `_distance` column.

        Without `n`: all the rows within `radius`, or else 10. Distance is Euclidean, or with `geo`
        great-circle kilometres, for which latitude comes first unless the keys' names say otherwise.
        """
        snapshot, box = self._ask(where, relation, conditions)
        centre = [(key, bound_of(at, is_high=False)) for key, at in to.items()]
        count, names = None if n is None else count_of("n", n), columns_of(columns)
        return Rows(lambda: snapshot.nearest(box, centre, count, radius, bool(geo), names, plan_of(plan)))

    def grid(
        self,
        bins: Mapping[str, int],
        /,
        *where: Where,
        relation: Relation = "intersects",
        plan: Plan = "automatic",
        **conditions: Any,
    ) -> Grid:
        """A count for each cell: `grid({"x": 40, "y": 20})`.

        It spans the conditions' bounds, else the data's. A cell owns its lower edges, and the last cell its
        upper one too. `value="w"` adds the sums and means of that value. If `value` names no value, it
        is a condition on a key of that name.
        """
        # A key may be called `value` too, and the keyword is then a condition unless it names a value.
        snapshot, value = self._snapshot(), conditions.pop("value", None)
        names_a_value = isinstance(value, str) and value in snapshot.schema().value_names()
        if value is not None and not names_a_value and snapshot.box().has_key("value"):
            conditions["value"], value = value, None
        box = box_of(snapshot.box(), where, relation, conditions)
        sizes = [(key, count_of("bins", count)) for key, count in bins.items()]
        axes, counts, sums, means = snapshot.grid(box, sizes, value, plan_of(plan))
        edges = {
            key.name: numbers.round().astype("int64").view("datetime64[us]")
            if key.type == "time"
            else numbers
            for key, numbers in axes
        }
        shape = tuple(bins.values())
        if value is None:
            return Grid(counts.reshape(shape), edges)
        is_wide = isinstance(sums[0], int) and not -(2**63) <= min(sums) <= max(sums) < 2**63
        exact = np.array(sums, dtype=object if is_wide else None)
        return Grid(counts.reshape(shape), edges, exact.reshape(shape), means.reshape(shape))
