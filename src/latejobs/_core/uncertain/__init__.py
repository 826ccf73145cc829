"""Kernels for the optimality box."""
