"""Kernels for reading files."""
