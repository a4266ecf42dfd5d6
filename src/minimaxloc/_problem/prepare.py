"""The only way from a caller's arguments, or from a file, to a `Problem`."""

import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.demand import check_demand, count_facilities, in_memory
from minimaxloc._inputs.diagnose import check_values
from minimaxloc._inputs.libraries import PLAIN_TYPES, is_lazy
from minimaxloc._inputs.names import LatLon, column_names, column_or
from minimaxloc._model import ANYWHERE, Array, Demand, InputError, Placement, warn_caller
from minimaxloc._model.extras import require
from minimaxloc._problem.labels import labels_of, matrix_doubts, order_doubts
from minimaxloc._problem.problem import Problem, labelled
from minimaxloc._spaces.space import Space

if TYPE_CHECKING:
    from minimaxloc._model.shapes import Shapes
    from minimaxloc._problem.sites import Nearest

PLAIN_HEADINGS = {"x", "y", "z"}


def prepare(
    space: Space,
    points: Any,
    weights: Any = None,
    setup: Any = None,
    radii: Any = None,
    facilities: Any = None,
    fixed: Any = None,
    start: Any = None,
    keeps_blocks: bool = False,
    locations: Any = None,
    nearest: "Nearest | None" = None,
    reproject: bool | None = None,
) -> Problem:
    """Check the arguments. Doubts are returned in the problem, and the caller words them.

    Args:
        points: The caller's object, or a `Problem` from a file, which has its weights in it.
        locations: Sites to price. They give k, and become the placement.
        reproject: Whether a distorted projection moves to the globe. None leaves that to the
            space, which advises a caller in Python to use `geo`.
        keeps_blocks: Whether the solver can take rows that stay in Dask.
    """
    if isinstance(points, Problem):
        problem = points
    elif is_bare(points, setup, radii) and space.checks_in_scan and nearest is None:
        placement = ANYWHERE
        if locations is not None:
            points = space.reader.points(points)[0]
            sites = space.reader.sites(locations, "locations", None, points.shape[1], ((), None))
            placement, facilities = Placement(None, sites), len(sites)
        problem = Problem(check_demand(points, weights, setup, radii, facilities), space, placement)
    else:
        call = {"weights": weights, "setup": setup, "radii": radii, "facilities": facilities}
        call |= {"fixed": fixed, "locations": locations, "nearest": nearest}
        call["columns"] = column_names(points)
        crs, doubts = space.reader.examine(points, call)
        try:
            problem = _read(space, points, call, crs, keeps_blocks, doubts)
        except InputError as error:
            labels = labels_of(points.lat if isinstance(points, LatLon) else points)
            raise _explained(error, labels, doubts) from None
    if reproject is not None and problem.crs is not None:
        from minimaxloc._problem.reprojection import reprojected

        problem = reprojected(problem, reproject)
    for package in problem.space.packages:
        if sys.modules.get(package) is None:
            require(package, f"solving on {problem.space.coordinates}")
    if nearest is not None:
        from minimaxloc._problem.sites import with_nearest

        return with_nearest(problem, nearest)
    if facilities is not None and facilities != problem.demand.k:
        k = count_facilities(None, facilities, problem.demand.n)
        problem = problem._replace(demand=problem.demand._replace(k=k))
    if fixed is None and start is None:
        return problem
    from minimaxloc._problem.sites import placement_of

    return problem._replace(placement=placement_of(problem, fixed, start))


def is_bare(points: Any, setup: Any, radii: Any) -> bool:
    """Whether no rule can apply: numbers say nothing of themselves, and weights alone cannot clash.

    Looking for what is not there would take longer than a small solve.
    """
    return type(points) in PLAIN_TYPES and type(setup) in PLAIN_TYPES and type(radii) in PLAIN_TYPES


def warned(problem: Problem) -> Problem:
    """Give a caller in Python the doubts, as warnings."""
    for doubt in problem.doubts:
        warn_caller(doubt)
    return problem


def _read(
    space: Space,
    points: Any,
    call: dict[str, Any],
    crs: Any,
    keeps_blocks: bool,
    doubts: tuple[str, ...],
) -> Problem:
    """After this nothing sees the caller's points. The problem has what they say of themselves."""
    terms = {name: call[name] for name in ("weights", "setup", "radii")}
    columns, k, placement = call["columns"], call["facilities"], ANYWHERE
    if is_kept := keeps_blocks and space.scans_blocks and is_lazy(points):
        from minimaxloc._inputs.dask_demand import check_lazy_demand, dimension

        coordinates, shapes = np.empty((0, dimension(points))), None
    else:
        named = points._asdict() if isinstance(points, LatLon) else {"points": points}
        *read, terms["weights"], terms["setup"], terms["radii"] = in_memory(**named, **terms)
        points = LatLon(*read) if len(read) == 2 else read[0]
        labels = labels_of(read[0])
        try:
            coordinates, shapes = space.reader.points(points)
        except InputError as error:
            for doubt in _frame_doubts(space, points, columns, None):  # It may be the cause.
                raise InputError(f"{labelled(error, labels)}. However, {doubt}") from None
            raise
        doubts = doubts or _frame_doubts(space, points, columns, coordinates)
        doubts += tuple(order_doubts(named | terms))
        if call["nearest"] is not None and call["nearest"].may_be_matrix:
            doubts += matrix_doubts(coordinates, labels, columns)
    if (sites := call["locations"]) is not None:
        sites = space.reader.sites(sites, "locations", None, coordinates.shape[1], (columns, crs))
        placement, k = Placement(None, sites), len(sites)
    if is_kept:
        blocks = check_lazy_demand(points, **terms, facilities=k)
        demand = Demand(coordinates, None, None, None, blocks.k)
        return Problem(
            demand, space, placement, columns=columns, crs=crs, blocks=blocks, doubts=doubts
        )
    demand = with_terms(coordinates, shapes, points, terms, k)
    if not space.checks_in_scan:
        check_values(demand._replace(points=np.broadcast_to(0.0, demand.m)))
    elif call["nearest"] is not None:
        check_values(demand)
    origin = shapes and shapes.features, labels, columns, crs, shapes
    return Problem(demand, space, placement, None, None, 0, *origin, doubts=doubts)


def _frame_doubts(space: Space, points: Any, columns: list[Any], table: Any) -> tuple[str, ...]:
    if (
        space.reader.picks_columns
        or is_lazy(points)
        or PLAIN_HEADINGS.issuperset(map(str, columns))
    ):
        return ()
    from minimaxloc._problem.frames import frame_doubt

    doubt = frame_doubt(points, columns, table, is_matrix=not space.axes(1))
    return () if doubt is None else (doubt,)


def _explained(error: InputError, labels: Any, doubts: tuple[str, ...]) -> InputError:
    """With the label of its row, and with the doubts, which may be its cause."""
    error = labelled(error, labels)
    for doubt in doubts:
        error.add_note(doubt)
    return error


def with_terms(
    coordinates: Array, shapes: "Shapes | None", points: Any, terms: dict[str, Any], k: Any
) -> Demand:
    """The weights, set-ups and radii have an entry for each row of the caller's `points`."""
    weights, setup, radii = (
        None if value is None else as_array(column_or(value, points, name), name, points)
        for name, value in terms.items()
    )
    if shapes is None:
        return check_demand(coordinates, weights, setup, radii, k)
    # Rows are checked and not vertices, so that a message counts rows.
    extremes = np.maximum.reduceat(np.abs(coordinates), shapes.firsts)
    rows = check_values(check_demand(extremes, weights, setup, radii, k))
    return rows.select(lambda array: array[shapes.features])._replace(points=coordinates)
