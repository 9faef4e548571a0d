"""Changes to an index."""

import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from rangefold import _core
from rangefold._conditions import Conditions, Relation, Where
from rangefold._data import Data, input_of, report_on
from rangefold._options import InputOptions, input_options_of, require_known
from rangefold.errors import ArgumentError

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class Transaction:
    """Changes that become visible and durable together, or not at all.

    It comes from `Index.write`. A `with` statement commits it, or rolls it back on an exception. Threads that
    share one take turns.
    """

    def __init__(self, transaction: _core.Transaction) -> None:
        self._held = transaction
        self._was_ended = False

    def insert(self, data: Data, *, replace: bool = False, **options: "Unpack[InputOptions]") -> int:
        """Adds rows, matching columns by name, and returns how many were kept.

        A known id is an error, at the latest on commit, unless `replace`. A failure while the rows are read
        rolls the whole transaction back. `data` and the options are those of `rangefold.build`.
        """
        require_known(options, InputOptions)
        return report_on(self._held.insert(input_of(data), input_options_of(options), bool(replace)))

    def delete(self, /, *where: Where, relation: Relation = "intersects", **conditions: Any) -> int:
        """Deletes the matching rows, and returns their number. `delete("*")` deletes all."""
        empty = self._held.box()
        given = Conditions.of(empty, where, relation, conditions)
        if given.is_empty():
            raise ArgumentError("delete needs a condition; '*' matches every row")
        return self._held.erase(given.on(empty))

    def delete_ids(self, ids: Iterable[int] | Iterable[str]) -> int:
        """Deletes the rows with these ids, skips unknown ones, and returns the number deleted."""
        if isinstance(ids, np.ndarray) and ids.ndim == 1 and ids.dtype.kind == "i":
            return self._held.erase_ids(np.ascontiguousarray(ids, dtype=np.int64))
        if isinstance(ids, str):
            raise ArgumentError(f"ids come in a list, as in [{ids!r}]")
        given: list[Any] = list(ids)
        if all(isinstance(id, str) for id in given):
            return self._held.erase_text_ids(given)
        possible = [id for id in map(operator.index, given) if -(2**63) <= id < 2**63]
        return self._held.erase_ids(np.array(possible, dtype=np.int64))

    def commit(self) -> None:
        """Ends the transaction. Its changes are durable on return."""
        self._was_ended = True
        self._held.commit()

    def rollback(self) -> None:
        """Ends the transaction, if it is still open, and drops its changes."""
        self._was_ended = True
        self._held.rollback()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        # One that a swallowed failure has ended raises here: its changes must not vanish in silence.
        if kind is None and not self._was_ended:
            self.commit()
        else:
            self.rollback()

    def __repr__(self) -> str:
        return f"<rangefold.Transaction: {'open' if self._held.is_open() else 'ended'}>"
