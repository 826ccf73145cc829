"""The Lawler-Moore recursion, vectorised, with one bit for each decision."""

import numpy as np

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u8, u16, u32, u64


cdef extern from "due_dates/dplm_rows.h" nogil:
    ctypedef void (*Row "lj_row")(void* values, i64 low, i64 high, i64 p, i64 w, u64* bits) noexcept nogil
    int best_path "lj_best_path"()
    Row choose_row "lj_choose_row"(int path, int log_bytes)

ctypedef fused Value:
    u8
    u16
    u32
    u64

cdef enum:
    CHUNK = 1024  # words between two ticks


# The times at which one job's values can still matter, and where its decisions are stored.
cdef struct Span:
    i64 low
    i64 high
    i64 offset


cdef struct Table:
    const i64* p
    const i64* d
    const i64* w
    Span* spans
    void* values
    int log_bytes
    Row row
    u64* bits


cdef inline i64 words(Span span) noexcept nogil:
    return (span.high >> 6) - (span.low >> 6) + 1


cdef i64 recurse(Value* value, Table* table, i64 first, i64 end, Meter meter) except -1 nogil:
    """Run jobs [0, end), and store the decisions from job ``first`` on. value[t] is the best weight within time t."""
    cdef u64 unused[CHUNK]
    cdef i64 j, t, p, top = 0, low, high, start, stop
    cdef Span span
    cdef u64* bits
    cdef u64* target
    cdef u64 taken
    cdef Value with_job, last
    value[0] = 0
    for j in range(end):
        span, p = table.spans[j], table.p[j]
        # Cells up to the end of the top word are set too, since the row functions read whole words.
        last, start = value[top], top + 1
        while start <= span.high | 63:
            stop = min(start + 64 * CHUNK, (span.high | 63) + 1)
            for t in range(start, stop):
                value[t] = last
            meter.tick((stop - start) >> 3)
            start = stop
        top = span.high
        if p > min(top, table.d[j]):
            continue
        bits = table.bits + span.offset if j >= first else NULL
        low, high = max(span.low >> 6, (p + 63) >> 6), (top >> 6) + 1
        while high > low:
            start = max(low, high - CHUNK)
            target = &unused[0] if bits == NULL else bits + (start - (span.low >> 6))
            table.row(value, start, high, p, table.w[j], target)
            meter.tick(4 * (high - start))
            high = start
        if p & 63 and p >> 6 >= span.low >> 6:  # the word in which the job begins to fit
            taken = 0
            for t in range(min(p | 63, top), p - 1, -1):
                with_job = <Value>(value[t - p] + table.w[j])
                taken |= <u64>(with_job > value[t]) << (t & 63)
                value[t] = max(value[t], with_job)
            if bits != NULL:
                bits[(p >> 6) - (span.low >> 6)] = taken
    return value[top]


cdef i64 fill(Table* table, i64 first, i64 end, Meter meter) except -1 nogil:
    if table.log_bytes == 0:
        return recurse(<u8*>table.values, table, first, end, meter)
    if table.log_bytes == 1:
        return recurse(<u16*>table.values, table, first, end, meter)
    if table.log_bytes == 2:
        return recurse(<u32*>table.values, table, first, end, meter)
    return recurse(<u64*>table.values, table, first, end, meter)


cdef void plan(Table* table, i64 end, i64 time) noexcept nogil:
    """Find the spans from which jobs [0, end) can come to ``time``."""
    cdef i64 j, work = 0, low = time
    for j in range(end):
        work += table.p[j]
        table.spans[j].high = max(0, min(work, table.d[j], time))
    for j in range(end - 1, -1, -1):
        table.spans[j].low = low = min(low, table.spans[j].high)
        low = max(0, low - table.p[j])


cdef i64 dplm(
    const i64* p, const i64* d, const i64* w, i64 n, u8* on_time, Arena arena, int path=2
) except -1 nogil:
    if n <= 0:
        return 0
    cdef Table table = Table(p, d, w, NULL, NULL, 0, NULL, NULL)
    cdef i64 j, weight = 0, best = -1, end = n, first, time = max(0, d[n - 1]), size, room, place
    for j in range(n):
        weight += w[j]
    while table.log_bytes < 3 and weight >> (8 << table.log_bytes):
        table.log_bytes += 1
    table.row = choose_row(max(0, min(path, best_path())), table.log_bytes)
    table.spans = <Span*>arena.take(n, sizeof(Span))
    plan(&table, n, time)
    cdef char* memory = <char*>arena.take(table.spans[n - 1].high + 128, 1 << table.log_bytes)
    table.values = memory + (-<size_t>memory & 63)
    if on_time == NULL:
        best, end = fill(&table, n, n, arena.meter), 0

    # Keep the decisions of as many last jobs as memory allows, trace them back, and run the others again.
    while end:
        room, size, first = (arena.meter.memory_limit - arena.meter.memory_used) // 8, 0, end
        while first and (first == end or size + words(table.spans[first - 1]) <= room):
            first -= 1
            table.spans[first].offset = size
            size += words(table.spans[first])
        table.bits = <u64*>arena.take(size, sizeof(u64))
        best = max(best, fill(&table, first, end, arena.meter))
        for j in range(end - 1, first - 1, -1):
            time = min(time, table.spans[j].high)
            place = table.spans[j].offset + (time >> 6) - (table.spans[j].low >> 6)
            on_time[j] = p[j] <= min(time, d[j]) and table.bits[place] >> (time & 63) & 1
            time -= p[j] * on_time[j]
        arena.drop(table.bits)
        end = first
        plan(&table, end, time)
    arena.drop(memory)
    arena.drop(table.spans)
    return best


def paths():
    """The instruction sets that this processor can run, slowest first."""
    return ("portable", "avx2", "avx512")[:best_path() + 1]


def heaviest_on_time(
    const i64[::1] p not None, const i64[::1] d not None, const i64[::1] w not None, Meter meter=None, path=None
):
    """The on-time flags of a best schedule. The due dates must be sorted."""
    cdef i64 n = p.shape[0], j
    cdef int level = best_path() if path is None else paths().index(path)
    if not d.shape[0] == w.shape[0] == n:
        raise ValueError("the arrays differ in length")
    for j in range(n):
        if p[j] < 0 or w[j] < 0 or d[j] < d[max(j - 1, 0)]:
            raise ValueError("the due dates must be sorted, and durations and weights must not be negative")
    flags = np.empty(n, np.bool_)
    cdef u8[::1] on_time = flags
    cdef Arena arena = Arena(meter)
    if n:
        with nogil:
            dplm(&p[0], &d[0], &w[0], n, &on_time[0], arena, level)
    return flags
