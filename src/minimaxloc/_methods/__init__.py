"""The default algorithms: the outer loop, batches, and the search of the globe.
It may import `_sources` and the layers below."""
