"""Grids of atoms, methods, mu and energies, from a job file to a Zarr store."""
