"""Fast, proven minimax facility location.

Place k facilities to minimise max_i (sum_j w_ij |X_j - P_i| + g_i), after Drezner (1991).
"""

import importlib
import sys
from typing import TYPE_CHECKING

from minimaxloc._api.many import solve_many
from minimaxloc._api.solve import Ball, costs, enclosing_ball, solve
from minimaxloc._api.verify import Verification, verify
from minimaxloc._kernels.simd._simd import simd_path
from minimaxloc._model import errors as _errors
from minimaxloc._model.errors import ConvergenceWarning, InputError
from minimaxloc._model.result import Status
from minimaxloc._model.solution import Solution
from minimaxloc._model.solutions import Solutions
from minimaxloc._model.version import __version__ as __version__

__all__ = [
    "Ball",
    "ConvergenceWarning",
    "InputError",
    "Solution",
    "Solutions",
    "Status",
    "Verification",
    "costs",
    "enclosing_ball",
    "simd_path",
    "solve",
    "solve_many",
    "verify",
]

# A pickle names a function by its module. These names are the ones that last,
costs.__module__ = enclosing_ball.__module__ = simd_path.__module__ = __name__
solve.__module__ = solve_many.__module__ = verify.__module__ = __name__
_errors.refusal.__module__ = "minimaxloc._compat_errors"
sys.modules["minimaxloc._compat_errors"] = _errors
# and these are the others that pickles of 0.1.0 may hold.
for _name in ("_many", "_simd", "_solve", "_verify"):
    sys.modules[f"minimaxloc.{_name}"] = sys.modules[__name__]

# Loaded on first use. They stay out of __all__, since some need an extra.
_SUBMODULES = ("classic", "compat", "geo")

if TYPE_CHECKING:
    from minimaxloc import classic as classic
    from minimaxloc import compat as compat
    from minimaxloc import geo as geo
    from minimaxloc._plot import plot as plot
else:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return importlib.import_module(f"minimaxloc.{name}")
        if name == "plot":
            return importlib.import_module("minimaxloc._plot").plot
        raise AttributeError(f"module 'minimaxloc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBMODULES, "plot", "__version__"])
