"""Drezner's outer algorithms, each in a file of its name. The rest are in `_kernels/paper`.
It may import `_methods`, which solves their subproblems, and the layers below."""
