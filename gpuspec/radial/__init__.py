"""Radial B-splines, their one- and two-electron integrals, and angular algebra."""
