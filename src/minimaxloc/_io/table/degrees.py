"""Whether numbers that nothing explains could be degrees. Rows are (longitude, latitude)."""

import numpy as np

from minimaxloc._model import Floats

SAMPLED_POINTS = 1000
NO_DATA = 999  # As in -999 and 9999.
# All within this many degrees of 0, 0 is sea, and small planar data mostly lies there.
NEAREST_LAND = 4.0
# Nearer the equator, small planar data would be suspected too, unless it has a map's decimals.
SUSPECT_LATITUDE = 15.0
LEAST_GRID = 10_000  # The eastings and northings of a national grid are larger.


def fit_degrees(xy: Floats) -> bool:
    """All are in range, but for a few far from the rest, which are then mistakes."""
    xy = xy[np.isfinite(xy).all(axis=1)]
    is_inside = (np.abs(xy) <= [360, 90]).all(axis=1)
    inside, outside = xy[is_inside], xy[~is_inside]
    if len(outside) == 0:
        return True
    if len(inside) < max(2, 3 * len(outside)):
        return False
    low, high = inside.min(axis=0), inside.max(axis=0)
    margin = (high - low) / 2
    return not ((low - margin <= outside) & (outside <= high + margin)).all(axis=1).any()


def look_like_degrees(xy: Floats) -> bool:
    """A stronger sign than `fit_degrees`, for x and y, which are a plane by default."""
    xy = np.abs(xy[:: 1 + len(xy) // SAMPLED_POINTS])
    is_real = xy.any(axis=1) & (xy < NO_DATA).all(axis=1)
    if 4 * is_real.sum() < 3 * len(xy):
        return False
    xy = xy[is_real]
    if len(xy) == 0 or (xy > [180, 90]).any() or not (xy[:, 1] % 1).any():
        return False
    if xy[:, 1].min() >= SUSPECT_LATITUDE:
        return True
    return bool(np.hypot(*xy.T).min() > NEAREST_LAND and (np.round(xy, 1) != xy).mean() > 0.5)
