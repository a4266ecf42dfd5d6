"""Find and explain the first bad row, once a kernel has refused a problem."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minimaxloc._model import ARGUMENTS, OVERFLOW, Array, Demand, InputError
from minimaxloc._model.demand import per_row
from minimaxloc._model.errors import Message, worded

# Numbers looked at together, which keeps the temporaries small beside a memory map.
_BLOCK = 1 << 18
_LARGEST = float(np.finfo(np.float64).max)


class Fault(NamedTuple):
    argument: str
    row: int | None  # None when the value is shared by all rows.
    value: float

    def describe(self, name_row: Callable[[int], str] | None = None) -> str:
        where = "" if self.row is None else " in {row}"
        text = f"the negative value {self.value:g}{where}; use zero or more"
        if np.isnan(self.value):
            text = f"a NaN or missing value{where}; fill it in or drop the row"
        elif np.isinf(self.value):
            text = f"an infinite value{where}; correct it or drop the row"
        message = Message(f"{self.argument} has {text}", self.row)
        return message if name_row is None else worded(message, name_row)


def first_bad(array: Array, signed: bool) -> tuple[int, float] | None:
    """The first row with a value that is not finite, or negative unless `signed`; and the value."""
    array = np.atleast_1d(array)
    if array.size == 0 or (  # Two quick passes clear most arrays. A NaN fails both comparisons.
        float(array.min()) >= (-_LARGEST if signed else 0) and float(array.max()) <= _LARGEST
    ):
        return None
    step = max(1, _BLOCK * len(array) // max(1, array.size))
    for first in range(0, len(array), step):
        with np.errstate(over="ignore", invalid="ignore"):
            block = array[first : first + step].astype(np.float64)
        bad = ~np.isfinite(block) if signed else ~np.isfinite(block) | (block < 0)
        if bad.any():
            position = np.unravel_index(np.argmax(bad), bad.shape)
            return first + int(position[0]), float(block[position])
    return None


def find_fault(demand: Demand) -> Fault | None:
    """The fault in the earliest row, if there is one."""
    faults = []
    for argument, array in zip(ARGUMENTS, demand[:4], strict=True):
        found = None if array is None else first_bad(array, argument in ("points", "setup"))
        if found:
            faults.append(Fault(argument, found[0] if per_row(array, demand.m) else None, found[1]))
    return min(faults, key=lambda fault: -1 if fault.row is None else fault.row, default=None)


def check_values(demand: Demand) -> Demand:
    if fault := find_fault(demand):
        raise InputError(fault.describe())
    return demand


def explain(demand: Demand, name_row: Callable[[int], str] | None = None) -> InputError:
    """The error for a demand that a kernel refused."""
    fault = find_fault(demand)
    return InputError(fault.describe(name_row) if fault else OVERFLOW)
