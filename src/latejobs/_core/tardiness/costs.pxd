# What each job costs at each completion time, on a machine that never idles.
#
# Costs are never negative, and those of distinct jobs, at any times from 0 to the horizon, total at most 2^62.
#
# Ties. Of two sequences of equal cost, the better is the one with the higher job index at the last place where they
# differ. Every dominance rule of `auto` discards only sequences that are not the best in this order, so the rules
# can be combined freely.

cimport cython

from latejobs._core.typedefs cimport i64


cdef struct Model:
    i64 n
    i64 horizon       # the sum of p
    i64 step          # due dates count time in units this many times finer than p and the horizon do
    bint regular      # weighted tardiness alone
    const i64* p
    const i64* d
    const i64* w
    const i64* h
    const i64* table  # NULL, or n rows of horizon + 1 costs that replace d, w and h


@cython.final
cdef class Costs:
    cdef Model model
    cdef readonly object p, d, w, h, table


cdef inline i64 cost_at(const Model* model, i64 job, i64 time) noexcept nogil:
    if model.table != NULL:
        return model.table[job * (model.horizon + 1) + time]
    cdef i64 late = time * model.step - model.d[job]
    return max(model.w[job] * late, -model.h[job] * late)


# Whether exchanging two adjacent jobs, of which `second` ends at `end`, gives a better sequence.
cdef inline bint exchange_is_better(const Model* model, i64 first, i64 second, i64 end) noexcept nogil:
    cdef i64 kept = cost_at(model, first, end - model.p[second]) + cost_at(model, second, end)
    return cost_at(model, second, end - model.p[first]) + cost_at(model, first, end) < kept + (first > second)
