"""An index in shards on a shared folder, built and searched by Dask.

    index = rangefold.dask.build("quakes/", dask_frame, keys=["lat", "lon"], values=["mag"])
    index.count(lat=(32, 42))

Each shard is an ordinary index that never changes. Work runs on Dask's current scheduler.
"""

import importlib.util

if importlib.util.find_spec("dask") is None:
    raise ImportError("rangefold.dask needs Dask: pip install 'dask[dataframe,distributed]'")

from rangefold.dask._building import build
from rangefold.dask._sharded import ShardedIndex, open

__all__ = ["ShardedIndex", "build", "open"]
