"""Read a road network, and points that go by its nodes. `reading.py` is the way in."""
