"""The door: the caller's objects become a `Demand`, a `Placement` and `Controls`, or an error.
It may import `_model` and the layers below."""
