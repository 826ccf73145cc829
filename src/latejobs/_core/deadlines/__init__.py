"""Kernels for hard deadlines, which make the problem a knapsack on a path."""
