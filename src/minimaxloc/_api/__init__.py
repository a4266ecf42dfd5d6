"""The public functions: each has its arguments read, calls a method, and returns the result.
It may import `_cover` and the layers below."""
