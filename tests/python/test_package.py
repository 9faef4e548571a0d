import re
import subprocess
import sys
from pathlib import Path

import pytest

import rangefold

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["docs/python.md", "docs/scaling-out.md"])
def test_the_examples_of_the_manual_run(page: str, tmp_path: Path) -> None:
    examples = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    assert examples
    subprocess.run([sys.executable, "-c", "\n".join(examples)], cwd=tmp_path, check=True)


def test_the_package_and_the_library_have_one_version() -> None:
    assert f'\nversion = "{rangefold.__version__}"\n' in (ROOT / "pyproject.toml").read_text()


def test_the_stub_names_what_the_compiled_module_has() -> None:
    stub = (Path(rangefold.__file__).parent / "_core.pyi").read_text()
    declared = set(re.findall(r"^\s*(?:def |class )?([A-Za-z]\w*)(?:[(:]| = \d)", stub, re.MULTILINE))
    public = {name: value for name, value in vars(rangefold._core).items() if not name.startswith("_")}
    members = {name for value in public.values() if isinstance(value, type) for name in vars(value)}
    assert {name for name in {*public, *members} if not name.startswith(("_", "@"))} <= declared


def test_everything_public_has_a_docstring() -> None:
    objects = [getattr(rangefold, name) for name in rangefold.__all__ if name != "__version__"]
    for kind in (rangefold.Index, rangefold.Snapshot, rangefold.Transaction, rangefold.Rows):
        objects += [getattr(kind, name) for name in dir(kind) if not name.startswith("_")]
    assert [thing for thing in objects if not thing.__doc__] == []
