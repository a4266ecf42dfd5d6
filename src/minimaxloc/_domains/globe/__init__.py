"""The kinds of site on WGS84. A place is a (latitude, longitude) pair in degrees throughout.
Of `_cover` it may import `clock`, `families` and `sites`; and the layers below."""
