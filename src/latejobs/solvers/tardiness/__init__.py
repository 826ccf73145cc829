"""Weighted tardiness and earliness-tardiness."""

from latejobs.solvers.method import Method

METHODS: tuple[Method, ...] = ()
