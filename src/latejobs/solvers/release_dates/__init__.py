"""Release dates: 1|r|ΣwU, alone or with deadlines."""

from latejobs.solvers.method import Method

METHODS: tuple[Method, ...] = ()
