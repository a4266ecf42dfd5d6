"""The default algorithms: the outer loop, batches, and the search of the globe."""
