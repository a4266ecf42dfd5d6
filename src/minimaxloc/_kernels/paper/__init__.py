"""Drezner's two- and three-point algorithms, each in a file of its name. It may import `base`."""
