"""The forms in which `solve_many` takes its problems.
It may import the rest of `_inputs`, none of which imports it."""
