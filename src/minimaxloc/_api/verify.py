"""A second opinion on a solution that anyone may have written."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from minimaxloc._inputs.demand import check_placement, check_plane, whole_number
from minimaxloc._model.controls import check_controls
from minimaxloc._model.errors import InputError
from minimaxloc._model.solution import Solution
from minimaxloc._paper.start import free_facilities
from minimaxloc._types import ArrayLike

# A solution's own tol is used up to this. A larger one would let it set its own standard.
MOST_CLAIMED_TOL = 1e-6


class Verification(NamedTuple):
    """What `verify` worked out for itself.

    `ok` says that a proof shows the sites optimal, and that the solution's own `value` and
    `lower_bound` are true.
    """

    value: float
    lower_bound: float
    gap: float
    ok: bool

    def __bool__(self) -> bool:
        return self.ok


Verification.__module__ = "minimaxloc"


def verify(
    solution: Solution,
    points: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    fixed: Mapping[int, ArrayLike] | None = None,
    facilities: int | None = None,
    tol: float | None = None,
) -> Verification:
    """Recompute a solution's value and lower bound from the data that it claims to solve.

    The arguments after `solution` are those that were given to `solve`. Without `tol`, the
    solution's own is used if it is at most 1e-6, and otherwise the default of `solve`.

    >>> from minimaxloc import solve
    >>> solution = solve([[0, 0], [2, 0]])
    >>> verify(solution, [[0, 0], [2, 0]]).ok, verify(solution, [[0, 0], [3, 0]]).ok
    (True, False)
    """
    if not isinstance(solution, Solution):
        raise InputError(
            f"solution is a {type(solution).__name__}; pass a Solution, from solve or from "
            "Solution.from_dict"
        )
    locations = np.array(solution.locations, np.float64)
    if locations.ndim != 2 or locations.size == 0:
        raise InputError(f"the solution is damaged: its locations have shape {locations.shape}")
    k, n = locations.shape
    if facilities is not None and whole_number(facilities, "facilities") != k:
        raise InputError(f"facilities is {facilities} but the solution has {k}")
    check_plane(points, weights=weights, setup=setup, radii=radii, facilities=k, fixed=fixed)
    placement = check_placement(fixed, None, k, n, points)
    free = free_facilities(placement, k)
    if tol is None and 0 <= solution.tol <= MOST_CLAIMED_TOL:
        tol = solution.tol
    tol = check_controls(int(free.sum()), tol).tol
    if not np.isfinite(locations).all():
        return Verification(math.inf, -math.inf, math.inf, False)
    from minimaxloc._api.verdict import judge, priced  # Late, since most programs never verify.

    with priced(locations, free, points, weights, setup, radii) as data:
        if placement.sites is not None and (locations != placement.sites)[~free].any():
            return Verification(data.largest.value, -math.inf, math.inf, False)
        return Verification(*judge(solution, locations, data, placement, tol))
