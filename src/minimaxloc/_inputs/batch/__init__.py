"""The forms in which `solve_many` takes its problems."""
