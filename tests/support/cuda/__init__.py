"""Running the CUDA backend without a GPU: an emulator, a stand-in for CuPy, and NVRTC."""
