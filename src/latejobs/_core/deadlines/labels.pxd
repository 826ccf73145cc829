# Sorted lists of partial paths along a chain. A label remembers which of the running jobs are on time.

from latejobs._core.typedefs cimport i32, i64, u64


# The words of a label follow it in memory, with a bit for each slot whose job is on time.
cdef struct Label:
    i64 score
    i64 load    # of the jobs that started after the cut, exactly
    i32 cell    # the load in the chain's tables, which may count in coarser units
    i32 older   # the part of `cell` that comes from jobs that started before the cut
    i32 origin  # twice its parent's place, plus 1 if the step was taken


cdef struct Labels:
    char* records
    i64 count
    i64 words
    i64 stride


cdef struct Move:
    i64 value
    i64 shift
    i64 top
    i64 cell_shift
    i64 cells
    i64 older_shift
    i64 older_top
    const i64* ahead
    i64 word
    u64 bit      # 0 if the job is not remembered
    bint closes  # only labels with the bit take the step


cdef inline Label* at(const Labels* labels, i64 k) noexcept nogil:
    return <Label*>(labels.records + k * labels.stride)


cdef inline u64* words_of(const Label* label) noexcept nogil:
    return <u64*>(label + 1)


cdef inline void copy(Label* target, const Label* source, i64 words) noexcept nogil:
    cdef i64 k
    target[0] = source[0]
    words_of(target)[0] = words_of(source)[0]
    for k in range(1, words):
        words_of(target)[k] = words_of(source)[k]


cdef inline int compare(const Label* a, const Label* b, i64 words) noexcept nogil:
    cdef i64 k
    for k in range(words):
        if words_of(a)[k] != words_of(b)[k]:
            return -1 if words_of(a)[k] < words_of(b)[k] else 1
    if a.cell != b.cell:
        return -1 if a.cell < b.cell else 1
    if a.older != b.older:
        return -1 if a.older < b.older else 1
    return (a.load > b.load) - (a.load < b.load)


cdef inline i64 bound_of(const Label* label, const i64* ahead) noexcept nogil:
    return label.score + ahead[label.cell]


# Write to `out` the labels that skip a step and those that take it, and return their number. `moved` is scratch.
cdef i64 extend(Labels labels, Move move, i64 wanted, Labels out, Label* moved) noexcept nogil
# Keep the `width` labels with the best bounds, to within a bucket. Returns the best bound of the rest.
cdef i64 narrow(Labels* labels, const i64* ahead, i64 width, i64 wanted) noexcept nogil
# In a list of `limits`, a score is the most that the rest of a path from that state can be worth.
# Drop the labels that their limit keeps below `wanted`.
cdef void prune(Labels* labels, Labels limits, i64 wanted) noexcept nogil
# Write to `out` the limits that follow if no path through `labels` is worth over `most`, with the old ones.
cdef i64 learn(Labels labels, i64 most, Labels limits, Labels out) noexcept nogil
