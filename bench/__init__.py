"""Benchmarks. Run each from the root of the project, as ``python -m bench.NAME``."""
