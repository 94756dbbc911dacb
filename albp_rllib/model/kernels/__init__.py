"""How Numba kernels are declared, compiled and cached."""
