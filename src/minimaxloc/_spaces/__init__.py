"""The plane and the globe behind one interface, so that the layers above need not know which.
It may import `_paper` and the layers below."""
