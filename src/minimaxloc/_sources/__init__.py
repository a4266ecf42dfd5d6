"""Whatever can be scanned: arrays and memory maps, on one thread or several, and Dask's blocks.
It may import `_inputs` and the layers below."""
