# Nothing for Python: other kernels call this module through _smooth.pxd.
