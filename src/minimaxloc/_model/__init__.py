"""What all layers speak of: demand, controls, results, errors, and the ellipsoid's geometry."""

from minimaxloc._model.controls import Callback, Controls
from minimaxloc._model.demand import ANYWHERE, ARGUMENTS, Demand, LazyDemand, Placement
from minimaxloc._model.errors import OVERFLOW, ConvergenceWarning, InputError, warn_caller
from minimaxloc._model.result import Result, Status
from minimaxloc._model.solution import Solution
from minimaxloc._types import Array, ArrayLike, Flags, Floats, Indices

__all__ = [
    "ANYWHERE", "ARGUMENTS", "OVERFLOW", "Array", "ArrayLike", "Callback", "Controls",
    "ConvergenceWarning", "Demand", "Flags", "Floats", "Indices", "InputError", "LazyDemand",
    "Placement", "Result", "Solution", "Status", "warn_caller",
]  # fmt: skip
