"""Weighted distance sums, and the pass over all rows. It may import `base` and `simd`."""
