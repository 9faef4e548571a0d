"""What rangefold raises. Each exception is an `Error`, and also the built-in one that fits."""

import re


class Error(Exception):
    """Any failure of rangefold. The message names the cause and, where there is one, the cure."""


class ArgumentError(Error, ValueError):
    """An unknown column, a bad condition, or a schema or layout that cannot be."""


class DataError(Error, ValueError):
    """A row, a file or a stream that cannot be read or stored."""


class DuplicateIdError(DataError):
    """Two rows have the same `id`."""

    id: int | None = None


class StateError(Error, ValueError):
    """The index is closed, the transaction has ended, or the object dates from before a fork."""


class DamagedError(Error):
    """The index contradicts its checksums or itself. `salvage` saves what is left."""


class StorageError(Error, OSError):
    """The disk is full, a read or a write failed, or the index is of a newer format."""


class NotFoundError(StorageError, FileNotFoundError):
    """There is no such index or file."""


class ExistsError(StorageError, FileExistsError):
    """Something is at the path already."""


class AccessError(StorageError, PermissionError):
    """The operating system denied access."""


class CommitUnknownError(StorageError):
    """A commit's last sync failed: it is stored whole or not at all. Reopen the index to see which."""


class SkippedRowsWarning(UserWarning):
    """Rows or cells of the input were left out."""


_SWITCHES = ("drop-extra", "force", "frozen", "header", "overlap", "replace", "skip-bad", "strict")
_QUOTATION_OR_FLAG = re.compile(r"(?<!\w)'[^']*'|(?<!\S)--([a-z]+(?:-[a-z]+)*)")


def _reword(message: bytes | str) -> str:
    """The library's message, with the command's flags spelled as keyword arguments."""

    def keyword(match: re.Match[str]) -> str:
        flag = match[1]
        if flag is None:
            return match[0]
        if flag == "no-header":
            return "header=False"
        name = flag.replace("-", "_")
        return f"{name}=True" if flag in _SWITCHES else f"`{name}`"

    text = message.decode(errors="backslashreplace") if isinstance(message, bytes) else message
    return _QUOTATION_OR_FLAG.sub(keyword, text)
