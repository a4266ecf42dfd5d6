"""The search for sites of which each point uses the nearest."""

from minimaxloc._cover.highs import require_solver
from minimaxloc._cover.run import fewest_sites, p_center

__all__ = ["fewest_sites", "p_center", "require_solver"]
