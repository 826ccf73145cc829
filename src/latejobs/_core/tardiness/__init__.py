"""Kernels for costs of completion time: weighted tardiness, earliness-tardiness and tables."""
