# Rules that the best sequence obeys, with ties broken as costs.pxd says.

from latejobs._core.tardiness.costs cimport Model, cost_at
from latejobs._core.typedefs cimport i64


cdef struct Visit:
    i64 job
    i64 end
    i64 cost


# Whether run[0:last + 1] is better with its ends swapped, or with one end taken to the other.
cdef inline bint improvable(const Model* model, const Visit* run, i64 last) noexcept nogil:
    cdef i64 k, head = run[0].job, tail = run[last].job, shift = model.p[tail] - model.p[head]
    cdef i64 kept = run[0].cost + run[last].cost
    cdef i64 head_last = cost_at(model, head, run[last].end), tail_first = cost_at(model, tail, run[0].end + shift)
    cdef i64 swapped = head_last + tail_first
    cdef i64 advanced = head_last + cost_at(model, tail, run[last].end - model.p[head])
    cdef i64 delayed = tail_first + cost_at(model, head, run[0].end + model.p[tail])
    for k in range(1, last):
        kept += run[k].cost
        swapped += cost_at(model, run[k].job, run[k].end + shift)
        advanced += cost_at(model, run[k].job, run[k].end - model.p[head])
        delayed += cost_at(model, run[k].job, run[k].end + model.p[tail])
    return min(swapped, advanced) < kept + (head > tail) or delayed < kept + (run[last - 1].job > tail)


# Job i precedes job j if i ends at this time or earlier. These are Emmons' rules (thesis, Theorem 6.1) for i < j,
# with i's completion time in place of its latest one. For other costs, only identical jobs are ordered.
cdef inline i64 precedes_until(const Model* model, i64 i, i64 j) noexcept nogil:
    cdef i64 until = model.d[j]
    if i >= j or model.d[i] > until or model.table != NULL:
        return -1
    if not model.regular:
        if model.p[i] == model.p[j] and model.d[i] == until and model.w[i] == model.w[j] and model.h[i] == model.h[j]:
            return model.horizon
        return -1
    if model.w[j] == 0 or until >= model.horizon * model.step:
        return model.horizon
    if model.w[i] >= model.w[j]:
        if model.p[i] <= model.p[j]:
            return model.horizon
        # Up to here, moving j to just after i costs j no more than i gains.
        until += model.p[j] * model.step * model.w[i] // model.w[j]
    return min(model.horizon, until // model.step) if until >= 0 else -1


# Job i precedes job j if j ends at this time or later. This is the rest of Emmons' rule (a): both jobs are then
# late in either place, so a swap gains something. Job i must have a positive duration.
cdef inline i64 precedes_since(const Model* model, i64 i, i64 j) noexcept nogil:
    if model.regular and model.p[i] <= model.p[j] and model.w[i] >= model.w[j]:
        if model.w[i] > model.w[j] or (model.p[i] < model.p[j] and model.w[i] > 0):
            return min(model.horizon, max(model.d[i], model.d[j], 0) // model.step) + 1
    return model.horizon + 1
