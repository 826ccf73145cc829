"""Kernels for jobs with due dates only."""
