"""Exact box counts, sums and listings over tables larger than RAM.

    index = rangefold.build("quakes.rf", data, keys=["lat", "lon"], values=["mag"])
    index.count(lat=(32, 42), lon=(None, -114))

Start from `build` and `open`. `rangefold.dask` spreads an index over many machines.
"""

import importlib
from types import ModuleType

from rangefold._advice import advise
from rangefold._building import build, restore, salvage
from rangefold._core import version as __version__
from rangefold._index import Index, Snapshot, open
from rangefold._results import (
    Advice,
    Explanation,
    Grid,
    Info,
    Layout,
    Rollup,
    SalvageReport,
    Schema,
    Stats,
    Summary,
    Trial,
)
from rangefold._rows import Rows
from rangefold._transaction import Transaction
from rangefold.errors import (
    AccessError,
    ArgumentError,
    CommitUnknownError,
    DamagedError,
    DataError,
    DuplicateIdError,
    Error,
    ExistsError,
    InputWarning,
    NotFoundError,
    SkippedRowsWarning,
    StateError,
    StorageError,
)

__all__ = [
    "AccessError",
    "Advice",
    "ArgumentError",
    "CommitUnknownError",
    "DamagedError",
    "DataError",
    "DuplicateIdError",
    "Error",
    "ExistsError",
    "Explanation",
    "Grid",
    "Index",
    "Info",
    "InputWarning",
    "Layout",
    "NotFoundError",
    "Rollup",
    "Rows",
    "SalvageReport",
    "Schema",
    "SkippedRowsWarning",
    "Snapshot",
    "StateError",
    "Stats",
    "StorageError",
    "Summary",
    "Transaction",
    "Trial",
    "__version__",
    "advise",
    "build",
    "open",
    "restore",
    "salvage",
]


def __getattr__(name: str) -> ModuleType:
    """Imports `rangefold.dask` on first use: Dask is optional, and slow to import."""
    if name == "dask":
        return importlib.import_module("rangefold.dask")
    raise AttributeError(f"module 'rangefold' has no attribute {name!r}")
