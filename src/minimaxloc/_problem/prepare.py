"""From a caller's arguments, or from the rows of a file, to the `Problem` that is solved."""

import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.degrees.recognise import degree_columns
from minimaxloc._inputs.demand import check_demand, count_facilities, in_memory
from minimaxloc._inputs.diagnose import check_values
from minimaxloc._inputs.libraries import PLAIN_TYPES, is_layer, is_lazy
from minimaxloc._inputs.names import LatLon, column_names, column_or, without_columns
from minimaxloc._inputs.places import named_columns
from minimaxloc._model import ANYWHERE, Array, Demand, InputError, Placement, warn_caller
from minimaxloc._model.extras import require
from minimaxloc._problem.labels import (
    adjacency_doubts,
    index_of,
    labels_of,
    matrix_doubts,
    order_doubts,
)
from minimaxloc._problem.problem import Problem, Rules, labelled
from minimaxloc._problem.rules import people_of
from minimaxloc._problem.sites import Nearest, placement_of, with_nearest
from minimaxloc._spaces.space import Space

if TYPE_CHECKING:
    from minimaxloc._model.shapes import Shapes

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
    nearest: Nearest | None = None,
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
    doubts: list[str] = []
    try:
        if isinstance(points, Problem):
            problem = points
        elif is_bare(points, setup, radii) and space.checks_in_scan and nearest is None:
            problem = _read_bare(space, points, weights, setup, radii, facilities, locations)
        else:
            call = {"weights": weights, "setup": setup, "radii": radii, "facilities": facilities}
            call |= {"fixed": fixed, "locations": locations, "nearest": nearest}
            problem = _read(space, points, call, keeps_blocks, doubts)
        if reproject is not None and problem.crs is not None:
            from minimaxloc._problem.reprojection import reprojected

            problem = reprojected(problem, reproject)
        for package in problem.space.packages:
            if sys.modules.get(package) is None:
                require(package, f"solving on {problem.space.coordinates}")
        if nearest is not None:
            return with_nearest(problem, nearest)
        if facilities is not None and facilities != problem.demand.k:
            k = count_facilities(None, facilities, problem.demand.n)
            problem = problem._replace(demand=problem.demand._replace(k=k))
        if fixed is None and start is None:
            return problem
        return problem._replace(placement=placement_of(problem, fixed, start))
    except InputError as error:
        error = labelled(error, labels_of(points.lat if isinstance(points, LatLon) else points))
        if doubts:  # One of them may be the cause.
            error = InputError(". However, ".join([str(error), *doubts]))
        raise error from None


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


def _read_bare(space: Space, points: Any, *given: Any) -> Problem:
    weights, setup, radii, k, locations = given
    if locations is None:
        return Problem(check_demand(points, weights, setup, radii, k), space)
    points = space.reader.points(points)[0]
    sites = space.reader.sites(locations, "locations", None, points.shape[1], ((), None))
    return Problem(
        check_demand(points, weights, setup, radii, len(sites)), space, Placement(None, sites)
    )


def _read(
    space: Space, points: Any, call: dict[str, Any], keeps_blocks: bool, doubts: list[str]
) -> Problem:
    """After this nothing sees the caller's points. The problem has what they say of themselves.

    It adds to `doubts` as it goes, so that an error has those that came before it.
    """
    terms = {name: column_or(call[name], points, name) for name in ("weights", "setup", "radii")}
    columns, k, nearest = column_names(points), call["facilities"], call["nearest"]
    if nearest is not None and nearest.rules.demand is not None:
        call = call | {"demand": nearest.rules.demand}
        terms["demand"] = column_or(call["demand"], points, "demand")
    crs, found = space.reader.examine(points, call | {"columns": columns})
    doubts += found
    named = [call[name] for name in terms if isinstance(call[name], str)]
    if named and columns and not space.reader.picks_columns:
        columns = column_names(points := without_columns(points, named))  # They are no coordinates.
    if is_kept := keeps_blocks and space.scans_blocks and is_lazy(points):
        from minimaxloc._inputs.dask_demand import check_lazy_demand, dimension

        coordinates, shapes = np.empty((0, dimension(points))), None
    else:
        given = points._asdict() if isinstance(points, LatLon) else {"points": points}
        try:
            read = in_memory(**given, **terms)
            if (
                space.reader.picks_columns
                and degree_columns(columns)
                and type(read[0]) is np.ndarray
            ):
                given = LatLon(
                    *named_columns(points)
                )._asdict()  # Its blocks have lost their names.
                read = in_memory(**given, **terms)
            read, terms = read[: len(given)], dict(zip(terms, read[len(given) :], strict=True))
        except InputError as error:  # `geo` pairs a reordered frame with arrays by position.
            if not (space.reader.picks_columns and is_lazy(points)) or any(
                map(is_lazy, terms.values())
            ):
                raise
            read = [points.compute()]
            doubts.append(f"the rows are paired by position, though {error}")
        points, labels = LatLon(*read) if len(read) == 2 else read[0], labels_of(read[0])
        table = None
        try:
            coordinates, shapes = space.reader.points(points)
            table = coordinates
        finally:
            doubts += () if doubts else frame_doubts(space, points, columns, table, nearest)
        doubts += order_doubts(given | terms)
        if nearest is not None and nearest.may_be_matrix:
            doubts += matrix_doubts(coordinates, labels, columns)
        if nearest is not None and nearest.question and not space.axes(1):
            doubts += adjacency_doubts(coordinates)
    placement = ANYWHERE
    if (sites := call["locations"]) is not None:
        sites = space.reader.sites(sites, "locations", None, coordinates.shape[1], (columns, crs))
        placement, k = Placement(None, sites), len(sites)
    if is_kept:
        blocks = check_lazy_demand(points, **terms, facilities=k)
        demand = Demand(coordinates, None, None, None, blocks.k)
        return Problem(
            demand, space, placement, columns=columns, crs=crs, blocks=blocks, doubts=tuple(doubts)
        )
    people = terms.pop("demand", None)
    demand = with_terms(coordinates, shapes, points, terms, k)
    people = people_of(people, demand.m if shapes is None else len(shapes.firsts), points)
    rules = Rules(people if people is None or shapes is None else people[shapes.features])
    if not space.checks_in_scan:
        check_values(demand._replace(points=np.broadcast_to(0.0, demand.m)))
    elif nearest is not None:
        check_values(demand)
    origin = shapes and shapes.features, labels, columns, crs, shapes
    return Problem(
        demand, space, placement, None, None, 0, *origin, doubts=tuple(doubts), rules=rules
    )


def frame_doubts(
    space: Space, points: Any, columns: list[Any], table: Array | None, nearest: Nearest | None
) -> tuple[str, ...]:
    is_plain = PLAIN_HEADINGS.issuperset(map(str, columns))
    if is_plain and (nearest is None or getattr(index_of(points), "nlevels", 1) == 1):
        return ()
    if space.reader.picks_columns or is_lazy(points) or is_layer(points):
        return ()
    from minimaxloc._problem.frames import frame_doubt

    doubt = frame_doubt(points, columns, table, not space.axes(1), nearest)
    return () if doubt is None else (doubt,)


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
