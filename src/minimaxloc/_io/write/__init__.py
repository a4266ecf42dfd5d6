"""One file per output, and the replacing of all output files or none."""
