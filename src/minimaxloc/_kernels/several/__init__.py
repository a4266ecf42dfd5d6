"""The solvers for several facilities. It may import `proof`, `scan`, `base` and `simd`."""
