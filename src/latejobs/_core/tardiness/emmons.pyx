"""The precedence graph of Emmons' rules (thesis §6.2)."""

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.tardiness.costs cimport Costs, Model
from latejobs._core.tardiness.dominance cimport precedes_since, precedes_until
from latejobs._core.typedefs cimport i64, u8


def add_precedences(Costs costs not None, u8[:, ::1] precedes not None, Meter meter=None):
    """Fill an empty square matrix with a transitive relation that the best sequence obeys. Durations are positive."""
    cdef Model model = costs.model
    cdef i64 n = model.n, i, j, early, late
    cdef bint added = True
    if not precedes.shape[0] == precedes.shape[1] == n or costs.p.min() < 1:
        raise ValueError("the matrix must have a row and a column for each job, and durations must be positive")
    cdef Arena arena = Arena(meter)
    cdef i64* earliest = <i64*>arena.take(n, sizeof(i64))
    cdef i64* latest = <i64*>arena.take(n, sizeof(i64))
    with nogil:
        for i in range(n):
            earliest[i], latest[i] = model.p[i], model.horizon
        while added:
            added = False
            for i in range(n):
                for j in range(n):
                    arena.meter.tick(5)
                    if i == j or precedes[i, j] or precedes[j, i]:
                        continue
                    if latest[i] > precedes_until(&model, i, j) and earliest[j] < precedes_since(&model, i, j):
                        continue
                    added = True
                    for early in range(n):
                        arena.meter.tick(8)
                        if (early == i or precedes[early, i]) and not precedes[early, j]:
                            for late in range(n):
                                if (late == j or precedes[j, late]) and not precedes[early, late]:
                                    precedes[early, late] = 1
                                    earliest[late] += model.p[early]
                                    latest[early] -= model.p[late]
                            arena.meter.tick(n)
