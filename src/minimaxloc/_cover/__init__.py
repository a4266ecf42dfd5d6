"""The search for sites of which each point uses the nearest."""

from minimaxloc._cover.highs import require_solver
from minimaxloc._cover.objectives import Unservable
from minimaxloc._cover.run import GRACE_SECONDS, Outcome, fewest_sites, p_center

__all__ = ["GRACE_SECONDS", "Outcome", "Unservable", "fewest_sites", "p_center", "require_solver"]
