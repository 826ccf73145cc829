"""Kernels for release dates."""
