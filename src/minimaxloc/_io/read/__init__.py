"""One file per format. Each makes a table, and `reading` makes a dataset of that.
It may import `table` and the modules beside it, and not `write`."""
