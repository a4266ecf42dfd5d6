"""The rules for lines and polygons: what stands for one, and when its vertices do not decide."""

import numpy as np

from minimaxloc._model import Controls, Demand, Flags, Floats, Indices, warn_caller
from minimaxloc._model.controls import ONE_FACILITY_TOL
from minimaxloc._model.costs import weigh
from minimaxloc._model.shapes import ARC_STEP, Shapes
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.plane import PLANE

# How far an arc can lie from its chord, as a share of that. GDAL's steps are under twice as asked.
SAGITTA = np.tan(np.radians(2 * ARC_STEP) / 4) / 2
CURVE = (
    "a curve of {row} may cost a little more than its chords, so the answer is not proven; for a "
    "proof, save curves as straight lines"
)


def with_discs(problem: Problem, per: str, *, is_news: bool) -> Problem:
    """Let its enclosing disc stand for each "row" or "part" that has several vertices.

    Different sites could serve its vertices, and leave the points between them further from all.
    """
    demand, space, shapes = problem.demand, problem.space, problem.shapes
    assert shapes is not None
    is_first = np.diff(shapes.features, prepend=-1) != 0
    if per == "part":
        is_first |= (shapes.parts < 0) | (np.diff(shapes.parts, prepend=-1) != 0)
    if is_first.all():
        return problem
    starts, owners = np.flatnonzero(is_first), is_first.cumsum() - 1
    cuts, centres = np.append(starts, demand.m), demand.points[starts]
    for _ in range(space.flattening_rounds):
        steps = Demand(space.steps(centres[owners], demand.points), None, None, None, 1)
        circles = PLANE.solve_groups(steps, cuts, Controls(ONE_FACILITY_TOL))
        centres = space.moved(centres, circles.locations[:, 0])
    # The radii are measured anew, so that each disc holds its shape however good its centre is.
    radii = np.maximum.reduceat(space.distances(centres[owners], demand.points), starts)
    if shapes.is_curved is not None:
        radii += np.maximum.reduceat(_bulges(problem, shapes), starts)
    is_doubtful, doubts = _too_wide(problem, shapes, centres[owners, None])
    discs, is_disc = problem.take(starts), np.diff(cuts) > 1
    if discs.demand.radii is not None:
        radii += discs.demand.radii
    if discs.given is not None:
        discs.given[is_disc] = problem.positions(centres)[is_disc]
    if is_news:
        doubts.append(
            f"each {per} that is a shape ({is_disc.sum():,}) became its enclosing disc, so that "
            "one site serves all of it; its true cost may be lower"
        )
    is_doubtful = np.maximum.reduceat(is_doubtful, starts)
    return discs._replace(
        demand=discs.demand._replace(points=centres, radii=radii),
        shapes=Shapes(shapes.features[starts], np.full(len(starts), -1), None, is_doubtful),
    ).doubting(*doubts)


def undecided(problem: Problem, sites: Floats, offsets: Indices | None = None) -> Flags:
    """Mark the rows whose shapes may cost more than the rows do, and warn of the first.

    `sites` are those that each row pays for, as (m, k, n) or (k, n). With `offsets`, each run of
    rows is a problem of its own.
    """
    demand, shapes = problem.demand, problem.shapes
    assert shapes is not None
    sites = np.broadcast_to(sites, (demand.m, *sites.shape[-2:]))
    found, doubts = _too_wide(problem, shapes, sites)
    if shapes.is_curved is not None:
        offsets = np.array([0, demand.m]) if offsets is None else offsets
        bulges = _bulges(problem, shapes)
        distances = [problem.space.distances(own, demand.points) for own in sites.swapaxes(0, 1)]
        values = np.maximum.reduceat(weigh(demand, distances.__getitem__), offsets[:-1])
        may_decide = weigh(demand, lambda j: distances[j] + bulges) > values.repeat(
            np.diff(offsets)
        )
        doubts += [problem.about(CURVE, row) for row in np.flatnonzero(may_decide)[:1]]
        found |= may_decide
    for doubt in doubts:
        warn_caller(doubt)
    return found if shapes.is_doubtful is None else found | shapes.is_doubtful


def _too_wide(problem: Problem, shapes: Shapes, sites: Floats) -> tuple[Flags, list[str]]:
    """The rows that leave a cost in doubt, and a message for each kind of fault."""
    found, doubts = np.zeros(problem.demand.m, np.bool_), list[str]()
    for rows, fault, spoils_proof in problem.space.wide_shapes(
        problem.demand.points, shapes, sites
    ):
        found[rows] |= spoils_proof
        doubts += [problem.about(f"the geometry in {{row}} {fault}", row) for row in rows[:1]]
    return found, doubts


def _bulges(problem: Problem, shapes: Shapes) -> Floats:
    """For each vertex, a bound on the distance between the edges that meet there and their arcs."""
    points, parts = problem.demand.points, shapes.parts
    assert shapes.is_curved is not None
    is_chord = shapes.is_curved[1:] & (parts[1:] == parts[:-1]) & (parts[1:] >= 0)
    chords = np.zeros(len(points) + 1)
    chords[1:-1][is_chord] = problem.space.distances(points[:-1][is_chord], points[1:][is_chord])
    bulges: Floats = SAGITTA * np.maximum(chords[:-1], chords[1:])
    return bulges
