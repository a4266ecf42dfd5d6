"""The nearest-site problem: scans, families of sets, dominance, local search and branching.
It may import `working`, `base` and `simd`."""
