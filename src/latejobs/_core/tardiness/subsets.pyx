"""Recursions over sets of jobs: Held & Karp's (thesis §5.3.1), Schrage & Baker's (§6.3.2) and Lawler's (§6.3.3).

In ``precedes``, entry [i, j] is set if job i must precede job j. The relation is transitive.
"""

import numpy as np

from libc.stdint cimport INT32_MAX, INT64_MAX
from libc.string cimport memcpy

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.tardiness.costs cimport Costs, Model, cost_at
from latejobs._core.typedefs cimport LIMIT, i32, i64, u8, u64


cdef inline bint has(const u64* bits, i64 job) noexcept nogil:
    return bits[job >> 6] >> (job & 63) & 1


cdef inline void flip(u64* bits, i64 job) noexcept nogil:
    bits[job >> 6] ^= <u64>1 << (job & 63)


cdef inline bint meets(const u64* some, const u64* others, i64 words) noexcept nogil:
    cdef i64 k
    for k in range(words):
        if some[k] & others[k]:
            return True
    return False


cdef u64* successor_sets(const u8[:, ::1] precedes, const i64[::1] order, Arena arena) except NULL:
    """For each place in ``order``, the places of that job's successors."""
    cdef i64 i, j, n = order.shape[0], words = n // 64 + 1
    if not precedes.shape[0] == precedes.shape[1] == n:
        raise ValueError("the matrix must have a row and a column for each job")
    cdef u64* sets = <u64*>arena.zeros(n, words * sizeof(u64))
    with nogil:
        for i in range(n):
            for j in range(n):
                if precedes[order[i], order[j]]:
                    flip(sets + i * words, j)
            arena.meter.tick(n)
    return sets


def schrage_baker(
    Costs costs not None, const u8[:, ::1] precedes not None, const i64[::1] order not None, stats, Meter meter=None
):
    """An optimal sequence, by the forward recursion. ``order`` obeys the precedences.

    Without any, the labels are the powers of 2, and this is Held & Karp's recursion.
    """
    costs.total(order)
    cdef Model model = costs.model
    cdef Arena arena = Arena(meter)
    cdef i64 n = model.n, words = n // 64 + 1, i, j, address = 0, time = 0, states = 0, cost
    cdef u64* successors = successor_sets(precedes, order, arena)
    cdef u64* done = <u64*>arena.zeros(words, sizeof(u64))
    cdef i64* label = <i64*>arena.take(n, sizeof(i64))
    cdef i64[::1] sequence = np.empty(n, np.int64)
    for j in range(n):
        label[j] = 1
        for i in range(j):
            if has(successors + j * words, i):
                raise ValueError("the order breaks a precedence")
            label[j] += 0 if has(successors + i * words, j) else label[i]
        address += label[j]
        arena.meter.tick(4 * j)
        if address > LIMIT // 4:
            raise MemoryError("the labels add up to more than 2^60")
    stats["labels"] = address
    cdef i64* least = <i64*>arena.take(address + 1, sizeof(i64))
    with nogil:
        least[0] = address = 0
        while True:
            # The next set in lexicographic order: add the first job missing, and drop the earlier ones not needed.
            j = 0
            while j < n and has(done, j):
                j += 1
            if j == n:
                break
            for i in range(j, -1, -1):
                if i == j or not meets(successors + i * words, done, words):
                    flip(done, i)
                    address += label[i] if i == j else -label[i]
                    time += model.p[order[i]] if i == j else -model.p[order[i]]
            least[address] = INT64_MAX
            for i in range(n):
                if has(done, i) and not meets(successors + i * words, done, words):
                    cost = cost_at(&model, order[i], time)
                    least[address] = min(least[address], least[address - label[i]] + cost)
                    if cost == 0 and model.regular:  # Elmaghraby's lemma
                        break
            states += 1
            arena.meter.tick(2 * n * words + 100)  # the set may be the first on its page of memory
        for j in range(n - 1, -1, -1):
            for i in range(n):
                if has(done, i) and not meets(successors + i * words, done, words):
                    if least[address] >= least[address - label[i]] + cost_at(&model, order[i], time):
                        break
            sequence[j] = order[i]
            flip(done, i)
            address -= label[i]
            time -= model.p[order[i]]
            arena.meter.tick(n * words)
    stats["states"] = states
    return np.asarray(sequence)


cdef struct Step:
    i32 parent  # a place in the previous layer
    i32 job


