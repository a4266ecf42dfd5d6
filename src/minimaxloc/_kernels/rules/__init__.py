"""Local searches for sites under a planner's rules. It may import `cover` and `base`."""
