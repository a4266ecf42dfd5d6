"""The results whose sites are latitudes and longitudes.
It may import the modules beside it."""
