"""The search for sites of which each point uses the nearest."""

from minimaxloc._cover.highs import require_solver
from minimaxloc._cover.planning import fewest_sites, most_served, p_center, with_enough_sites
from minimaxloc._cover.run import completed

__all__ = [
    "completed",
    "fewest_sites",
    "most_served",
    "p_center",
    "require_solver",
    "with_enough_sites",
]
