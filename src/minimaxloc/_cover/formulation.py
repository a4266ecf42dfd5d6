"""Which feasibility problem is asked at a threshold. A side constraint changes only this choice."""

import numpy as np

from minimaxloc._cover.feasibility import Branching, FeasibilityProblem, Intervals, SetCover
from minimaxloc._cover.pool import Pool
from minimaxloc._model import Array, Indices


class Formulation:
    def __init__(self, pool: Pool, sites: Array) -> None:
        self._pool = pool
        self.last_sites, self._weights = sites, np.ones(pool.m, np.intp)  # See `WarmStart`.
        self._branch_at: tuple[float, int] | None = None
        self.is_too_large = False  # Whether some problem could not be built.

    def build(self, working: Indices, level: float, p: int) -> FeasibilityProblem | None:
        """The cheapest formulation that the domain allows, or None if none fits in memory."""
        pool, domain = self._pool, self._pool.domain
        rows = pool.unserved_by_existing(working, level)
        pool.monitor.work.spent += 100_000
        if (level, p) != self._branch_at:
            if domain.has_interval_rows and pool.outliers == 0:
                return Intervals(pool, pool.unserved_by_existing(pool.rows, level), level, p)
            if (columns := domain.columns(rows, level)) is not None:
                return SetCover(pool, rows, level, p, columns, (self.last_sites, self._weights))
        cells = len(rows) * min(p, len(rows))
        if domain.has_ball_rows and cells <= pool.parameters.max_branch_cells:
            return Branching(pool, rows, level, p)
        self.is_too_large = True
        return None

    def fall_back_to_branching(self, level: float, p: int) -> bool:
        """Branch from now on at these limits, which is more exact. Return whether that can help."""
        is_new, self._branch_at = self._branch_at != (level, p), (level, p)
        return is_new and self._pool.domain.has_ball_rows
