"""Which rows of a demand are the vertices of lines and polygons."""

from typing import NamedTuple

import numpy as np

from minimaxloc._types import Flags, Indices

ARC_STEP = 1  # The degrees of a circular arc that each chord of a curved shape stands for, roughly.


class Shapes(NamedTuple):
    """Each array has an entry per row of the demand. A feature's rows are consecutive."""

    features: Indices  # The geometry that the row belongs to.
    parts: Indices  # The line or polygon within it, numbered throughout. For a point, -1.
    is_curved: Flags | None = None  # Whether its edges stand for arcs.
    is_doubtful: Flags | None = None  # Whether it is a disc that may not hold its shape.
    is_projected: bool = False  # Whether the edges were drawn in a projection.

    @property
    def firsts(self) -> Indices:
        """The first row of each feature."""
        return np.flatnonzero(np.diff(self.features, prepend=-1))

    def take(self, rows: Indices | slice) -> "Shapes":
        curved, doubtful = (None if flags is None else flags[rows] for flags in self[2:4])
        return Shapes(self.features[rows], self.parts[rows], curved, doubtful, self.is_projected)
