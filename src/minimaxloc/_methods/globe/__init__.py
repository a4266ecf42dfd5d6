"""The solver for the ellipsoid. A place is a (latitude, longitude) pair in degrees throughout."""
