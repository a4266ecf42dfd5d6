"""The door: the caller's objects become a `Demand`, a `Placement` and `Controls`, or an error."""
