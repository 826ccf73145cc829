"""The best path along a chain on which the two steps of each job agree: labels that remember the running jobs."""

import numpy as np

from libc.string cimport memset

from latejobs._core.deadlines.chain cimport Chain
from latejobs._core.meter cimport Arena
from latejobs._core.typedefs cimport LIMIT, i32, i64, u8, u64

cdef enum:
    BUCKETS = 1024
    MOST_SLOTS = 1 << 16


# The words of a label follow it in memory, with a bit for each slot whose job is on time.
cdef struct Label:
    i64 score
    i64 load    # of the jobs that started after the cut, exactly
    i32 cell    # the load in the chain's tables, which may count in coarser units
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
    return (a.load > b.load) - (a.load < b.load)


cdef i64 extend(Labels labels, Move move, i64 wanted, Labels out, Label* moved) noexcept nogil:
    """Merge the labels that skip a step with those that take it, and return their number. Both lists stay sorted."""
    cdef i64 i = 0, j = 0, size = 0, cell
    cdef int order
    cdef Label* label
    while True:
        while j < labels.count:
            label = at(&labels, j)
            cell = label.cell + move.cell_shift
            if (words_of(label)[move.word] & move.bit != 0) == move.closes and 0 <= cell < move.cells:
                if label.score + move.value + move.ahead[cell] >= wanted and label.load + move.shift <= move.top:
                    copy(moved, label, labels.words)
                    moved[0] = Label(label.score + move.value, label.load + move.shift, <i32>cell, <i32>(2 * j + 1))
                    words_of(moved)[move.word] ^= move.bit
                    break
            j += 1
        while i < labels.count:
            label = at(&labels, i)
            if words_of(label)[move.word] & move.bit == 0 and label.cell < move.cells:
                if label.score + move.ahead[label.cell] >= wanted and label.load <= move.top:
                    order = compare(label, moved, labels.words) if j < labels.count else -1
                    if order > 0:
                        break
                    if order < 0:
                        copy(at(&out, size), label, labels.words)
                        at(&out, size).origin = <i32>(2 * i)
                        size += 1
                    elif label.score >= moved.score:
                        moved.score, moved.origin = label.score, <i32>(2 * i)
            i += 1
        if j == labels.count:
            return size
        copy(at(&out, size), moved, labels.words)
        size += 1
        j += 1


cdef inline i64 bound_of(const Label* label, const i64* ahead) noexcept nogil:
    return label.score + ahead[label.cell]


cdef i64 narrow(Labels* labels, const i64* ahead, i64 width, i64 wanted) noexcept nogil:
    """Keep the ``width`` labels with the best bounds, to within a bucket. Returns the best bound of the rest."""
    cdef i64 counts[BUCKETS]
    cdef i64 k, bucket, most = wanted, least = LIMIT, dropped = wanted, size = 0, edge = BUCKETS - 1
    cdef int bits = 0
    for k in range(labels.count):
        most = max(most, bound_of(at(labels, k), ahead))
        least = min(least, bound_of(at(labels, k), ahead))
    while (most - least) >> bits >= BUCKETS:
        bits += 1
    memset(counts, 0, sizeof(counts))
    for k in range(labels.count):
        counts[(bound_of(at(labels, k), ahead) - least) >> bits] += 1
    while counts[edge] < width:
        width -= counts[edge]
        edge -= 1
    for k in range(labels.count):
        bucket = (bound_of(at(labels, k), ahead) - least) >> bits
        width -= bucket == edge
        if bucket > edge or (bucket == edge and width >= 0):
            copy(at(labels, size), at(labels, k), labels.words)
            size += 1
        else:
            dropped = max(dropped, bound_of(at(labels, k), ahead))
    labels.count = size
    return dropped


def best_path(
    Chain chain not None,
    const i64[::1] shift not None,
    const i64[::1] top not None,
    const i64[::1] slot not None,
    const i64[::1] opener not None,
    i64 cut,
    i64 wanted,
    i64 width,
):
    """The best path on which every job that starts after the cut has steps that agree, if it is worth ``wanted``.

    ``shift`` and ``top`` are as the chain's, but exact. A job's two steps share a ``slot``, and the ``opener`` of the
    second is the first; both are -1 where they do not apply. About ``width`` labels are kept.

    Returns the path's worth or None, the most that a label dropped for want of width could reach (below ``wanted`` if
    none was), the flags of the steps taken if the cut is 0, and the number of labels visited.
    """
    cdef i64 steps = chain.steps, k, i, words = 1, visited = 0, dropped = wanted - 1, best = 0
    chain.check_cut(cut)
    if not shift.shape[0] == top.shape[0] == slot.shape[0] == opener.shape[0] == steps:
        raise ValueError("the arrays differ in length")
    if not 1 <= width < 2**28 or wanted < -(LIMIT // 16):
        raise ValueError("the width or the worth is out of range")
    for k in range(steps):
        if not (opener[k] >= 0) - 1 <= slot[k] < MOST_SLOTS:
            raise ValueError("a slot is out of range")
        words = max(words, slot[k] // 64 + 1)
    cdef Arena arena = Arena(chain.meter)
    cdef i64 stride = sizeof(Label) + words * sizeof(u64), capacity = chain.size[cut]
    cdef Labels labels = Labels(<char*>arena.zeros(capacity, stride), 0, words, stride)
    cdef Labels spare = Labels(<char*>arena.take(capacity, stride), 0, words, stride)
    cdef Label* moved = <Label*>arena.take(1, stride)
    cdef i32** origins = <i32**>arena.take(steps, sizeof(i32*))
    cdef Move move
    with nogil:
        for i in range(chain.size[cut]):
            at(&labels, labels.count)[0] = Label(chain.behind[chain.offset[cut] + i], 0, <i32>i, 0)
            labels.count += bound_of(at(&labels, labels.count), chain.ahead + chain.offset[cut]) >= wanted
        for k in range(cut, steps):
            if labels.count == 0:
                break
            if 2 * labels.count > capacity:
                capacity = 3 * labels.count
                labels.records = <char*>arena.resize(labels.records, capacity, stride)
                spare.records = <char*>arena.resize(spare.records, capacity, stride)
            chain.meter.tick((3 + words) * labels.count + 20)
            visited += labels.count
            move = Move(
                chain.value[k], shift[k], top[k], chain.shift[k], chain.size[k + 1],
                chain.ahead + chain.offset[k + 1], 0, 0, opener[k] >= cut,
            )
            if 0 <= opener[k] < cut:
                move.shift = 0
            elif slot[k] >= 0:
                move.word, move.bit = slot[k] // 64, <u64>1 << (slot[k] % 64)
            spare.count = extend(labels, move, wanted, spare, moved)
            labels, spare = spare, labels
            if labels.count > width + width // 4:
                dropped = max(dropped, narrow(&labels, move.ahead, width, wanted))
            if cut == 0:
                origins[k] = <i32*>arena.take(labels.count, sizeof(i32))
                for i in range(labels.count):
                    origins[k][i] = at(&labels, i).origin
        for i in range(labels.count):
            if at(&labels, i).score > at(&labels, best).score:
                best = i
    if labels.count == 0:
        return None, dropped, None, visited
    if cut:
        return at(&labels, best).score, dropped, None, visited
    flags = np.empty(steps, np.bool_)
    cdef u8[::1] taken = flags
    i = best
    for k in range(steps - 1, -1, -1):
        taken[k], i = origins[k][i] & 1, origins[k][i] >> 1
    return at(&labels, best).score, dropped, flags, visited
