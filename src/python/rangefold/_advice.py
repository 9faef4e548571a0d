"""Choosing a layout by measurement."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from rangefold import _core
from rangefold._conditions import Relation, Where, box_of
from rangefold._data import Data, input_of, report_on
from rangefold._options import (
    AdviceOptions,
    count_of,
    input_options_of,
    new_roles_of,
    require_known,
    resources_of,
)
from rangefold._results import Advice, Layout, Trial

if TYPE_CHECKING:
    from typing_extensions import Unpack


def advise(
    data: Data,
    *,
    workload: Where | Iterable[Where] = (),
    relation: Relation = "intersects",
    sample: int = 100_000,
    **options: "Unpack[AdviceOptions]",
) -> Advice:
    """Times layouts on `sample` rows of the data, which comes with its roles as for `build`.

    `workload` has a dict or a string of conditions for each typical question; without it, a mix of wide and
    small boxes is made up.
    """
    require_known(options, AdviceOptions)
    resources = resources_of(options)
    how = new_roles_of(options), count_of("sample", sample), input_options_of(options), resources
    drawn = _core.Sample.of(input_of(data), *how)
    report_on(drawn.report)
    empty = drawn.box()
    if isinstance(workload, (str, Mapping)):
        workload = [workload]
    best, trials = drawn.advise(
        [box_of(empty, (where,), relation, {}) for where in workload], relation, resources
    )
    return Advice(Layout._of(best), [Trial(Layout._of(trial[0]), *trial[1:]) for trial in trials])
