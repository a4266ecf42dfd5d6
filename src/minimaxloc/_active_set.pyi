# Nothing for Python: other kernels call this module through _active_set.pxd.
