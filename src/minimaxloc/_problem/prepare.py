"""The only way from a caller's arguments, or from a file, to a `Problem`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minimaxloc._inputs.controls import whole_number
from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.demand import check_demand, count_facilities, in_memory
from minimaxloc._inputs.diagnose import check_values
from minimaxloc._inputs.libraries import PLAIN_TYPES, is_empty, is_lazy
from minimaxloc._inputs.names import LatLon, column_names, column_or
from minimaxloc._model import ANYWHERE, Array, Demand, InputError, Placement, warn_caller
from minimaxloc._model.errors import Message
from minimaxloc._model.extras import require
from minimaxloc._problem.problem import Problem, Sites
from minimaxloc._spaces.space import Space

if TYPE_CHECKING:
    from minimaxloc._model.shapes import Shapes

_DEFAULTS = tuple(Problem._field_defaults.values())


class Nearest(NamedTuple):
    """The arguments of a problem in which each point uses its nearest site."""

    question: Mapping[str, Any]  # `p` or `max_cost`. It is empty if the answer is at hand.
    candidates: Any = None
    existing: Any = None
    outliers: Any = 0
    discs: str | None = "row"  # What one disc stands for: "row", "part", or None for vertices.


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
    if isinstance(points, Problem):
        problem = points
    elif (
        type(points) in PLAIN_TYPES
        and type(setup) in PLAIN_TYPES
        and type(radii) in PLAIN_TYPES
        and space.checks_in_scan
        and nearest is locations is None
    ):  # Bare numbers say nothing of themselves, and `_read` takes as long as a small solve.
        demand = check_demand(points, weights, setup, radii, facilities)
        problem = tuple.__new__(Problem, (demand, space, *_DEFAULTS))
    else:
        call = {"weights": weights, "setup": setup, "radii": radii, "facilities": facilities}
        call |= {"fixed": fixed, "locations": locations, "nearest": nearest}
        crs, doubts = space.reader.examine(points, call)
        try:
            problem = _read(space, points, call, crs, keeps_blocks).doubting(*doubts)
        except InputError as error:
            for doubt in doubts:  # It may be the cause.
                error.add_note(doubt)
            raise
    if reproject is not None and problem.crs is not None and not space.angles:
        from minimaxloc._problem.reprojection import reprojected

        problem = reprojected(problem, reproject)
    for package in problem.space.packages:
        require(package, f"solving on {problem.space.coordinates}")
    if nearest is not None:
        return _with_nearest(problem, nearest)
    if facilities is not None and facilities != problem.demand.k:
        k = count_facilities(None, facilities, problem.demand.n)
        problem = problem._replace(demand=problem.demand._replace(k=k))
    if fixed is None and start is None:
        return problem
    return problem._replace(placement=_placement(problem, fixed, start))


def warned(problem: Problem) -> Problem:
    """Give a caller in Python the doubts, as warnings."""
    for doubt in problem.doubts:
        warn_caller(doubt)
    return problem


def _read(space: Space, points: Any, call: dict[str, Any], crs: Any, keeps_blocks: bool) -> Problem:
    """After this nothing sees the caller's points. The problem has what they say of themselves."""
    terms = {name: call[name] for name in ("weights", "setup", "radii")}
    columns, k, placement = column_names(points), call["facilities"], ANYWHERE
    if is_kept := keeps_blocks and space.scans_blocks and is_lazy(points):
        from minimaxloc._inputs.dask_demand import check_lazy_demand, dimension

        coordinates, shapes = np.empty((0, dimension(points))), None
    else:
        named = points._asdict() if isinstance(points, LatLon) else {"points": points}
        *read, terms["weights"], terms["setup"], terms["radii"] = in_memory(**named, **terms)
        points = LatLon(*read) if len(read) == 2 else read[0]
        coordinates, shapes = space.reader.points(points)
    if (sites := call["locations"]) is not None:
        sites = space.reader.sites(sites, "locations", None, coordinates.shape[1], (columns, crs))
        placement, k = Placement(None, sites), len(sites)
    if is_kept:
        blocks = check_lazy_demand(points, **terms, facilities=k)
        demand = Demand(coordinates, None, None, None, blocks.k)
        return Problem(demand, space, placement, columns=columns, crs=crs, blocks=blocks)
    demand = with_terms(coordinates, shapes, points, terms, k)
    if not space.checks_in_scan:
        check_values(demand._replace(points=np.broadcast_to(0.0, demand.m)))
    elif call["nearest"] is not None:
        check_values(demand)
    rows = shapes and shapes.features
    return Problem(demand, space, placement, rows=rows, columns=columns, crs=crs, shapes=shapes)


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


