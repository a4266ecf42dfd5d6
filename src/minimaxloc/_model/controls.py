"""When a run is done, and when it must stop."""

import time
from collections.abc import Callable
from typing import NamedTuple

# The active-set method is exact up to rounding, which grows with the dimension.
ONE_FACILITY_TOL = 1e-12
# An interior-point method loses about a quarter of the digits of float64.
SEVERAL_FACILITIES_TOL = 1e-9

GRACE_SECONDS = 0.05  # After its deadline, a search that has ended centres its sites so long.
# For so long after the deadline, problems that have no answer yet still get a first one.
OVERTIME_SECONDS = 1.0

Callback = Callable[[int, float, float], object]


def default_tol(free: int) -> float:
    """For that many facilities to place."""
    return ONE_FACILITY_TOL if free <= 1 else SEVERAL_FACILITIES_TOL


class Controls(NamedTuple):
    tol: float
    max_iter: int | None = None
    deadline: float | None = None  # On the clock of time.monotonic.
    threads: int | None = None
    callback: Callback | None = None
    # For a search for nearest sites:
    grace: float = GRACE_SECONDS
    max_work: float | None = None  # As it counts work. Unlike a deadline, this repeats exactly.
    on_no_proof: Callable[[], object] | None = None  # Called once if it seems to have no end.

    def out_of_time(self) -> bool:
        return self.deadline is not None and time.monotonic() >= self.deadline

    def end_round(self, iteration: int, value: float, lower_bound: float) -> bool:
        """Report a round to the callback. True if that, or a limit, says to stop."""
        if self.callback is not None:
            try:
                self.callback(iteration, value, lower_bound)
            except StopIteration:
                return True
        return iteration == self.max_iter or self.out_of_time()
