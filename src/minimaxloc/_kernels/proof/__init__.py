"""The pool of rows that a solver works on, its answer, and the proof of that.
It may import `base` and `simd`."""
