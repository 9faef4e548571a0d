"""The one file that says which shards make up an index. Putting it in place publishes them all at once."""

import json
import math
import os
import uuid
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rangefold._index import Index
from rangefold._results import FIGURES, Stats, Summary
from rangefold.errors import DamagedError, ExistsError, NotFoundError, StorageError

FILE_NAME = "manifest.json"
DRAFT_PREFIX = ".manifest-"
_FORMAT_VERSION = 2


@dataclass(frozen=True)
class Shard:
    """`folder` is relative to the manifest.

    `bounds` has each key's extremes, a time as its microseconds, and the number of rows that lack the key.
    """

    folder: str
    bounds: list[tuple[Any, Any, int]]
    stats: Stats

    @staticmethod
    def of(index: Index, root: Path) -> "Shard":
        bounds = index._snapshot().info()[2]
        return Shard(str(index.path.relative_to(root)), bounds, index.stats())


@dataclass(frozen=True)
class Manifest:
    """Only an index without rows has an empty shard. `columns` are those that a query gives by default."""

    columns: list[str]
    shards: list[Shard]

    @staticmethod
    def read(root: Path) -> "Manifest":
        try:
            text = (root / FILE_NAME).read_bytes()
            document = json.loads(text)
            if document["format_version"] > _FORMAT_VERSION:
                raise StorageError(f"{root} was written by a later version of rangefold")
            if document["checksum"] != zlib.crc32(text.partition(b"\n")[2]):
                raise ValueError("it fails its checksum")
            return Manifest(document["columns"], [_decode_shard(shard) for shard in document["shards"]])
        except (FileNotFoundError, NotADirectoryError):
            raise NotFoundError(f"there is no sharded index at {root}") from None
        except (KeyError, TypeError, ValueError) as error:
            raise DamagedError(f"{root / FILE_NAME} is damaged: {error}") from None

    def _encode(self) -> bytes:
        """One JSON object, whose first line has the checksum of the others."""
        shards = ",\n".join(json.dumps(_encode_shard(shard), allow_nan=False) for shard in self.shards)
        rest = f'"columns": {json.dumps(self.columns)},\n"shards": [\n{shards}\n]}}\n'.encode()
        return f'{{"format_version": {_FORMAT_VERSION}, "checksum": {zlib.crc32(rest)},\n'.encode() + rest

    def publish(self, root: Path, force: bool) -> None:
        draft = root / f"{DRAFT_PREFIX}{uuid.uuid4().hex}"
        try:
            with draft.open("xb") as file:
                file.write(self._encode())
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


def _encode_shard(shard: Shard) -> dict[str, Any]:
    def encode(number: float | str | None) -> object:
        if isinstance(number, str):
            return {"text": number}
        return str(number) if isinstance(number, float) and not math.isfinite(number) else number

    return {
        "folder": shard.folder,
        "rows": shard.stats.count,
        "bounds": [[encode(low), encode(high)] for low, high, _ in shard.bounds],
        "missing": [rows for _, _, rows in shard.bounds],
        "values": {
            name: {figure: encode(getattr(summary, figure)) for figure in FIGURES}
            for name, summary in shard.stats.values.items()
        },
    }


def _decode_shard(shard: dict[str, Any]) -> Shard:
    def decode(number: Any) -> Any:
        if isinstance(number, dict):
            return number["text"]
        return float(number) if isinstance(number, str) else number

    values = {
        name: Summary(**{figure: decode(summary[figure]) for figure in FIGURES})
        for name, summary in shard["values"].items()
    }
    missing = shard.get("missing", [0] * len(shard["bounds"]))
    bounds = [
        (decode(low), decode(high), rows) for (low, high), rows in zip(shard["bounds"], missing, strict=True)
    ]
    return Shard(shard["folder"], bounds, Stats(shard["rows"], values))


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
