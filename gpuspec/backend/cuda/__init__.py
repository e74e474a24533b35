"""The backend on CuPy arrays, and the launchers of the kernels in `kernels/`."""
