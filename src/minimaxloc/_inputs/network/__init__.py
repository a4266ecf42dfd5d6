"""A network from other libraries' objects, and the nodes that labels and places stand for."""
