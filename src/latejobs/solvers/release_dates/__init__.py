"""Release dates: 1|r|ΣwU, alone or with deadlines."""

from latejobs.solvers.method import Method
from latejobs.solvers.release_dates import auto

METHODS: tuple[Method, ...] = (
    Method("auto", auto.auto, "Labels on the master sequence, and a window ILP", release_dates=True, deadlines=True),
)
