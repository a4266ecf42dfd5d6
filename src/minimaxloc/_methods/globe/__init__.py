"""The solver for the ellipsoid. A place is a (latitude, longitude) pair in degrees throughout.
It may import `answer` and `batch`, beside it, and the layers below."""
