"""Which jobs most likely differ from the LP's choice in a best schedule."""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from latejobs._core.due_dates.prices cimport Prices
from latejobs._core.meter cimport Arena
from latejobs._core.typedefs cimport i32, i64, u32, u64


cdef struct Kind:
    u32 tag
    u32 seen


cdef enum:
    MOST_KIND_BITS = 14
    DROPPED_BITS = 21  # leaves a float's exponent and two more bits
    LEVELS = 1 << (31 - DROPPED_BITS)


cdef inline u32 copies_seen(Kind* kinds, int bits, i64 p, i64 w, i64 block) noexcept nogil:
    """How many equal jobs of this block came before. A clash in the table only restarts the count."""
    cdef u64 mixed = ((<u64>p * 0x9E3779B97F4A7C15ULL + <u64>w) * 0xC2B2AE3D27D4EB4FULL + <u64>block)
    mixed = (mixed ^ mixed >> 29) * 0x9E3779B97F4A7C15ULL
    cdef Kind* kind = kinds + (mixed >> (64 - bits))
    kind.seen = (kind.seen + 1) * (kind.tag == <u32>mixed)
    kind.tag = <u32>mixed
    return kind.seen


cdef int rate_jobs(Prices prices, float* urgency, Arena arena) except -1 nogil:
    # The rating is |c| times the number of jobs that could stand in for this one: its whole block of equal price,
    # or only its neighbours when it lies beside a tight due date. Further copies of one job wait, so that the core
    # has many different durations.
    cdef i64 n = prices.n, j, first, last, work = 0, group_end, group_size = 0, copies, samples = min(n, 1024)
    cdef const i64* p = prices.p
    cdef const i64* d = prices.d
    cdef double typical = 0, per_job, distance = 0, rivals, wait
    cdef int bits = 4
    while bits < MOST_KIND_BITS and 1 << bits < 2 * n:
        bits += 1
    cdef Kind* kinds = <Kind*>arena.zeros(1 << bits, sizeof(Kind))
    for first in range(samples):
        j = first * n // samples
        typical += min(prices.cost(j), <double>prices.w[j])
        work += p[j]
    per_job = samples / <double>work
    typical = typical / samples / 256 + 1e-6

    first = 0
    while first < n:
        last = first + 1
        while last < n and prices.price[last] == prices.price[first]:
            last += 1
        # Of equal jobs, the earliest is the best one to give up, and the latest the best one to add.
        for j in range(first, last):
            urgency[j] = copies_seen(kinds, bits, p[j], prices.w[j], 4 * first + prices.chosen[j])
        group_end = last
        for j in range(last - 1, first - 1, -1):
            if j < group_end:
                group_end = j
                while group_end > first and d[group_end - 1] == d[j]:
                    group_end -= 1
                group_size = j + 1 - group_end
                distance = prices.slack[j] * per_job
            copies = copies_seen(kinds, bits, p[j], prices.w[j], 4 * first + 2 + prices.chosen[j])
            copies += (<i64>urgency[j] - copies) * prices.chosen[j]
            rivals = min(<double>(last - first), group_size + distance * distance)
            wait = copies * copies + 1e-3 * (1 + (j * 40503 & 1023))  # the last term scatters ties
            urgency[j] = <float>min((prices.cost(j) * (1 + copies) + typical * wait) * rivals, 1e37)
        first = last
    arena.drop(kinds)
    return prices.meter.tick(2 * n)


cdef float urgency_limit(const float* urgency, i64 n, i64 wanted, i64* count) noexcept nogil:
    cdef i32 tally[LEVELS]
    cdef i64 j
    cdef u32 bits, level = 0
    cdef float limit = INFINITY
    memset(tally, 0, sizeof(tally))
    for j in range(n):
        memcpy(&bits, urgency + j, 4)
        tally[bits >> DROPPED_BITS] += 1
    count[0] = 0
    while count[0] < min(wanted, n):
        count[0] += tally[level]
        level += 1
    bits = level << DROPPED_BITS
    memcpy(&limit, &bits, 4)
    return limit
