"""The compiled module: the C++ API as it is. Private to the package."""

import enum
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rangefold._arrays import Buffers
from rangefold._bounds import Bound, Bounds
from rangefold._options import StrPath

_Columns: TypeAlias = list[str] | None
_Extents: TypeAlias = list[list[tuple[Any, Any, int]]]
_Point: TypeAlias = list[tuple[str, Bound]]
_Stats: TypeAlias = tuple[int, list[Any]]
_Type: TypeAlias = Literal["int", "float", "time", "text", "bool"]

version: str

class Column:
    name: str
    type: _Type

class Dimension:
    name: str
    low_column: int
    high_column: int
    circle: tuple[float, float] | None

class Schema:
    def columns(self) -> list[Column]: ...
    def keys(self) -> list[int]: ...
    def value_names(self) -> list[str]: ...
    def id_column(self) -> int | None: ...
    def keeps_missing(self) -> bool: ...
    def dimensions(self) -> list[Dimension]: ...

class LayoutChanges:
    def __init__(
        self,
        cluster: str | None,
        has_trees: bool,
        trees: list[list[str]] | None,
        has_sums: bool,
        sums: list[str] | None,
        fanout: int | None,
        overlap: bool | None,
        rollups: str | None,
        /,
    ) -> None: ...

class Layout:
    def fields(self) -> tuple[str, list[list[str]] | None, list[str] | None, int, bool, str | None]: ...

class Resources:
    def __init__(
        self, memory: str, threads: int, temp: StrPath, progress: Callable[[str, int, int], object] | None, /
    ) -> None: ...

class InputOptions:
    def __init__(
        self,
        encoding: str | None,
        separator: str | None,
        decimal: str | None,
        header: bool | None,
        date_order: str | None,
        strict: bool,
        skip_bad: bool,
        drop_extra: bool,
        skip_lines: int,
        missing: list[str],
        zone: str,
        sheet: str,
        /,
    ) -> None: ...

class Roles:
    def __init__(
        self,
        keys: list[str],
        values: list[str],
        id: str,
        boxes: list[str],
        wrap: list[str],
        others: _Columns,
        keep_missing: bool,
        /,
    ) -> None: ...

class Parts:
    def __init__(self, sum: bool, min: bool, max: bool, /) -> None: ...

class Plan(enum.Enum):
    automatic = 0
    rows = 1
    tree = 2

class Form(enum.Enum):
    number = 0
    float32 = 1
    instant = 2
    clock = 3
    days = 4
    months = 5

class Box:
    def narrowed(
        self,
        texts: list[str],
        ranges: list[tuple[str, Bound, Bound]],
        lists: list[tuple[str, list[tuple[Bound, Bound] | None]]],
        relation: str,
        zone: str | None,
        /,
    ) -> Box: ...
    def has_key(self, name: str, /) -> bool: ...
    def type_of(self, name: str, /) -> _Type: ...
    def place(self, shards: _Extents, /) -> NDArray[np.uint8]: ...

class Boxes:
    def __init__(self, shared: Box, ranges: list[tuple[str, Bounds, Bounds]], size: int, /) -> None: ...
    def place(self, shards: _Extents, /) -> NDArray[np.uint8]: ...

class Input:
    @staticmethod
    def from_files(files: Sequence[StrPath], /) -> Input: ...
    @staticmethod
    def from_stream(capsule: object, /) -> Input: ...
    @staticmethod
    def from_buffers(columns: list[tuple[str, str, Buffers]], rows: int, /) -> Input: ...

class Batches:
    def next(self) -> tuple[int, list[list[bytes]]] | None: ...

class Result:
    def fields(self, as_stored: bool, /) -> list[tuple[str, str]]: ...
    def take_stream(self, as_stored: bool, /) -> object: ...
    def take_batches(self, as_stored: bool, /) -> Batches: ...

