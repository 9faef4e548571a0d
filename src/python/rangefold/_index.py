"""An open index, and one of its commits."""

import functools
from abc import abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rangefold import _core
from rangefold._analysis import Analyst
from rangefold._data import Data, input_of, report_on
from rangefold._options import (
    BuildOptions,
    InsertOptions,
    ResourceOptions,
    StrPath,
    count_of,
    input_options_of,
    layout_of,
    require_known,
    resources_of,
    roles_of,
)
from rangefold._results import Schema
from rangefold._transaction import Transaction
from rangefold.errors import Error, StateError

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class _Handle(Analyst):
    """A reader that a `with` statement closes."""

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _describe(self) -> str:
        try:
            snapshot = self._snapshot()
        except Error as error:
            return str(error)
        schema = Schema._of(snapshot.schema())
        return f"{snapshot.size():,} rows, keys={schema.keys}, values={schema.values}"


class Snapshot(_Handle):
    """The index as one commit left it. It never blocks, never changes, and may serve many threads.

    It comes from `Index.read`. While it is open, the pages of its commit keep their room on the disk.
    """

    def __init__(self, snapshot: _core.Snapshot) -> None:
        self._held: _core.Snapshot | None = snapshot

    def _snapshot(self) -> _core.Snapshot:
        if (held := self._held) is None:
            raise StateError("the snapshot is closed")
        return held

    def close(self) -> None:
        """Lets go of the commit. Work that has begun finishes."""
        self._held = None

    def __repr__(self) -> str:
        return f"<rangefold.Snapshot: {self._describe()}>"


class Index(_Handle):
    """An open index. Each question is answered from the newest commit; see `count` for conditions.

    It may serve many threads, survives a fork, and pickles by its path.
    """

    def __init__(self, path: StrPath, *, frozen: bool = False) -> None:
        self._path = Path(path).absolute()
        self._frozen = bool(frozen)
        self._held: _core.Index | None = _core.Index.open(self._path, self._frozen)

    @property
    def path(self) -> Path:
        """The index's directory, as an absolute path."""
        return self._path

    def _index(self) -> _core.Index:
        if (held := self._held) is None:
            raise StateError("the index is closed")
        return held

    def _snapshot(self) -> _core.Snapshot:
        return self._index().read()

    def read(self) -> Snapshot:
        """The newest commit, for several questions that must agree."""
        return Snapshot(self._snapshot())

    def write(self, **options: "Unpack[ResourceOptions]") -> Transaction:
        """Begins a transaction, after any other writer. Use it in a `with` statement."""
        require_known(options, ResourceOptions)
        return Transaction(self._index().write(resources_of(options)))

    def insert(
        self, data: Data, *, replace: bool = False, commit_every: int = 0, **options: "Unpack[InsertOptions]"
    ) -> int:
        """Adds rows in a transaction of their own, as `Transaction.insert` does, and returns their number.

        With `commit_every`, they are committed every so many rows, and a failure keeps those commits.
        """
        require_known(options, InsertOptions)
        how = bool(replace), count_of("commit_every", commit_every), resources_of(options)
        return report_on(self._index().insert(input_of(data), input_options_of(options), *how))

    def merge(self, **options: "Unpack[ResourceOptions]") -> None:
        """Finishes the large merges that commits have left to the background. It changes no answer.

        Closing the index gives them up, so a short script that writes much should call this last.
        """
        require_known(options, ResourceOptions)
        self._index().merge(resources_of(options))

    def rebuild(self, **options: "Unpack[BuildOptions]") -> None:
        """Rewrites the index compactly and atomically. Roles and layout stay, unless they are given.

        A text column that gets a role is read as `rangefold.build` would have read it, with the same options.
        """
        require_known(options, BuildOptions)
        how = input_options_of(options), layout_of(options), resources_of(options)
        report_on(self._index().rebuild(roles_of(options), *how))

    def close(self) -> None:
        """Lets go of the files. Snapshots, rows and transactions that came from it go on working."""
        self._held = None

    def __reduce__(self) -> tuple[Callable[..., "Index"], tuple[Any, ...]]:
        return functools.partial(Index, frozen=self._frozen), (str(self._path),)

    def __repr__(self) -> str:
        return f"<rangefold.Index {str(self._path)!r}: {self._describe()}>"


def open(path: StrPath, *, frozen: bool = False) -> Index:
    """Opens an index. `frozen` needs no write permission and no locks, on the promise that nobody writes."""
    return Index(path, frozen=frozen)
