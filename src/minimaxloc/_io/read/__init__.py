"""From a file to a dataset: `opening` finds the format, and `reading` runs the steps after it.
It may import `table` and the modules beside it, and not `write`."""