class Snapshot:
    def schema(self) -> Schema: ...
    def layout(self) -> Layout: ...
    def size(self) -> int: ...
    def box(self) -> Box: ...
    def info(
        self,
    ) -> tuple[
        int,
        int,
        list[tuple[Any, Any, int]],
        list[tuple[str, int]],
        int,
        list[tuple[list[str], int, int]],
    ]: ...
    def count(self, box: Box, plan: Plan, /) -> int: ...
    def stats(self, box: Box, parts: Parts, plan: Plan, /) -> _Stats: ...
    def count_many(self, boxes: Boxes, plan: Plan, threads: int, /) -> NDArray[np.int64]: ...
    def stats_many(self, boxes: Boxes, parts: Parts, plan: Plan, threads: int, /) -> list[_Stats]: ...
    def explain(self, box: Box, plan: Plan, /) -> tuple[int, int, int, int, int]: ...
    def query(self, box: Box, columns: _Columns, limit: int, plan: Plan, /) -> Result: ...
    def group(
        self,
        box: Box,
        by: list[str],
        figures: list[str],
        sort: str | None,
        limit: int,
        resources: Resources,
        /,
    ) -> Result: ...
    def fetch(self, id: int | str, columns: _Columns, /) -> Result: ...
    def top(
        self, box: Box, value: str, count: int, smallest: bool, columns: _Columns, plan: Plan, /
    ) -> Result: ...
    def maxima(self, box: Box, keys: list[str], columns: _Columns, limit: int, plan: Plan, /) -> Result: ...
    def nearest(
        self,
        box: Box,
        centre: _Point,
        count: int | None,
        radius: float | None,
        geo: bool,
        columns: _Columns,
        plan: Plan,
        /,
    ) -> Result: ...
    def quantile(self, box: Box, key: str, share: float, plan: Plan, /) -> float | None: ...
    def ecdf(self, box: Box, point: _Point, plan: Plan, /) -> float | None: ...
    def grid(
        self, box: Box, bins: list[tuple[str, int]], value: str | None, plan: Plan, /
    ) -> tuple[
        list[tuple[Column, NDArray[np.float64]]], NDArray[np.int64], list[Any], NDArray[np.float64]
    ]: ...
    def check(self, resources: Resources, /) -> None: ...
    def dump(self, file: StrPath, resources: Resources, /) -> None: ...

class Report:
    rows_kept: int
    warnings: list[tuple[str, bool]]

class Transaction:
    def is_open(self) -> bool: ...
    def box(self) -> Box: ...
    def insert(self, input: Input, options: InputOptions, replaces: bool, /) -> Report: ...
    def erase(self, box: Box, /) -> int: ...
    def erase_ids(self, ids: NDArray[np.int64], /) -> int: ...
    def erase_text_ids(self, ids: list[str], /) -> int: ...
    def commit(self) -> None: ...
    def rollback(self) -> None: ...

class Index:
    @staticmethod
    def open(path: StrPath, frozen: bool, /) -> Index: ...
    def read(self) -> Snapshot: ...
    def write(self, resources: Resources, /) -> Transaction: ...
    def insert(
        self, input: Input, options: InputOptions, replaces: bool, commit_every: int, resources: Resources, /
    ) -> Report: ...
    def merge(self, resources: Resources, /) -> None: ...
    def rebuild(
        self, roles: Roles, options: InputOptions, layout: LayoutChanges, resources: Resources, /
    ) -> Report: ...

class Sample:
    report: Report
    schema: Schema
    @staticmethod
    def of(
        input: Input, roles: Roles, rows: int, options: InputOptions, resources: Resources, /
    ) -> Sample: ...
    def rough_keys(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]: ...
    def box(self) -> Box: ...
    def advise(
        self, boxes: list[Box], relation: str, resources: Resources, /
    ) -> tuple[Layout, list[tuple[Layout, float, float, float, int, int]]]: ...

def build(
    path: StrPath,
    input: Input,
    roles: Roles,
    options: InputOptions,
    layout: LayoutChanges,
    resources: Resources,
    force: bool,
    /,
) -> Report: ...
def restore(backup: StrPath, path: StrPath, resources: Resources, /) -> Index: ...
def salvage(
    damaged: StrPath, path: StrPath, resources: Resources, /
) -> tuple[int, int | None, bool, list[str]]: ...
