"""A lower bound that holds on the whole ellipsoid.

With multipliers l_i, any sites Y cost at least sum_i l_i g_i + sum_j h_j(Y_j), where
h_j(Y) = sum_i l_i w_ij d(Y, P_i). Each h_j is bounded alone, by the best of three arguments.
The plane's own bound will not do, since the plane around a site overstates distances.

Below, X is the facility's site, and p_i and v are P_i and Y in polar coordinates around it. The
curvature of WGS84 is at most 1 / b^2, with b the polar radius, and no closed geodesic is shorter
than 2 pi b. So d(Y, P_i) is at least the distance on a sphere of radius b between the places with
the same polar coordinates (the CAT(1 / b^2) inequality).
"""

import math
from typing import NamedTuple

import numpy as np

from minimaxloc._model import Floats, ellipsoid

# Within this of a point, the distance to it is convex: 9,985 km.
CONVEX_REACH = math.pi / 2 * ellipsoid.POLAR_RADIUS
# Just short of the root of tan r = 2 r, where `_within_cap` has nothing left: 7,405 km.
CAP_REACH = 1.165 * ellipsoid.POLAR_RADIUS
# Every pair of this many rows costs a geodesic: some hundredths of a second in all.
MOST_PAIRED = 200


class Pulls(NamedTuple):
    """The support points that pull on one facility, seen from its site."""

    places: Floats  # (s, 2)
    strengths: Floats  # l_i w_ij, above zero.
    distances: Floats
    headings: Floats  # (s, 2) unit vectors from the site to the points.
    directions: Floats  # (s, 2) duals u_i of the planar problem: near -headings at an optimum.
    ranges: Floats  # How far from each point the facility can be, in any answer as good as this.


def least_travel(pulls: Pulls, *, skip_pairs: bool = False) -> float:
    """A lower bound on h_j, less what rounding in the geodesics may have added to it."""
    if len(pulls.strengths) < 2:
        return 0.0
    bound = _within_cap(pulls)
    if pulls.distances.max() > CAP_REACH / 2:  # Nearer than this, the others add nothing.
        bound = max(bound, _within_ranges(pulls), 0.0 if skip_pairs else _between_pairs(pulls))
    return max(
        0.0, bound - ellipsoid.DISTANCE_ERROR * float(pulls.strengths[pulls.distances > 0].sum())
    )


def _within_cap(pulls: Pulls) -> float:
    """The plane's bound with shortened duals, for points that lie within R < CAP_REACH of X.

    On the sphere, reflections take any Y into the cap of radius R and no further from any of its
    points, so let |v| <= R. In units of b, and with v - p_i split along p_i and across it,

        d(Y, P_i)^2 >= along^2 + q_i across^2,    q_i = 1 - (|p_i| / R)^2 (tan R / R - 1).

    (As a function of the cosine of the angle at X, left minus right is zero at -1 and 1, has a
    negative third derivative, and with this q_i does not fall at -1.) Hence d(Y, P_i) is at least
    u . (v - p_i) for any u with along^2 + across^2 / q_i <= 1, as it is in the plane for |u| <= 1.
    """
    reach = float(pulls.distances.max())
    if not 0 < reach < CAP_REACH:
        return 0.0
    angle = reach / ellipsoid.POLAR_RADIUS
    squeeze = 1 - (pulls.distances / reach) ** 2 * (math.tan(angle) / angle - 1)
    (east, north), (u_east, u_north) = pulls.headings.T, pulls.directions.T
    along, across = u_east * east + u_north * north, u_east * north - u_north * east
    strengths = pulls.strengths / np.maximum(1, np.sqrt(along**2 + across**2 / squeeze))
    imbalance = math.hypot(*(strengths @ pulls.directions))
    # By the triangle inequality, a place with h_j no larger than at X is also this near.
    move = min(reach, 2 * float(pulls.strengths @ pulls.distances / pulls.strengths.sum()))
    return float(strengths @ (-along * pulls.distances)) - move * imbalance


def _within_ranges(pulls: Pulls) -> float:
    """The tangent bound, for points that keep the facility within CONVEX_REACH of them.

    The geodesic from X to Y then stays where d(., P_i) is convex, so d(Y, P_i) is at least
    |p_i| - heading_i . v. For any point at all, it is at least u_i . v - |p_i|.
    """
    longest_move = min(float((pulls.distances + pulls.ranges).min()), 2.01 * CONVEX_REACH)
    directions = pulls.directions / np.maximum(1, np.hypot(*pulls.directions.T))[:, None]
    skew = np.hypot(*(directions + pulls.headings).T) * longest_move
    losses = np.minimum(np.where(pulls.ranges < CONVEX_REACH, skew, np.inf), 2 * pulls.distances)
    imbalance = math.hypot(*(pulls.strengths @ directions))
    return float(pulls.strengths @ (pulls.distances - losses)) - longest_move * imbalance


def _between_pairs(pulls: Pulls) -> float:
    """The triangle inequality, summed over pairs. It holds anywhere; for two places, exactly."""
    rows = np.argsort(pulls.strengths)[-MOST_PAIRED:]  # Leaving rows out only lowers h_j.
    places, strengths = pulls.places[rows], pulls.strengths[rows]
    apart = ellipsoid.distances(places[:, None], places)
    partners = ((apart > 0) @ strengths).max()  # Rows at one place spend nothing on each other.
    return float(strengths @ apart @ (strengths / partners)) / 2 if partners else 0.0
