"""Sites on the geodesic between two far places, which are optimal if those places decide.

Between near antipodes all ways round are almost equally long, so a descent only creeps toward the
shortest. But the plane around one place has the true distance to the other, and one step solves it.
"""

import numpy as np

from minimaxloc._methods.answer import Answer, solve_working_set
from minimaxloc._model import ANYWHERE, Controls, Demand, Flags, Floats, Indices, ellipsoid
from minimaxloc._model.costs import weigh, weights_of

# So many of the costliest rows are paired with all others, at a geodesic for each pair.
SUSPECTS = 16
# Each exchange finds a pair with a higher bound. One or two are usual.
MAX_EXCHANGES = 16
# Beyond this latitude, 1 km from a pole, every way to the other pole may be as short as rounding.
POLAR_LATITUDE = 89.99
# Those ways are tried in a fan of so many, and then in ever narrower fans around the best.
FAN_WAYS, MAX_FANS = 33, 12


def between_pair(demand: Demand, best: Answer, free: Flags, controls: Controls) -> Floats | None:
    """The best sites for the two places that are hardest to serve together, if there are two."""
    distances = ellipsoid.distances(best.locations[:, None], demand.points)
    standing = weigh(demand, lambda j: 0.0 if free[j] else distances[j])
    weights = weights_of(demand)[:, free]
    # At any sites, one of a deciding pair costs at least the optimum.
    suspects = np.argsort(weigh(demand, lambda j: distances[j]))[-SUSPECTS:]
    suspects = np.union1d(suspects, best.support)
    pair = _hardest_pair(demand.points, weights.sum(axis=1), standing, suspects)
    if pair is None:
        return None
    near, far = demand.points[pair]
    length, azimuth = ellipsoid.bearings(near, far)
    is_near, is_far = (ellipsoid.distances(end, demand.points) == 0 for end in (near, far))
    rows = np.flatnonzero(is_near | is_far)
    line = Demand(length * is_far[rows, None], weights[rows], standing[rows], None, int(free.sum()))
    lengths = solve_working_set(line, ANYWHERE, controls).locations[:, 0]

    def cheapest(azimuths: Floats) -> tuple[Floats, float, int]:
        """Of these ways from `near`: the best sites, their azimuth, and their costliest row."""
        sites = np.repeat(best.locations[None], len(azimuths), axis=0)
        sites[:, free] = ellipsoid.along(near, azimuths[:, None], lengths)
        costs = weigh(demand, lambda j: ellipsoid.distances(sites[:, j, None], demand.points))
        way = np.argmin(costs.max(axis=1))
        return sites[way], float(azimuths[way]), int(costs[way].argmax())

    # Places at opposite latitudes can have two shortest geodesics, and other rows choose one.
    sites, _, costliest = cheapest(np.array([azimuth, np.pi - azimuth]))
    if min(abs(near[0]), abs(far[0])) > POLAR_LATITUDE:
        middle, spread = float(ellipsoid.bearings(near, best.locations[free][0])[1]), np.pi
        for _ in range(MAX_FANS):
            if costliest in rows:
                break
            sites, middle, costliest = cheapest(middle + np.linspace(-spread, spread, FAN_WAYS))
            spread /= FAN_WAYS // 2
    return sites


@np.errstate(all="ignore")
def _hardest_pair(places: Floats, weights: Floats, setup: Floats, rows: Indices) -> Indices | None:
    """Pair `rows` with all others, and then the best pair's, until none is better.

    The heavier comes first: measured from there, the site has the least rounding where it counts.
    """
    pair, highest = None, -np.inf
    for _ in range(MAX_EXCHANGES):
        apart = ellipsoid.distances(places[rows, None], places)
        share = weights / (weights[rows, None] + weights)  # Of the way, from the row of `rows`.
        values = share * (setup[rows, None] + weights[rows, None] * apart) + (1 - share) * setup
        values[(apart == 0) | (weights[rows, None] * weights == 0) | np.isnan(values)] = -np.inf
        first, second = np.unravel_index(values.argmax(), values.shape)
        if values[first, second] <= highest:
            break
        highest = values[first, second]
        pair = rows = np.array([rows[first], second])
    return None if pair is None else pair[np.argsort(-weights[pair], kind="stable")]
