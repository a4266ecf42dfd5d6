"""Site domains: where new sites may stand in each space, and what the search asks about them."""
