"""Benchmarks. Every published timing comes from `python -m bench`."""
