"""What Dask does to the order of rows, and so which arguments can be paired by position.
Of `_inputs` it may import only `libraries`."""
