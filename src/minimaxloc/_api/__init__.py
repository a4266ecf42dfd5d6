"""The public functions: each has its arguments read, calls a method, and returns the result.
It may import `_spaces` and the layers below."""
