"""The results whose sites are latitudes and longitudes."""
