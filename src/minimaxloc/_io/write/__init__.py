"""One file per output, and the replacing of all output files or none.
It may import `table` and the modules beside it, and not `read`."""
