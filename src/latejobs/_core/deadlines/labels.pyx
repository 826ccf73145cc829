"""Operations on sorted lists of labels. labels.pxd describes them."""

from libc.string cimport memset

from latejobs._core.typedefs cimport LIMIT, i32, i64

cdef enum:
    BUCKETS = 1024


cdef i64 extend(Labels labels, Move move, i64 wanted, Labels out, Label* moved) noexcept nogil:
    cdef i64 i = 0, j = 0, size = 0, cell, older, score, load
    cdef int order
    cdef Label* label
    while True:
        while j < labels.count:
            label = at(&labels, j)
            cell, older = label.cell + move.cell_shift, label.older + move.older_shift
            if (words_of(label)[move.word] & move.bit != 0) == move.closes and 0 <= cell < move.cells:
                score, load = label.score + move.value, label.load + move.shift
                if score + move.ahead[cell] >= wanted and load <= move.top and 0 <= older <= move.older_top:
                    copy(moved, label, labels.words)
                    moved[0] = Label(score, load, <i32>cell, <i32>older, <i32>(2 * j + 1))
                    words_of(moved)[move.word] ^= move.bit
                    break
            j += 1
        while i < labels.count:
            label = at(&labels, i)
            if words_of(label)[move.word] & move.bit == 0 and label.cell < move.cells and label.older <= move.older_top:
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


cdef i64 narrow(Labels* labels, const i64* ahead, i64 width, i64 wanted) noexcept nogil:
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


cdef void prune(Labels* labels, Labels limits, i64 wanted) noexcept nogil:
    cdef i64 i, k = 0, size = 0
    cdef Label* label
    for i in range(labels.count):
        label = at(labels, i)
        while k < limits.count and compare(at(&limits, k), label, labels.words) < 0:
            k += 1
        if k < limits.count and compare(at(&limits, k), label, labels.words) == 0:
            if label.score + at(&limits, k).score < wanted:
                continue
        copy(at(labels, size), label, labels.words)
        size += 1
    labels.count = size


cdef i64 learn(Labels labels, i64 most, Labels limits, Labels out) noexcept nogil:
    cdef i64 i = 0, k = 0, size = 0
    cdef int order
    while i < labels.count or k < limits.count:
        if i < labels.count and k < limits.count:
            order = compare(at(&labels, i), at(&limits, k), labels.words)
        else:
            order = -1 if i < labels.count else 1
        copy(at(&out, size), at(&labels, i) if order < 0 else at(&limits, k), labels.words)
        if order < 0 or (order == 0 and most - at(&labels, i).score < at(&limits, k).score):
            at(&out, size).score = most - at(&labels, i).score
        i, k, size = i + (order <= 0), k + (order >= 0), size + 1
    return size
