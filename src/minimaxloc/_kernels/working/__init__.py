"""The working-set solver as Python calls it, for one problem or a batch.
It may import `one`, `several`, `proof`, `scan`, `base` and `simd`."""
