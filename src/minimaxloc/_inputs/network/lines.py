"""Polylines, end to end: the shapes of edges, and streets that are yet to be cut at junctions."""

from typing import NamedTuple

import numpy as np

from minimaxloc._model import Array, Floats, Indices


class Lines(NamedTuple):
    xy: Floats
    starts: Indices  # Line i has the vertices from starts[i] up to starts[i + 1].

    @classmethod
    def of_owners(cls, xy: Floats, owners: Array) -> "Lines":
        """A line for each run of equal owners."""
        firsts = np.flatnonzero(np.append(True, owners[1:] != owners[:-1])[: len(owners)])
        return cls(xy, np.append(firsts, len(owners)))

    @classmethod
    def between(cls, firsts: Floats, lasts: Floats) -> "Lines":
        return cls(np.stack([firsts, lasts], 1).reshape(-1, 2), 2 * np.arange(len(firsts) + 1))

    def spans(self, firsts: Indices, stops: Indices) -> "Lines":
        """A line for each of these ranges of vertices."""
        starts = np.append(0, (stops - firsts).cumsum())
        shifts = (firsts - starts[:-1]).repeat(stops - firsts)
        return Lines(self.xy[np.arange(starts[-1]) + shifts], starts)

    def take(self, lines: Indices) -> "Lines":
        return self.spans(self.starts[lines], self.starts[lines + 1])

    def joined(self, other: "Lines") -> "Lines":
        starts = np.concatenate([self.starts[:-1], len(self.xy) + other.starts])
        return Lines(np.concatenate([self.xy, other.xy]), starts)

    def broken(self) -> Floats:
        """All vertices, with NaN between the lines."""
        return np.insert(self.xy, self.starts[1:-1], np.nan, axis=0)

    def lengths(self, in_degrees: bool) -> Floats:
        """In kilometres, if x and y are longitude and latitude."""
        if in_degrees:
            from minimaxloc._model import ellipsoid

            steps = ellipsoid.distances(self.xy[:-1, ::-1], self.xy[1:, ::-1])
        else:
            steps = np.hypot(*np.diff(self.xy, axis=0).T)
        steps = np.append(steps, 0)
        steps[self.starts[1:] - 1] = 0
        return np.add.reduceat(steps, self.starts[:-1])


class Pieces(NamedTuple):
    """Lines that were cut at their junctions."""

    lines: Lines
    sources: Indices  # The line that each is a piece of.
    tails: Indices
    heads: Indices
    vertices: Indices  # For each junction, one of the original vertices that stand there.


def cut(lines: Lines, keys: Array) -> Pieces:
    """A junction is an end of a line, or a vertex whose key another has too."""
    _, examples, numbers, uses = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    is_junction = uses > 1
    is_junction[numbers[lines.starts[:-1]]] = is_junction[numbers[lines.starts[1:] - 1]] = True
    cuts = np.flatnonzero(is_junction[numbers])
    owners = lines.starts.searchsorted(cuts, "right") - 1
    is_piece = owners[:-1] == owners[1:]
    firsts, lasts = cuts[:-1][is_piece], cuts[1:][is_piece]
    tails, heads = ((is_junction.cumsum() - 1)[numbers[ends]] for ends in (firsts, lasts))
    return Pieces(
        lines.spans(firsts, lasts + 1), owners[:-1][is_piece], tails, heads, examples[is_junction]
    )
