"""Builds, changes and searches an index in the current folder, with the installed package and NumPy alone."""

import importlib.util
import sys
from pathlib import Path

import numpy as np

import rangefold

package = Path(rangefold.__file__).parent
assert package.is_relative_to(sys.prefix)
assert (package / "py.typed").exists()
assert (package / "_core.pyi").exists()
assert importlib.util.find_spec("pyarrow") is None

x = np.arange(10_000.0)
rows = {"x": x, "y": x % 100, "weight": np.full(len(x), 0.5)}
index = rangefold.build("points.rf", rows, keys=["x", "y"], values=["weight"])
with index.write() as transaction:
    transaction.insert({"x": [5.5], "y": [5.5], "weight": [2.0]})
index.check()
print(index.count("y<10", x=(0, 999)), f"{index.query('y<10', x=(0, 999)).to_numpy()['weight'].sum():g}")
