"""What Dask does to the order of rows, and how arguments are paired by position."""
