"""Algorithm LP: fill the time before each due date, from the last one back, with the best ratios that may use it."""

import numpy as np

from libc.math cimport ldexp

from latejobs._core.heap cimport Entry, Heap, heap_pop, heap_push
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u64
from latejobs._core.wide cimport compare_products, multiply_divide


cdef struct Ratio:
    i64 w
    i64 p
    i64 job


cdef int rank_by_ratio(const i64* p, const i64* w, i64 n, i64* rank, Arena arena) except -1 nogil:
    # A merge sort on cross products, since floats cannot tell all ratios apart.
    cdef Ratio* memory = <Ratio*>arena.take(2 * n, sizeof(Ratio))
    cdef Ratio* source = memory
    cdef Ratio* target = memory + n
    cdef i64 j, run = 1, start, left, middle, right, end
    for j in range(n):
        source[j] = Ratio(w[j] if p[j] else 1, p[j], j)
    while run < n:
        start = 0
        while start < n:
            left, middle, end = start, min(start + run, n), min(start + 2 * run, n)
            right = middle
            for j in range(start, end):
                if left == middle or (
                    right < end
                    and compare_products(source[right].w, source[left].p, source[left].w, source[right].p) < 0
                ):
                    target[j] = source[right]
                    right += 1
                else:
                    target[j] = source[left]
                    left += 1
            arena.meter.tick(end - start)
            start = end
        source, target = target, source
        run *= 2
    for j in range(n):
        rank[source[j].job] = j
    arena.drop(memory)
    return 0


cdef i64 ranked_lp(
    const i64* p, const i64* d, const i64* w, const i64* rank, i64 n, i64* amount, Entry* scratch, Meter meter
) except -1 nogil:
    cdef Heap waiting = Heap(scratch, 0)
    cdef i64 k, j, time, used, part, value = 0, partial = 0
    cdef double rest = 0
    for k in range(n - 1, -1, -1):
        amount[k] = 0
        heap_push(&waiting, rank[k], k)
        time = max(0, d[k]) - (max(0, d[k - 1]) if k else 0)
        while time and waiting.size:
            j = scratch[0].item
            used = min(time, p[j] - amount[j])
            amount[j] += used
            time -= used
            if amount[j] == p[j]:
                heap_pop(&waiting)
                meter.tick(8)
    for j in range(n):
        if amount[j] == p[j]:
            value += w[j] * (d[j] >= 0)
        elif amount[j]:
            part = multiply_divide(w[j], amount[j], p[j])
            value += part
            # The remainder is below p, so arithmetic that wraps gives it exactly.
            rest += <double>(<u64>w[j] * <u64>amount[j] - <u64>part * <u64>p[j]) / p[j]
            partial += 1
    meter.tick(4 * n)
    return value + min(max(0, partial - 1), <i64>(rest + ldexp(<double>partial * partial, -50)))


cdef i64 algorithm_lp(const i64* p, const i64* d, const i64* w, i64 n, i64* amount, Arena arena) except -1 nogil:
    cdef i64* rank = <i64*>arena.take(n, sizeof(i64))
    rank_by_ratio(p, w, n, rank, arena)
    cdef Entry* scratch = <Entry*>arena.take(n, sizeof(Entry))
    cdef i64 value = ranked_lp(p, d, w, rank, n, amount, scratch, arena.meter)
    arena.drop(scratch)
    arena.drop(rank)
    return value


def solve_lp(const i64[::1] p not None, const i64[::1] d not None, const i64[::1] w not None, Meter meter=None):
    """The largest on-time weight that the LP allows, rounded down, and each job's on-time part of its duration."""
    cdef i64 n = p.shape[0], value = 0
    if not d.shape[0] == w.shape[0] == n:
        raise ValueError("the arrays differ in length")
    amounts = np.empty(n, np.int64)
    cdef i64[::1] amount = amounts
    cdef Arena arena = Arena(meter)
    if n:
        with nogil:
            value = algorithm_lp(&p[0], &d[0], &w[0], n, &amount[0], arena)
    return value, amounts
