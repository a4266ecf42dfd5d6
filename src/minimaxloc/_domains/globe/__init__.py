"""The site domains on WGS84. A place is a (latitude, longitude) pair in degrees throughout."""
