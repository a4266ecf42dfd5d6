"""Memory, signals, views of arrays, and small linear algebra. It may import `simd`."""
