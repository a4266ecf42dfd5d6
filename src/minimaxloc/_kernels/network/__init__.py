"""Networks: shortest paths, farthest-first along them, and a table of their lengths.
It may import `cover` and `base`."""
