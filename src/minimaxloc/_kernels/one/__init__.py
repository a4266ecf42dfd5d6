"""The solvers for one facility. It may import `proof`, `scan`, `base` and `simd`."""
