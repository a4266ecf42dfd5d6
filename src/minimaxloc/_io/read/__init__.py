"""From a file to a dataset: `opening` finds the format, and `reading` runs the steps after it."""
