"""Atoms, methods, functionals and the self-consistent field."""
