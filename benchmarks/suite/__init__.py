"""The comparison with other tools. `benchmarks/run.py` runs it."""
