"""The site domains on WGS84. A place is a (latitude, longitude) pair in degrees throughout.

The search is that of the plane, with three parts exchanged:

- The sweep walks geodesic circles. Each arc is first taken from a sphere of the ellipsoid's
  greatest curvature, which can only lengthen it. Where the order of two ends is in doubt, geodesics
  move them to within nanometres, from outside. So no set of rows is missed;
  `_domains/globe/arcs.py` has the argument.
- Sites move to their centers by the steps of `geo.solve`, all at once.
- A sphere brackets each distance within 0.34%, and a geodesic is measured only where that leaves
  doubt.

Farthest-first picks on a sphere too, so its picks can differ from picks by geodesics. With up to
32,768 points, the first answer also moves each site to its center.
"""
