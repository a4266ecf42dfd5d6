"""Solve a working set: flatten the globe around each site, solve that plane, move, and repeat.

The plane is exact at the site and overstates other distances, since the curvature is positive.
So no step raises the value, and sites that a step leaves in place are stationary on the ellipsoid.
"""

from typing import NamedTuple

import numpy as np

from minimaxloc._methods.answer import Answer, solve_working_set
from minimaxloc._methods.globe import proof
from minimaxloc._methods.globe.pairs import between_pair
from minimaxloc._model import ANYWHERE, Controls, Demand, Flags, Floats, ellipsoid
from minimaxloc._model.costs import weigh, weights_of

# A country takes 3 to 5 steps. They shrink more slowly as distances near a quarter of the globe.
MAX_STEPS = 400
# Steps in a row that improve neither the value nor the bound, after which none will.
MAX_IDLE_STEPS = 3
# From the geodesic between two places, steps only have to settle the rounding.
PAIR_STEPS = 3
# The part of the tolerance that the planar solver may use up.
PLANAR_SHARE = 0.125

_EPS = float(np.finfo(np.float64).eps)


class Descent(NamedTuple):
    answer: Answer  # Its locations are places, and its directions are (east, north).
    reach: float  # The largest distance from a free site to a support point that pulls on it.


def descend(
    demand: Demand, sites: Floats, free: Flags, controls: Controls, most_steps: int = MAX_STEPS
) -> Descent:
    """The best sites met on the way down from `sites`, with the best bound."""
    first, following = _step(demand, sites, free, controls)
    if most_steps == 0:
        return first
    # Two far places may decide. The first sites usually show which, and the last do so better.
    if paired := _proven_by_pair(demand, first, free, controls):
        return paired
    last = _go_on(demand, first, following, free, controls, most_steps)
    return _proven_by_pair(demand, last, free, controls) or last


def _proven_by_pair(
    demand: Demand, best: Descent, free: Flags, controls: Controls
) -> Descent | None:
    if best.answer.proven or best.reach <= proof.CAP_REACH or controls.out_of_time():
        return None
    sites = between_pair(demand, best.answer, free, controls)
    if sites is None:
        return None
    paired = _go_on(demand, *_step(demand, sites, free, controls), free, controls, PAIR_STEPS)
    return paired if paired.answer.proven else None


def _go_on(
    demand: Demand, best: Descent, sites: Floats, free: Flags, controls: Controls, most_steps: int
) -> Descent:
    """Follows a first step, which judged `best` and led to `sites`."""
    bound, idle = best.answer.lower_bound, 0
    for _ in range(most_steps):
        if best.answer.value - bound <= best.answer.allowance / 2 or idle == MAX_IDLE_STEPS:
            break
        latest, sites = _step(demand, sites, free, controls)
        answer = latest.answer
        idle = 0 if answer.value < best.answer.value or answer.lower_bound > bound else idle + 1
        bound = max(bound, answer.lower_bound)
        if answer.value <= best.answer.value:
            best = latest
        if controls.out_of_time():
            break
    return best._replace(answer=best.answer._replace(lower_bound=bound))


def _step(demand: Demand, sites: Floats, free: Flags, controls: Controls) -> tuple[Descent, Floats]:
    """Judge the sites, and find the next ones."""
    distances, headings = ellipsoid.polar(sites, demand.points[:, None])
    value = float(weigh(demand, lambda j: distances[:, j]).max())
    standing = weigh(demand, lambda j: 0.0 if free[j] else distances[:, j])
    weights = weights_of(demand) * free
    planes = distances[..., None] * headings
    # Leave each row room for the rounding of the next sites, so that a heavy one keeps them near.
    margins = (weights * np.minimum(distances / 2, ellipsoid.DISTANCE_ERROR)).sum(axis=1)
    planar = _solve_planes(planes, weights, standing + margins, sites, free, controls)
    rows, multipliers = planar.support, planar.multipliers
    directions = -headings[rows]
    directions[:, free] = planar.directions[:, : free.sum()]
    following = sites.copy()
    following[free] = _arrivals(
        sites[free], planar.locations[: free.sum()], demand.points[rows], planes[rows][:, free]
    )

    distances, weights, standing = distances[rows], weights[rows], standing[rows]
    strengths = multipliers[:, None] * weights
    # What float64 cannot resolve: the rounding of a cost, and of a place.
    rounding = 4 * _EPS * (abs(value) + float(multipliers @ np.abs(standing)))
    pulls = strengths * np.hypot(*np.moveaxis(directions, -1, 0))
    floor = rounding + 8 * ellipsoid.DISTANCE_ERROR * _tension(demand.points[rows], pulls)
    scale = min(float((strengths * distances).sum()), abs(value))
    allowance = controls.tol * scale + floor + planar.concession

    excess = float(multipliers @ (standing - value))  # So that a huge set-up is rounded only once.
    for j in np.flatnonzero(free):
        pulling = strengths[:, j] > 0
        with np.errstate(over="ignore"):
            room = value - standing + 4 * _EPS * (abs(value) + np.abs(standing))
            ranges = room[pulling] / weights[pulling, j]
        excess += proof.least_travel(
            proof.Pulls(
                demand.points[rows[pulling]],
                strengths[pulling, j],
                distances[pulling, j],
                headings[rows[pulling], j],
                directions[pulling, j],
                ranges,
            ),
            skip_pairs=controls.out_of_time(),
        )
    bound = value + min(excess, 0) * (1 + 16 * _EPS)  # At poor sites the two all but cancel.
    answer = Answer(sites, value, bound, allowance, rows, multipliers, directions, planar.pool)
    return Descent(answer, float(distances[strengths > 0].max(initial=0))), following


def _tension(places: Floats, pulls: Floats) -> float:
    """Over all facilities, the pull of the rows that are not at the place that pulls hardest.

    A site can be rounded toward that place, so only the others pay for it.
    """
    hardest = places[pulls.argmax(axis=0)]
    return float(pulls[(places[:, None] != hardest).any(axis=2)].sum())


def _arrivals(sites: Floats, steps: Floats, places: Floats, planes: Floats) -> Floats:
    """Where the steps end. One that ends on a place does so exactly, whatever that weighs."""
    misses = np.hypot(*(planes - steps).T)
    lands = misses.min(axis=1, keepdims=True) <= ellipsoid.DISTANCE_ERROR
    exact = ellipsoid.wrapped(places[misses.argmin(axis=1)])
    return np.where(lands, exact, ellipsoid.moved(sites, steps))


def _solve_planes(
    points: Floats, weights: Floats, setup: Floats, sites: Floats, free: Flags, controls: Controls
) -> Answer:
    """Place the free facilities, each in its own plane. With none, place one without weight."""
    columns = np.flatnonzero(free) if free.any() else np.zeros(1, np.intp)
    # In a single plane the solver can see whether one shared site serves.
    is_shared = (sites[columns] == sites[columns[0]]).all()
    planes = points[:, columns[0] if is_shared else columns]
    demand = Demand(planes, weights[:, columns], setup, None, len(columns))
    tighter = controls._replace(tol=controls.tol * PLANAR_SHARE)
    answer = solve_working_set(demand, ANYWHERE, tighter)
    unweighted = weights[:, columns].max(axis=0) == 0  # Anywhere will do for these, so they stay.
    return answer._replace(locations=np.where(unweighted[:, None], 0, answer.locations))
