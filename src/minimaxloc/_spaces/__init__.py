"""The plane, the globe and matrices behind one interface, so that no layer above asks which."""
