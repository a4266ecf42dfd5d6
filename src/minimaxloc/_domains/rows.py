"""The rows of a nearest-site problem, in the form that the kernels read."""

import math
from typing import NamedTuple

import numpy as np

from minimaxloc._model import Array, Floats, Indices

WEIGHT, RADIUS, SETUP, EXISTING = range(4)
EUCLIDEAN, MANHATTAN, CHEBYSHEV, COSINE = range(4)
PLAIN_TERMS = np.array([1, 0, 0, math.inf])


class Arrays(NamedTuple):
    points: Array  # Or a matrix. C-ordered, of float64 or float32.
    # For each row its weight, radius, set-up and distance to the nearest existing site. If all rows
    # have the same, they may be broadcast.
    terms: Floats
    metric: int = EUCLIDEAN
    span: float = math.inf  # No point or site is farther from another.

    def widened(self, rows: Indices) -> "Arrays":
        """Some rows alone, in float64."""
        return self._replace(points=self.points[rows].astype(np.float64), terms=self.terms[rows])

    def terms_of(self, rows: Indices) -> Floats:
        """They broadcast against the rows."""
        return self.terms.take(rows, axis=0) if self.terms.strides[0] else self.terms[:1]


def plain_terms(m: int) -> Floats:
    """With these, costs are lengths."""
    return np.broadcast_to(PLAIN_TERMS, (m, 4))


def cost_of(terms: Floats, lengths: Floats | float) -> Floats:
    """It rounds as the kernels' formula does, so that equal lengths tie exactly."""
    weights = terms[..., WEIGHT]
    return weights * np.where(weights > 0, lengths + terms[..., RADIUS], 0) + terms[..., SETUP]
