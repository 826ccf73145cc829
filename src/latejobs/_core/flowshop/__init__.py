"""Kernels for the two-machine flow shop with transport times."""
