"""Particle-hole response in jj coupling: the relativistic RPA and TDLDA."""
