"""Iterated dynasearch (Congram, Potts & Van de Velde 2002), with the insertions of Grosso, Della Croce & Tadei 2004.

One step makes the best set of moves that do not overlap. A move swaps the two ends of a run of jobs, or takes one
end to the other.
"""

from libc.string cimport memcpy

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.tardiness.costs cimport Costs, Model, cost_at
from latejobs._core.typedefs cimport i64, u64


cdef enum:
    SWAP, TO_FRONT, TO_BACK

cdef enum:
    SWAPS_IN_A_KICK = 6
    KICKS_BEFORE_RETURN = 5


cdef struct Place:
    i64 end
    i64 cost
    i64 slopes    # the sum of the costs' slopes up to this place
    i64 advanced  # what the later places so far gain if this job leaves
    i64 gain      # the best total gain of moves before this place
    i64 start     # where the last of those moves begins, or -1 if none ends just before this place
    i64 move


cdef i64 lay_out(const Model* model, const i64* order, Place* places) noexcept nogil:
    cdef i64 k, job, time = 0, total = 0, slopes = 0
    for k in range(model.n):
        job = order[k]
        time += model.p[job]
        slopes += model.w[job] if time * model.step > model.d[job] else -model.h[job]
        places[k] = Place(time, cost_at(model, job, time), slopes, 0, 0, -1, SWAP)
        total += places[k].cost
    return total


cdef inline void consider(Place* place, i64 gain, i64 start, i64 move) noexcept nogil:
    if gain > place.gain:
        place.gain = gain
        place.start = start
        place.move = move


cdef int find_moves(const Model* shared, const i64* order, Place* places, i64 span, Meter meter) except -1 nogil:
    cdef Model model = shared[0]
    cdef i64 i, j, k, first, last, delayed, front, back, shift, gain, work
    cdef Place* best
    for j in range(model.n):
        best = &places[j + 1]
        best.gain = places[j].gain
        best.start = -1
        last = order[j]
        delayed = work = 0
        for i in range(j - 1, max(-1, j - 1 - span), -1):
            first = order[i]
            shift = model.p[last] - model.p[first]
            front = places[j].cost - cost_at(&model, last, places[i].end + shift)
            back = places[i].cost - cost_at(&model, first, places[j].end)
            delayed += places[i].cost - cost_at(&model, first, places[i].end + model.p[last])
            places[i].advanced += places[j].cost - cost_at(&model, last, places[j].end - model.p[first])
            consider(best, places[i].gain + front + delayed, i, TO_FRONT)
            consider(best, places[i].gain + back + places[i].advanced, i, TO_BACK)
            gain = places[i].gain + front + back
            # Convex costs lie above their tangents, which rules out most swaps at once.
            if model.table != NULL or gain - shift * model.step * (places[j - 1].slopes - places[i].slopes) > best.gain:
                for k in range(i + 1, j):
                    gain += places[k].cost - cost_at(&model, order[k], places[k].end + shift)
                consider(best, gain, i, SWAP)
                work += j - i
        meter.tick(work + 4 * min(j, span) + 1)
    return 0


cdef void make_moves(i64 n, i64* order, const Place* places) noexcept nogil:
    cdef i64 i, k, j = n - 1
    while j > 0:
        i = places[j + 1].start
        if i < 0:
            j -= 1
            continue
        if places[j + 1].move == SWAP:
            order[i], order[j] = order[j], order[i]
        elif places[j + 1].move == TO_FRONT:
            for k in range(j, i, -1):
                order[k], order[k - 1] = order[k - 1], order[k]
        else:
            for k in range(i, j):
                order[k], order[k + 1] = order[k + 1], order[k]
        j = i - 1


cdef inline i64 draw(u64* state, i64 count) noexcept nogil:
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return <i64>(state[0] >> 33) % count


def improve(Costs costs not None, i64[::1] sequence not None, i64 span, i64 kicks=0, u64 seed=0, Meter meter=None):
    """Descend to a local optimum, then ``kicks`` times more after random swaps. Moves reach ``span`` places.

    ``sequence`` holds the best order at all times, also when a limit stops the kernel.
    """
    cdef i64 best = costs.total(sequence), n = costs.model.n, kick, total, i, j, _
    cdef Arena arena = Arena(meter)
    cdef Place* places = <Place*>arena.take(n + 1, sizeof(Place))
    cdef i64* order = <i64*>arena.take(n, sizeof(i64))
    span = max(1, min(span, n))
    with nogil:
        for kick in range(kicks + 1):
            if kick % KICKS_BEFORE_RETURN == 0:
                memcpy(order, &sequence[0], n * sizeof(i64))
            for _ in range(SWAPS_IN_A_KICK if kick else 0):
                i = draw(&seed, n)
                j = min(n - 1, i + 1 + draw(&seed, min(span, n - i)))
                order[i], order[j] = order[j], order[i]
            while True:
                total = lay_out(&costs.model, order, places)
                if total < best:
                    best = total
                    memcpy(&sequence[0], order, n * sizeof(i64))
                find_moves(&costs.model, order, places, span, arena.meter)
                if places[n].gain == 0:
                    break
                make_moves(n, order, places)
    return best