# The jobs that are left to do first, as bits after this header, and the least cost of the others.
cdef struct State:
    i64 cost
    i64 time
    i64 forced  # the job that Elmaghraby's lemma puts last, or -1
    Step step


cdef struct Layer:
    char* states
    i64 size
    i64 room


cdef inline u64* jobs_left(State* state) noexcept nogil:
    return <u64*>(state + 1)


cdef inline int compare(State* one, State* other, i64 words) noexcept nogil:
    cdef i64 k
    for k in range(words - 1, -1, -1):
        if jobs_left(one)[k] != jobs_left(other)[k]:
            return -1 if jobs_left(one)[k] < jobs_left(other)[k] else 1
    return 0


cdef inline int append(Layer* layer, const State* state, i64 stride, Arena arena) except -1 nogil:
    if layer.size == layer.room:
        if layer.room > INT32_MAX // 2:
            with gil:
                raise MemoryError("a layer has outgrown its 32-bit indices")
        layer.states = <char*>arena.resize(layer.states, layer.room + layer.room // 2 + 8, stride)
        layer.room += layer.room // 2 + 8
    memcpy(layer.states + layer.size * stride, state, stride)
    layer.size += 1
    return arena.meter.tick(stride // 8)


cdef inline i64 free_job(const Model* model, State* state) noexcept nogil:
    cdef i64 job = model.n - 1
    while job >= 0 and not has(jobs_left(state), job):
        job -= 1
    return job if job >= 0 and model.regular and cost_at(model, job, state.time) == 0 else -1


def lawler(Costs costs not None, const u8[:, ::1] precedes not None, stats, Meter meter=None):
    """An optimal sequence, by the backward recursion over sorted lists of the sets of each size.

    The precedences must be ones that the best sequence obeys.
    """
    cdef Model model = costs.model
    cdef Arena arena = Arena(meter)
    cdef i64 n = model.n, words = n // 64 + 1, stride = sizeof(State) + words * sizeof(u64), size, job, k, passed
    cdef i64[::1] sequence = np.arange(n)
    cdef u64* successors = successor_sets(precedes, sequence, arena)
    cdef Step** trail = <Step**>arena.take(n, sizeof(Step*))
    cdef State* new = <State*>arena.zeros(1, stride)
    cdef State* old
    cdef Layer layer = Layer(NULL, 0, 0), following = layer, merged = layer
    for job in range(n):
        flip(jobs_left(new), job)
    new.time = model.horizon
    append(&layer, new, stride, arena)
    stats["states"] = 0
    for size in range(n):
        with nogil:
            for k in range(layer.size):
                old = <State*>(layer.states + k * stride)
                old.forced = free_job(&model, old)
                arena.meter.tick(size + 1)
            following.size = 0
            for job in range(n):
                merged.size = passed = 0
                for k in range(layer.size):
                    old = <State*>(layer.states + k * stride)
                    arena.meter.tick(words + 1)
                    if not has(jobs_left(old), job) or 0 <= old.forced != job:
                        continue
                    if meets(successors + job * words, jobs_left(old), words):
                        continue
                    memcpy(new, old, stride)
                    flip(jobs_left(new), job)
                    new.cost += cost_at(&model, job, old.time)
                    new.time -= model.p[job]
                    new.step = Step(<i32>k, <i32>job)
                    while passed < following.size:
                        old = <State*>(following.states + passed * stride)
                        if compare(old, new, words) > 0:
                            break
                        passed += 1
                        if compare(old, new, words) < 0:
                            append(&merged, old, stride, arena)
                        elif old.cost < new.cost:
                            new[0] = old[0]
                    append(&merged, new, stride, arena)
                if merged.size:
                    for k in range(passed, following.size):
                        append(&merged, <State*>(following.states + k * stride), stride, arena)
                    following, merged = merged, following
            layer, following = following, layer
            trail[size] = <Step*>arena.take(layer.size, sizeof(Step))
            for k in range(layer.size):
                trail[size][k] = (<State*>(layer.states + k * stride)).step
                arena.meter.tick(2)
        if layer.size == 0:
            raise ValueError("no sequence obeys the precedences")
        stats["states"] += layer.size
    k = 0
    for size in range(n - 1, -1, -1):
        sequence[n - 1 - size] = trail[size][k].job
        k = trail[size][k].parent
    return np.asarray(sequence)
