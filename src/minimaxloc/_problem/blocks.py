"""Points that stay in Dask or in a large array, for a cover that works in passes."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minimaxloc._inputs.convert import REAL_KINDS, as_array
from minimaxloc._inputs.demand import as_rows, check_demand
from minimaxloc._inputs.diagnose import find_fault
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._inputs.names import LatLon, column_names, column_or, without_columns
from minimaxloc._inputs.places import named_columns, paired
from minimaxloc._model import Demand, InputError
from minimaxloc._model.demand import per_row
from minimaxloc._model.errors import Message
from minimaxloc._problem.prepare import prepare
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.sites import Nearest
from minimaxloc._sources.slices import SliceSource
from minimaxloc._sources.source import Subset, sample_of
from minimaxloc._spaces.space import Space

if TYPE_CHECKING:
    from minimaxloc._sources.dask import DaskSource

SAMPLE_ROWS = 1 << 15
TERMS = "weights", "setup", "radii"


class InBlocks(NamedTuple):
    source: "DaskSource | SliceSource"
    head: Problem  # It has no rows, but all that the points say of themselves.

    def problem_of(self, demand: Demand, nearest: Nearest) -> Problem:
        """For some rows, with the sites but without outliers."""
        own = self.head._replace(demand=demand)
        return prepare(own.space, own, nearest=nearest._replace(outliers=0))

    def checked_sample(self, more: int = 0) -> Subset:
        """One pass. Each block gives its share of a sample, and so many more rows."""
        source = self.source
        found = source.map(_checked_sample, SAMPLE_ROWS // source.count + 1 + more)
        for block, (fault, _) in found.items():
            if fault is not None:
                row = None if fault.row is None else fault.row + source.first_row(block)
                raise InputError(fault._replace(row=row).describe())
        return source.joined({block: sample for block, (_, sample) in found.items()})


def is_elsewhere(points: Any) -> bool:
    """Whether they are not in memory."""
    parts = points if isinstance(points, LatLon) else [points]
    return any(is_lazy(part) or isinstance(part, np.memmap) for part in parts)


def in_blocks(space: Space, given: tuple[Any, ...], nearest: Nearest) -> InBlocks | None:
    """None if they cannot be read in that way. To load them will then work, or say why not."""
    points, *terms = given
    is_array = all(
        isinstance(part, np.ndarray) and part.dtype.kind in REAL_KINDS and not np.ma.isMA(part)
        for part in (points if isinstance(points, LatLon) else [points])
    )
    if space.name not in ("plane", "globe") or not (is_array or is_elsewhere(points)):
        return None
    call, columns = dict(zip(TERMS, terms, strict=True)), column_names(points)
    try:
        values = {name: column_or(value, points, name) for name, value in call.items()}
        call |= dict.fromkeys(("facilities", "fixed", "locations"))
        crs, doubts = space.reader.examine(points, call | {"columns": columns, "nearest": nearest})
        if space.reader.picks_columns:
            points = LatLon(*named_columns(points))
        elif named := [value for value in terms if isinstance(value, str)]:
            columns = column_names(points := without_columns(points, named))
        source = _of_arrays(points, values) if is_array else _of_dask(points, values)
    except InputError:
        return None
    empty = Demand(np.empty((0, 1)), None, None, None, 1)
    head = Problem(empty, space, columns=columns, crs=crs, doubts=doubts)
    return None if source is None else InBlocks(source, head)


def _of_dask(points: Any, terms: dict[str, Any]) -> "DaskSource | None":
    if not all(map(is_lazy, points if isinstance(points, LatLon) else [points])):
        return None
    from minimaxloc._inputs.dask_demand import check_lazy_demand
    from minimaxloc._sources.dask import DaskSource

    return DaskSource(check_lazy_demand(points, **terms, facilities=None))


def _of_arrays(points: Any, terms: dict[str, Any]) -> SliceSource | None:
    is_paired = isinstance(points, LatLon)
    if any(map(is_lazy, terms.values())) or (
        is_paired and not (points.lat.ndim == 1 and points.lat.shape == points.lon.shape)
    ):
        return None
    arrays = {name: None if own is None else as_array(own, name) for name, own in terms.items()}
    whole = check_demand(as_rows(points.lat if is_paired else points), **arrays)

    def read(rows: slice) -> Demand:
        part = whole.select(lambda array: array[rows] if per_row(array, whole.m) else array)
        try:
            return (
                part._replace(points=paired(*(own[rows] for own in points))) if is_paired else part
            )
        except InputError as error:
            message = error.args[0]
            raise InputError(Message(message.template, message.row + rows.start)) from None

    return SliceSource(read, whole.m, whole.n + is_paired)


def _checked_sample(demand: Demand, size: int) -> tuple[Any, Subset]:
    return find_fault(demand), sample_of(demand, size)
