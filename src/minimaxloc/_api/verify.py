"""A second opinion on a solution that anyone may have written."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from minimaxloc._inputs.controls import check_controls, whole_number
from minimaxloc._inputs.problem import read_problem
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._model.errors import InputError
from minimaxloc._model.solution import Solution
from minimaxloc._sources.arrays import source_of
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
    demand, placement = read_problem(points, weights, setup, radii, k, fixed, n=n)
    if tol is None and 0 <= solution.tol <= MOST_CLAIMED_TOL:
        tol = solution.tol
    tol = check_controls(placement.count_free(k), tol).tol
    if not np.isfinite(locations).all():
        return Verification(math.inf, -math.inf, math.inf, False)
    from minimaxloc._api.verdict import judge  # Late, since most programs never verify.

    source = source_of(demand)
    try:
        return Verification(*judge(solution, locations, source, placement, tol))
    except Rejected:
        raise source.explain() from None
