"""Check the arguments that are single numbers, and those that steer a run."""

import math
import numbers
import operator
import time
from typing import Any

from minimaxloc._model import Controls, InputError
from minimaxloc._model.controls import default_tol


def whole_number(value: Any, name: str, least: int = 1) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        number = least - 1
    if number < least or isinstance(value, bool):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return number


def non_negative(value: Any, name: str) -> float:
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
        tol = default_tol(free)
    elif math.isinf(tol := non_negative(tol, "tol")):
        raise InputError("tol must be finite; it is the relative gap at which to stop")
    if not (callback is None or callable(callback)):
        raise InputError("callback must be callable, as callback(iteration, value, lower_bound)")
    return Controls(
        tol,
        None if max_iter is None else whole_number(max_iter, "max_iter"),
        None if time_limit is None else time.monotonic() + non_negative(time_limit, "time_limit"),
        None if threads is None else whole_number(threads, "threads"),
        callback,
    )