def _places(problem: Problem, value: Any, name: str, k: int | None = None) -> Any:
    """Sites that are written as the input's points are, in the space of the problem."""
    if problem.reprojection is not None:
        value = problem.reprojection.sites(np.atleast_2d(value), name)
    notation = problem.columns, problem.crs
    return problem.space.reader.sites(value, name, k, problem.demand.n, notation)


def _placement(problem: Problem, fixed: Any, start: Any) -> Placement:
    k, n = problem.demand.k, problem.demand.n
    sites = np.zeros((k, n)) if start is None else _places(problem, start, "start", k)
    if not (fixed is None or isinstance(fixed, Mapping)):
        axes = ", ".join(problem.space.axes(2))
        raise InputError(f"fixed must map a facility's number to its place, as {{0: ({axes})}}")
    flags = np.zeros(k, np.bool_)
    for key, place in (fixed or {}).items():
        j = whole_number(key, "each key of fixed", least=0)
        if j >= k:
            raise InputError(
                f"fixed names facility {j}, but they are numbered 0 to {k - 1}; "
                "set facilities=, or give weights a column per facility"
            )
        sites[j], flags[j] = _places(problem, place, f"fixed[{j}]", 1)[0], True
    return Placement(flags if flags.any() else None, sites, start is not None)


def _with_nearest(problem: Problem, nearest: Nearest) -> Problem:
    demand, space = problem.demand, problem.space
    if demand.k > 1:
        raise InputError(
            f"weights has {demand.k} columns, but a point uses only its nearest site; pass a "
            f"scalar or one per point, or call {space.module}solve, where each point pays for "
            "every facility"
        )
    if demand.weights is not None and demand.weights.ndim == 2:
        problem = problem._replace(demand=demand._replace(weights=demand.weights[:, 0]))
    if problem.shapes is not None and nearest.discs is not None:
        from minimaxloc._problem.shapes import with_discs

        problem = with_discs(problem, nearest.discs, is_news=bool(nearest.question))
    if is_empty(nearest.candidates):
        raise InputError("candidates is empty; pass at least one, or None to allow any site")
    candidates = _sites(problem, nearest.candidates, "candidates")
    existing = _sites(problem, nearest.existing, "existing")
    allowed = space.reader.allowed(demand.n, *(s and s.places for s in (candidates, existing)))
    if allowed is not None:
        labels = space.reader.names(allowed[0], problem.columns) or (
            candidates and candidates.labels
        )
        candidates = Sites(allowed[0], labels, allowed[1])
    outliers = whole_number(nearest.outliers, "outliers", 0)
    return check_outliers(
        problem._replace(candidates=candidates, existing=existing, outliers=outliers)
    )


def check_outliers(problem: Problem) -> Problem:
    if problem.outliers >= (m := problem.demand.m):
        fault = f"{{outliers}} is {problem.outliers}, which leaves none of the {m} points to serve"
        raise InputError(Message(f"{fault}; use at most {m - 1}, as in {{outliers={m - 1}}}"))
    return problem


def _sites(problem: Problem, value: Any, name: str) -> Sites | None:
    if value is None or is_empty(value):
        return None
    value, labels = value[:2] if isinstance(value, Sites) else (value, None)
    places = _places(problem, value, name)
    return Sites(places, problem.space.reader.names(places, problem.columns) or labels)
