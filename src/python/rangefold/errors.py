"""What rangefold raises. Each exception is an `Error`, and also the built-in one that fits."""


class Error(Exception):
    """Any failure of rangefold. The message names the cause and, where there is one, the cure."""


class ArgumentError(Error, ValueError):
    """An unknown column, a bad condition, or a schema or layout that cannot be."""


class DataError(Error, ValueError):
    """A row, a file or a stream that cannot be read or stored."""


class DuplicateIdError(DataError):
    """Two rows have the same `id`."""

    id: int | str | None = None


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


class InputWarning(UserWarning):
    """The input or the options may not mean what was made of them."""


class SkippedRowsWarning(InputWarning):
    """Rows or cells of the input were left out."""
