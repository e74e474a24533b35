"""Configuration interaction of two electrons, with the continuum of one of them."""
