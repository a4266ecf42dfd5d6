"""Drezner's outer algorithms, each in a file of its name. The rest are in `_kernels/paper`."""
