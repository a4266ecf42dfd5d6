"""When a run is done, and when it must stop."""

import math
import numbers
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from minimaxloc._inputs.demand import whole_number
from minimaxloc._model.errors import InputError

# The active-set method is exact up to rounding, which grows with the dimension.
ONE_FACILITY_TOL = 1e-12
# An interior-point method loses about a quarter of the digits of float64.
SEVERAL_FACILITIES_TOL = 1e-9

Callback = Callable[[int, float, float], object]


class Controls(NamedTuple):
    tol: float
    max_iter: int | None = None
    deadline: float | None = None  # On the clock of time.monotonic.
    threads: int | None = None
    callback: Callback | None = None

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


def _non_negative(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) >= 0:
        raise InputError(f"{name} must be a number, zero or more, not {value!r}")
    return float(value)


def check_controls(
    free: int,
    tol: Any = None,
    max_iter: Any = None,
    time_limit: Any = None,
    threads: Any = None,
    callback: Any = None,
) -> Controls:
    """Check the arguments, and start the clock. `free` counts the facilities to place."""
    if tol is None:
        tol = ONE_FACILITY_TOL if free <= 1 else SEVERAL_FACILITIES_TOL
    elif math.isinf(tol := _non_negative(tol, "tol")):
        raise InputError("tol must be finite; it is the relative gap at which to stop")
    if not (callback is None or callable(callback)):
        raise InputError("callback must be callable, as callback(iteration, value, lower_bound)")
    return Controls(
        tol,
        None if max_iter is None else whole_number(max_iter, "max_iter"),
        None if time_limit is None else time.monotonic() + _non_negative(time_limit, "time_limit"),
        None if threads is None else whole_number(threads, "threads"),
        callback,
    )
