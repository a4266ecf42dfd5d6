"""Sites with their proof, as the algorithms pass them around.

"optimal" means gap <= tol * scale + floor. Each row counts in both by its multiplier.

Where negative set-ups make |value| smaller than the scale, `tol` applies to |value| instead.
Otherwise a far point whose set-up cancels its travel could join the proof and lend it that travel.
A value near zero would then ask for more digits than there are, so 1e-14 of the scale is always
allowed, and up to 1e-10 of it once every attempt has been made, though never more than `tol` of it.

The floor is what float64 cannot resolve: the rounding of a cost, and of each coordinate c of a
site. With e = 2.2e-16,

    floor = 4 e |value| + (4 + 2 sqrt(nk)) e T + 8 e sum_jc |X_jc| t_jc

T is the scale with the radii and the fixed facilities counted too. The *tension* t_jc is the price
of rounding that coordinate. Split the rows into those on one side of X_jc and all the others, and
sum each party's forces l_i w_ij |u_ijc|. The tension is the smaller sum, for whichever side makes
it larger. A site can be rounded toward the stronger party, so a weight of 1e9 that pins it adds
nothing, and neither does a coordinate that all the rows share.

The solver allows itself half of the first two terms and a quarter of the third, and leaves the rest
for a second opinion. A support has at most nk + 1 rows and, rarely, an anchor per facility, unless
`time_limit` stopped the run before its proof was cut down.

Rows of very different sizes need three measures:

- At a value F, row i keeps facility j within (F - g_i) / w_ij of its point. The row with the least
  such radius is the facility's *anchor* (`proof/_anchors.pyx`). The interior-point method takes
  that radius as the facility's unit of length, and leaves out rows that cannot matter within it.
- A weight of 1e20 has a multiplier of about 1e-20, which no solver sees. So an anchor takes up the
  force that a proof leaves unbalanced.
- Rounding a site to the nearest floats can lift a heavy row far above the rest. The pool is then
  solved again with each set-up raised by what rounding could add to its row, which moves the site
  toward the rows that hold it (`proof/_margins.pyx`).

A run may still end "stalled", with true figures, in these cases:

- heavy rows leave a site less room than one float's step;
- a deciding row's travel and set-up cancel at 1e15 times the value or more;
- many rows of very different weights tie at a value of zero;
- beyond 1,024 dimensions, a deciding point is many orders of magnitude further away than the rest.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from minimaxloc._kernels.working import _solver
from minimaxloc._model import Controls, Demand, Floats, Indices, Placement, Result, Status
from minimaxloc._model.result import OPTIMAL

Made = TypeVar("Made", bound=Result)


class Answer(NamedTuple):
    locations: Floats
    value: float
    lower_bound: float
    allowance: float  # A gap up to this counts as optimal.
    support: Indices
    multipliers: Floats
    directions: Floats
    pool: Indices  # The rows that the solver worked on, the support among them.
    concession: float = 0.0  # The part of the allowance that the solver could not do without.

    @property
    def proven(self) -> bool:
        return self.value - self.lower_bound <= self.allowance

    def moved(
        self, support: Demand, locations: Floats, value: float, placement: Placement, tol: float
    ) -> "Answer":
        """This proof, judged at other sites. `support` holds its rows, and `value` is F there."""
        lower_bound, allowance = _solver.certify(
            support, locations, value, self.multipliers, self.directions, tol, placement.fixed
        )
        return Answer(locations, value, lower_bound, allowance + self.concession, *self[4:])

    def renumbered(self, rows: Indices) -> "Answer":
        """With `rows` as the numbers of its support, sorted."""
        order = rows.argsort()
        proof = rows[order], self.multipliers[order], self.directions[order]
        return Answer(*self[:4], *proof, *self[7:])

    def conclude(
        self, make: Callable[..., Made], stopped: bool, iterations: int, method: str, tol: float
    ) -> Made:
        """The public result. `stopped` says that a limit or the callback ended the run."""
        status = OPTIMAL if self.proven else Status.LIMIT if stopped else Status.STALLED
        figures = self.locations, self.value, self.lower_bound
        proof = self.support, self.multipliers, self.directions
        return make(*figures, *proof, status, iterations, method, tol)


def solve_working_set(
    demand: Demand, placement: Placement, controls: Controls, seeds: Indices | None = None
) -> Answer:
    """One compiled call. `seeds` are distinct rows that are known to matter."""
    should_stop = None if controls.deadline is None else controls.out_of_time
    fixed, sites, warm = placement
    found = _solver.solve(demand, controls.tol, fixed, sites, warm, seeds, should_stop)
    return tuple.__new__(Answer, found)
