"""Fast, proven minimax facility location.

Place k facilities to minimise max_i (sum_j w_ij |X_j - P_i| + g_i), after Drezner (1991).
"""

import importlib
from typing import TYPE_CHECKING

from minimaxloc._errors import ConvergenceWarning, InputError
from minimaxloc._many import solve_many
from minimaxloc._simd import simd_path
from minimaxloc._solution import Solution, Status
from minimaxloc._solutions import Solutions
from minimaxloc._solve import Ball, costs, enclosing_ball, solve
from minimaxloc._verify import Verification, verify

__version__ = "0.1.0"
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
