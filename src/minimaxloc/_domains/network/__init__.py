"""Sites at the nodes of a network."""
