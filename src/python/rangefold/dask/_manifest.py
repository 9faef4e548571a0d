"""The one file that says which shards make up an index. Putting it in place publishes them all at once."""

import json
import os
import uuid
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from rangefold._bounds import Bound, exact_bound
from rangefold._index import Index
from rangefold._results import Stats, Summary
from rangefold.errors import DamagedError, ExistsError, NotFoundError, StorageError

FILE_NAME = "manifest.json"
DRAFT_PREFIX = ".manifest-"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Shard:
    """`folder` is relative to the manifest. `bounds` has each key's extremes, a time as its microseconds."""

    folder: str
    bounds: list[tuple[int | float, int | float]]
    stats: Stats

    @staticmethod
    def of(index: Index, root: Path) -> "Shard":
        _, _, bounds, _, _ = index._snapshot().info()
        return Shard(str(index.path.relative_to(root)), bounds, index.stats())

    def extents(self) -> list[tuple[Bound, Bound]]:
        def exact(key: int | float) -> Bound:
            return exact_bound(key) if isinstance(key, int) else key

        return [(exact(low), exact(high)) for low, high in self.bounds]


@dataclass(frozen=True)
class Manifest:
    """Only an index without rows has an empty shard. `columns` are those that a query gives by default."""

    columns: list[str]
    shards: list[Shard]

    @staticmethod
    def read(root: Path) -> "Manifest":
        try:
            document = json.loads((root / FILE_NAME).read_bytes())
            if document["format_version"] > _FORMAT_VERSION:
                raise StorageError(f"{root} was written by a later version of rangefold")
            contents = document["contents"]
            if document["checksum"] != _checksum(contents):
                raise ValueError("it fails its checksum")
        except (FileNotFoundError, NotADirectoryError):
            raise NotFoundError(f"there is no sharded index at {root}") from None
        except (KeyError, TypeError, ValueError) as error:
            raise DamagedError(f"{root / FILE_NAME} is damaged: {error}") from None
        return Manifest(contents["columns"], [_shard_of(shard) for shard in contents["shards"]])

    def publish(self, root: Path, force: bool) -> None:
        contents = asdict(self)
        document = {"format_version": _FORMAT_VERSION, "checksum": _checksum(contents), "contents": contents}
        draft = root / f"{DRAFT_PREFIX}{uuid.uuid4().hex}"
        try:
            with draft.open("x") as file:
                json.dump(document, file)
                file.flush()
                os.fsync(file.fileno())
            # The shards' folders must be durable before the name that leads to them.
            _sync_folder(root)
            # Unlike a rename, a link fails if another build got there first.
            (os.replace if force else os.link)(draft, root / FILE_NAME)
        except FileExistsError:
            raise ExistsError(f"another build has published {root}") from None
        finally:
            draft.unlink(missing_ok=True)
        _sync_folder(root)
        _sync_folder(root.parent)


def _checksum(contents: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(contents).encode())


def _shard_of(shard: dict[str, Any]) -> Shard:
    values = {name: Summary(**summary) for name, summary in shard["stats"]["values"].items()}
    bounds = [(low, high) for low, high in shard["bounds"]]
    return Shard(shard["folder"], bounds, Stats(shard["stats"]["count"], values))


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
