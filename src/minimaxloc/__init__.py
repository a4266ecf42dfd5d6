"""Fast, proven minimax facility location.

`solve` places k facilities to minimise max_i (sum_j w_ij |X_j - P_i| + g_i), after Drezner (1991).
`p_center` places sites of which each point uses only the nearest.
"""

import importlib
import sys
from typing import TYPE_CHECKING

from minimaxloc._api.solve import Ball, costs, enclosing_ball, solve
from minimaxloc._kernels.simd._simd import simd_path
from minimaxloc._model import ConvergenceWarning, InputError, Solution, Status
from minimaxloc._model.errors import Unservable
from minimaxloc._model.version import __version__ as __version__

__all__ = [
    "Ball",
    "ConvergenceWarning",
    "Cover",
    "FarthestFirst",
    "InputError",
    "Solution",
    "Solutions",
    "Status",
    "Unservable",
    "Verification",
    "costs",
    "curve",
    "enclosing_ball",
    "farthest_first",
    "fewest_sites",
    "most_served",
    "p_center",
    "reach",
    "simd_path",
    "solve",
    "solve_many",
    "verify",
]

# Loaded on first use, to keep the import quick. Those that __all__ lacks may need an extra.
_LATE = {
    "Cover": "_model.cover",
    "FarthestFirst": "_api.farthest",
    "Solutions": "_model.solutions",
    "Verification": "_api.verify",
    "WebMap": "_plot.explore",
    "curve": "_api.cover",
    "explore": "_plot.explore",
    "farthest_first": "_api.farthest",
    "fewest_sites": "_api.cover",
    "most_served": "_api.cover",
    "p_center": "_api.cover",
    "plot": "_plot",
    "reach": "_api.reach",
    "solve_many": "_api.many",
    "verify": "_api.verify",
}
_SUBMODULES = ("classic", "cluster", "compat", "geo", "network")

if TYPE_CHECKING:
    from minimaxloc import classic as classic
    from minimaxloc import cluster as cluster
    from minimaxloc import compat as compat
    from minimaxloc import geo as geo
    from minimaxloc import network as network
    from minimaxloc._api.cover import curve, fewest_sites, most_served, p_center
    from minimaxloc._api.farthest import FarthestFirst, farthest_first
    from minimaxloc._api.many import solve_many
    from minimaxloc._api.reach import reach
    from minimaxloc._api.verify import Verification, verify
    from minimaxloc._model.cover import Cover
    from minimaxloc._model.solutions import Solutions
    from minimaxloc._plot import plot as plot
    from minimaxloc._plot.explore import WebMap as WebMap
    from minimaxloc._plot.explore import explore as explore
else:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return importlib.import_module(f"minimaxloc.{name}")
        if name not in _LATE:
            raise AttributeError(f"module 'minimaxloc' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"minimaxloc.{_LATE[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, *_LATE, *_SUBMODULES, "__version__"})


# A pickle names a function by its module. Public ones give this one, but in 0.1.0 gave those below.
simd_path.__module__ = __name__
for _name in ("_many", "_simd", "_solution", "_solve", "_verify"):
    sys.modules[f"minimaxloc.{_name}"] = sys.modules[__name__]
