"""The compiled modules, with stubs for those that Python calls. Their sources are in `cython/`.
They import only each other, and their stubs `_types`."""
