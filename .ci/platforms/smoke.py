"""Solve on each route through the kernels, and recompute the proofs in NumPy."""

import sys

import numpy as np

import minimaxloc as ml

assert ml.__file__.startswith(sys.prefix), ml.__file__
assert sys.argv[1:] in ([], [ml.simd_path()]), ml.simd_path()
rng = np.random.default_rng(0)
for m, n, k in [(50, 2, 1), (100_000, 2, 1), (1000, 3, 1), (500, 17, 1), (200, 2, 3)]:
    problem = rng.normal(size=(m, n)), rng.uniform(1, 2, (m, k)), rng.random(m)
    assert ml.verify(ml.solve(*problem), *problem).ok, (m, n, k)
batch = rng.normal(size=(20, 30, 2)).astype(np.float32)
assert all(ml.verify(*pair).ok for pair in zip(ml.solve_many(batch), batch, strict=True))
print(f"solved on Python {sys.version.split()[0]}, NumPy {np.__version__}, {ml.simd_path()}")
