"""The keyword arguments that several functions share, in groups, each with its conversion for C++."""

import operator
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

from rangefold import _core
from rangefold.errors import ArgumentError

StrPath: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Iterable[str]
Plan: TypeAlias = Literal["automatic", "rows", "tree"]
Cluster: TypeAlias = Literal["kd", "trie", "quad", "cells", "sorted", "none"]


class RoleOptions(TypedDict, total=False):
    keys: Names
    values: Names
    id: str | None
    boxes: Mapping[str, tuple[str, str]] | Names
    wrap: Mapping[str, tuple[float, float]] | Names
    keep_missing: bool


class LayoutOptions(TypedDict, total=False):
    cluster: Cluster
    trees: Sequence[Names] | None
    sums: Names | None
    fanout: int
    overlap: bool
    rollups: Literal["none", "beside_trees", "instead_of_trees"] | None


class InputOptions(TypedDict, total=False):
    strict: bool
    skip_bad: bool
    drop_extra: bool
    encoding: str
    separator: str
    decimal: str
    header: bool
    date_order: Literal["dmy", "mdy", "ymd"]
    skip_lines: int
    missing: str | float | Iterable[str | float]
    zone: str
    sheet: str


class ResourceOptions(TypedDict, total=False):
    memory: int | str
    threads: int
    temp: StrPath
    progress: bool | Callable[[str, int, int], object] | None


class InsertOptions(InputOptions, ResourceOptions, total=False):
    pass


class BuildOptions(RoleOptions, LayoutOptions, InsertOptions, total=False):
    pass


class AdviceOptions(RoleOptions, InsertOptions, total=False):
    pass


def require_known(options: Mapping[str, Any], group: type) -> None:
    for name in options:
        if name not in group.__annotations__:
            raise TypeError(f"unexpected keyword argument {name!r}")


def only(options: Mapping[str, Any], group: type) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in group.__annotations__}


def names_of(names: Names | None) -> list[str]:
    return [names] if isinstance(names, str) else [] if names is None else [str(name) for name in names]


def columns_of(names: Names | None) -> list[str] | None:
    return None if names is None else names_of(names)


def count_of(name: str, count: int, bits: int = 63) -> int:
    if not 0 <= operator.index(count) < 2**bits:
        raise ArgumentError(f"{name} cannot be {count}")
    return operator.index(count)


def limit_of(limit: int | None) -> int:
    return 2**64 - 1 if limit is None else count_of("limit", limit)


def roles_of(options: Mapping[str, Any], others: Names | None = None) -> _core.Roles:
    """A role that is given as empty is cleared, and one that is not given stays as it is."""

    def items(role: str) -> list[str]:
        given = options.get(role)
        if isinstance(given, Mapping):
            given = [f"{name}={low}..{high}" for name, (low, high) in given.items()]
        return names_of(given) or (["none"] if role in options else [])

    return _core.Roles(
        items("keys"),
        items("values"),
        ",".join(items("id")),
        items("boxes"),
        items("wrap"),
        columns_of(others),
        bool(options.get("keep_missing")),
    )


def new_roles_of(options: Mapping[str, Any], others: Names | None = None) -> _core.Roles:
    """The roles in a new index, which has none to clear."""
    lists = {
        name: given if name == "keep_missing" or isinstance(given, Mapping) else names_of(given)
        for name, given in only(options, RoleOptions).items()
    }
    return roles_of({name: given for name, given in lists.items() if given}, others)


def layout_of(options: Mapping[str, Any]) -> _core.LayoutChanges:
    """What is not given stays as it is, or for a new index as the library has it."""
    trees = options.get("trees")
    if isinstance(trees, str):
        raise ArgumentError("trees is a list of lists of keys, like [['x', 'y']], or [] for none")
    return _core.LayoutChanges(
        options.get("cluster"),
        "trees" in options,
        None if trees is None else [names_of(keys) for keys in trees],
        "sums" in options,
        columns_of(options.get("sums")),
        count_of("fanout", options["fanout"], bits=32) if "fanout" in options else None,
        bool(options["overlap"]) if "overlap" in options else None,
        options.get("rollups"),
    )


def input_options_of(options: Mapping[str, Any]) -> _core.InputOptions:
    missing = options.get("missing")
    return _core.InputOptions(
        options.get("encoding"),
        options.get("separator"),
        options.get("decimal"),
        options.get("header"),
        options.get("date_order"),
        bool(options.get("strict")),
        bool(options.get("skip_bad")),
        bool(options.get("drop_extra")),
        count_of("skip_lines", options.get("skip_lines", 0)),
        names_of(str(missing) if isinstance(missing, (int, float)) else missing),
        str(options.get("zone") or ""),
        options.get("sheet") or "",
    )


def resources_of(options: Mapping[str, Any]) -> _core.Resources:
    progress = options.get("progress")
    return _core.Resources(
        str(options.get("memory", "1G")),
        count_of("threads", options.get("threads", 0), bits=32),
        options.get("temp") or "",
        _print_progress if progress is True else progress or None,
    )


def plan_of(plan: Plan) -> _core.Plan:
    try:
        return _PLANS[plan]
    except KeyError:
        raise ArgumentError(f"there is no plan {plan!r}; choose from {', '.join(_PLANS)}") from None


_PLANS = dict(_core.Plan.__members__)


def parts_of(wanted: Names | None) -> _core.Parts:
    """Count and mean come with the sum."""
    known = ("count", "sum", "mean", "min", "max")
    parts = set(known if wanted is None else ",".join(names_of(wanted)).split(","))
    for part in parts.difference(known):
        raise ArgumentError(f"there is no part {part!r}; choose from {', '.join(known)}")
    return _core.Parts(not parts.isdisjoint(known[:3]), "min" in parts, "max" in parts)


def _print_progress(stage: str, done: int, total: int) -> None:
    amount = f"{done / total:.0%}" if total else f"{done:,}" if done else ""
    # The cursor goes back to the start, so that whatever is printed next takes the line.
    print(f"{stage} {amount}".ljust(40), end="\r", file=sys.stderr, flush=True)
