"""Kernels for integer programs, binary tables and degree sequences."""
