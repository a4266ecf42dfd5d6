"""Sites with their proof, as the algorithms pass them around."""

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
