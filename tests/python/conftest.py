from collections.abc import Iterator
from pathlib import Path

import pytest

import rangefold
from oracle import Table, make_table


@pytest.fixture
def path(tmp_path: Path) -> Iterator[Path]:
    """Where a test builds its index, which is checked afterwards."""
    path = tmp_path / "index.rf"
    yield path
    if path.exists():
        rangefold.open(path).check()


@pytest.fixture
def table() -> Table:
    return make_table(5_000)


@pytest.fixture
def index(path: Path, table: Table) -> rangefold.Index:
    return rangefold.build(path, table, keys=["x", "y"], values=["w", "n"])
