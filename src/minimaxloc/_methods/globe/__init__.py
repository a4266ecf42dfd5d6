"""The solver for the ellipsoid. A place is a (latitude, longitude) pair in degrees throughout.

Each facility gets a plane of its own, in which every point keeps its geodesic distance and azimuth
from the current site (`pyproj.Geod`). The planar solver finds the best step, the site moves along
that geodesic, and this repeats. Only a working set of a few hundred points takes part. The others
are ruled out on a sphere that overstates their distances by at most 0.34%, and need a geodesic only
if they might still be the costliest.

Beyond 7,400 km, sites on the geodesic between the two places that are hardest to serve together are
tried, and judged by the triangle inequality (`pairs.py`). Failing that, for one free facility,
branch and bound over cells takes over.

In a batch all groups descend together, first on rough planes that need no geodesics, and then as
above on the rows that can matter.
"""
