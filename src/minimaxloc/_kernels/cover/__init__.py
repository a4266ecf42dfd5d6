"""The nearest-site problem: distances, traversals, families of sets, and searches among those.
It may import `working`, `base` and `simd`."""
