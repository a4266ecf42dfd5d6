"""Descend on many problems in lockstep, each until its answer is proven.

Rough planes bring the sites near, for no geodesic to any row. True planes then finish, on a working
set that only grows: the rows that decided a rough plane, and those whose ceiling has been above
the cost of the others.
"""

from typing import NamedTuple, Self

import numpy as np

from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.working import _batch
from minimaxloc._methods.globe.batch_proof import judge
from minimaxloc._methods.globe.batch_rows import Rows, Vectors, as_pairs
from minimaxloc._methods.globe.batch_step import arrivals, refuse_overflow, solve_planes
from minimaxloc._methods.globe.descent import MAX_IDLE_STEPS, MAX_STEPS
from minimaxloc._methods.globe.proof import CAP_REACH
from minimaxloc._model import Flags, Floats, Indices
from minimaxloc._sources.threads import Check

# In kilometres. After a shorter move, the plane's distortion is less than its roughness.
SETTLED_MOVE = 300.0
MAX_ROUGH_STEPS = 4
# Rough planes are good to a few digits at most, and their proofs are not used.
ROUGH_TOL = 1e-9


class Found(NamedTuple):
    """The best that is known of each problem. Its proof fills the first `sizes` of the columns."""

    sites: Floats
    values: Floats
    lower_bounds: Floats
    success: Flags
    sizes: Indices
    support: Indices  # Counted from the problem's first row.
    multipliers: Floats
    directions: Floats

    @classmethod
    def nothing(cls, b: int) -> Self:
        room = _batch.proof_room(2, 1)
        figures = np.full(b, np.inf), np.full(b, -np.inf), np.zeros(b, np.bool_)
        proofs = np.zeros((b, room), np.intp), np.zeros((b, room)), np.zeros((b, room, 2))
        return cls(np.zeros((b, 2)), *figures, np.zeros(b, np.intp), *proofs)


def descend_all(
    rows: Rows, numbers: Indices, found: Found, tol: float, check: Check | None
) -> None:
    """Fill in the entries of `found` at `numbers`, one for each problem of `rows`.

    A `Rejected` holds the number of a problem whose costs overflow.
    """
    descent = _Descent(rows, numbers, found, tol)
    try:
        with np.errstate(all="ignore"):  # What is not finite is refused, or proves nothing.
            descent.approach()
            for _ in range(MAX_STEPS):
                if check is not None:
                    check()
                if not descent.step():
                    break
    except Rejected as refusal:
        raise Rejected(int(descent.numbers[refusal.args[0]])) from None


class _Descent:
    """Holds only the problems that are still open."""

    def __init__(self, rows: Rows, numbers: Indices, found: Found, tol: float) -> None:
        self._rows, self.numbers, self._found, self._tol = rows, numbers, found, tol
        self._sites = rows.middles()
        self._is_working = np.zeros(len(rows.places), np.bool_)
        self._allowances = np.zeros(len(numbers))
        self._idle = np.zeros(len(numbers), np.intp)

    def approach(self) -> None:
        """Move the sites on rough planes, and begin the working sets with the rows that decide."""
        rows, own_rows = self._rows, np.arange(len(self._is_working))
        problems = np.arange(len(self.numbers))
        for _ in range(MAX_ROUGH_STEPS):
            sites = self._sites[problems]
            planes = rows.rough_planes(sites)
            try:
                step = solve_planes(rows, planes, ROUGH_TOL)
            except Rejected as refusal:
                raise Rejected(problems[refusal.args[0]]) from None
            self._sites[problems] = arrivals(sites, step.moves, step.support, rows.places, planes)
            self._is_working[own_rows[step.support]] = True
            unsettled = np.abs(step.moves) > SETTLED_MOVE
            if not unsettled.any():
                break
            kept = rows.rows_of(unsettled)
            rows, own_rows, problems = rows.take(kept), own_rows[kept], problems[unsettled]

    def step(self) -> bool:
        """Judge the sites, and move those that are not proven. False once none is left."""
        found, numbers = self._found, self.numbers
        members, distances, headings, has_grown = self._measure()
        working, planes = self._rows.take(members), distances * headings
        values = working.largest(working.costs(distances))
        refuse_overflow(values)
        step = solve_planes(working, planes, self._tol)
        verdicts = judge(working, distances, headings, step, values, self._tol)

        least, bounds = found.values[numbers], found.lower_bounds[numbers]
        has_gained = has_grown | (values < least) | (verdicts.lower_bounds > bounds)
        # Beyond CAP_REACH no gain leads to a proof.
        self._idle = np.where(has_gained & (verdicts.reaches < CAP_REACH), 0, self._idle + 1)

        best = np.flatnonzero(values <= least)
        proofs = numbers[best], slice(len(step.support))
        found.sites[numbers[best]], found.sizes[numbers[best]] = self._sites[best], step.sizes[best]
        found.support[proofs] = (members[step.support] - self._rows.cuts[:-1]).T[best]
        found.multipliers[proofs] = step.multipliers.T[best]
        found.directions[proofs] = as_pairs(step.directions.T[best])
        self._allowances[best] = verdicts.allowances[best]
        least = np.minimum(least, values)
        bounds = np.minimum(np.maximum(bounds, verdicts.lower_bounds), least)
        is_proven = least - bounds <= self._allowances
        found.values[numbers], found.lower_bounds[numbers] = least, bounds
        found.success[numbers] = is_proven

        is_open = ~is_proven & (self._idle < MAX_IDLE_STEPS)
        if not is_open.any():
            return False
        moves, support = step.moves[is_open], step.support[:, is_open]
        self._sites = arrivals(self._sites[is_open], moves, support, working.places, planes)
        if not is_open.all():
            self._keep(is_open)
        return True

    def _measure(self) -> tuple[Indices, Floats, Vectors, Flags]:
        """The working rows, their distances and headings, and which problems have new ones.

        Each problem's costliest row is among them.
        """
        rows, sites = self._rows, self._sites
        members = np.flatnonzero(self._is_working)
        distances, headings = rows.polar(sites, members)
        working = rows.take(members)
        levels = working.largest(working.costs(distances))
        candidates = np.flatnonzero(
            (rows.ceilings(sites) > levels[rows.owners]) & ~self._is_working
        )
        has_grown = np.zeros(len(sites), np.bool_)
        if len(candidates):
            self._is_working[candidates] = has_grown[rows.owners[candidates]] = True
            slots = np.searchsorted(members, candidates)
            more_distances, more_headings = rows.polar(sites, candidates)
            members = np.insert(members, slots, candidates)
            distances = np.insert(distances, slots, more_distances)
            headings = np.insert(headings, slots, more_headings)
        return members, distances, headings, has_grown

    def _keep(self, is_open: Flags) -> None:
        kept = self._rows.rows_of(is_open)
        self._rows, self._is_working = self._rows.take(kept), self._is_working[kept]
        self.numbers, self._idle = self.numbers[is_open], self._idle[is_open]
        self._allowances = self._allowances[is_open]
