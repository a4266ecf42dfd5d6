"""The one way in: `prepare` turns what a caller or a file gives into a `Problem`."""
