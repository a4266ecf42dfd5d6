"""The parts of `minimaxloc.geo`. A place is a (latitude, longitude) pair in degrees throughout."""
