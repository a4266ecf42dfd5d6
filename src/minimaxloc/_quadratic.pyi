# Nothing for Python: other kernels call this module through _quadratic.pxd.
