"""The ways in which an index comes to be."""

from typing import TYPE_CHECKING

from rangefold import _core
from rangefold._data import Data, input_of, report_on
from rangefold._index import Index
from rangefold._options import (
    BuildOptions,
    Names,
    ResourceOptions,
    StrPath,
    input_options_of,
    layout_of,
    new_roles_of,
    require_known,
    resources_of,
)
from rangefold._results import SalvageReport

if TYPE_CHECKING:
    from typing_extensions import Unpack


def build(
    path: StrPath,
    data: Data,
    *,
    columns: Names | None = None,
    force: bool = False,
    **options: "Unpack[BuildOptions]",
) -> Index:
    """Creates an index, within a memory budget. Nothing appears at `path` unless all went well.

    Args:
        data: Any paths that the command reads, a dict of arrays, a pandas or Polars frame, or any Arrow
            stream. A row with a blank or NaN key is skipped, with a `SkippedRowsWarning`.
        keys: The 1 to 20 columns that conditions name, each as `[NAME=]COLUMN[:TYPE]`. With neither
            these nor `boxes`, the roles are chosen from the data, and `Index.schema` has them.
        values: Up to 16 columns to summarise.
        id: A column of unique integers or texts. Without it, rows are numbered from 1.
        boxes: Sides of stored boxes, like `{"lon": ("west", "east")}`.
        wrap: Circular keys or sides: `"lon"` for -180..180, or `{"hour": (0, 24)}`.
        keep_missing: Keeps rows whose number or time key is blank, also in later inserts.
        columns: The other columns to keep; by default all.
        force: Replaces an index at `path`, atomically.
        cluster, trees, sums, fanout, overlap, rollups: The layout, which never changes an answer.
        strict, skip_bad: Makes a blank key an error; skips rows that cannot be stored.
        encoding, separator, decimal, header, date_order, drop_extra: For text, where detection fails.
        skip_lines, sheet: Lines to drop from the top of each file; the sheet of a workbook.
        missing, zone: More spellings of a missing cell; the zone of times that name none.
        memory, threads, temp: The budget (`"1G"`), the threads (0 is every core) and a folder for spills.
        progress: True to show progress, or a function of stage, done and total. If it raises, the work stops.
    """
    require_known(options, BuildOptions)
    roles, reading = new_roles_of(options, columns), input_options_of(options)
    building = layout_of(options), resources_of(options), bool(force)
    report_on(_core.build(path, input_of(data), roles, reading, *building))
    return Index(path)


def restore(backup: StrPath, path: StrPath, **options: "Unpack[ResourceOptions]") -> Index:
    """Creates an index from what `Index.dump` wrote, with the same schema, layout and ids."""
    require_known(options, ResourceOptions)
    _core.restore(backup, path, resources_of(options))
    return Index(path)


def salvage(damaged: StrPath, path: StrPath, **options: "Unpack[ResourceOptions]") -> SalvageReport:
    """Builds a new index at `path` from every row of a damaged one that is still readable."""
    require_known(options, ResourceOptions)
    return SalvageReport(*_core.salvage(damaged, path, resources_of(options)))
