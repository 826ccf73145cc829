"""Hard deadlines: 1|d̄|ΣwU."""

from latejobs.solvers.method import Method

METHODS: tuple[Method, ...] = ()
