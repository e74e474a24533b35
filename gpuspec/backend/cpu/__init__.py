"""The CPU backend: NumPy, LAPACK and numba kernels."""
