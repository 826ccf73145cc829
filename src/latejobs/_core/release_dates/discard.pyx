"""Two methods that add jobs one by one and discard some: Kise's, and heuristic H (Abdul-Razaq 1987, §4.2)."""

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport indices, items, to_array
from latejobs._core.typedefs cimport LIMIT, i64, u8


cdef struct Removal:
    i64 weight
    i64 end     # of the chain afterwards
    i64 first   # a place in the chain
    i64 second  # a later one, or -1


cdef inline i64 end_before(const Chain* chain, i64 place) noexcept nogil:
    return chain.ends[place - 1] if place else 0


cdef inline bint append(Chain* chain, i64 job) noexcept nogil:
    chain.jobs[chain.size] = job
    chain.ends[chain.size] = max(end_before(chain, chain.size), chain.r[job]) + chain.p[job]
    chain.size += 1
    return chain.ends[chain.size - 1] <= chain.d[job]


# Improve `best` among the removals of one job, besides that at `second`, which leave every job on time: least weight
# first, then earliest end. Only the last two jobs may be late. `w` may be NULL. Returns the places looked at.
cdef i64 find_removal(const Chain* chain, const i64* w, i64 second, Removal* best) noexcept nogil:
    cdef i64 place = 0, job, weight, end, work = 0, release_end = 0, latest = LIMIT
    cdef i64 extra = 0 if second < 0 else w[chain.jobs[second]]
    for place in range(chain.size - 1, -1, -1):
        if place == second:
            continue
        job = chain.jobs[place]
        end = end_before(chain, place)
        if (second < 0 or place < second) and end <= latest and (place == 0 or end <= chain.d[chain.jobs[place - 1]]):
            weight, end = extra + (w[job] if w != NULL else 0), max(end + work, release_end)
            if weight < best.weight or (weight == best.weight and end < best.end):
                best[0] = Removal(weight, end, place, second)
        work += chain.p[job]
        release_end = max(release_end, chain.r[job] + work)
        latest = min(latest, chain.d[job]) - chain.p[job]
        if latest < chain.r[job] or (w == NULL and release_end >= best.end):
            break
    return chain.size - place


cdef int discard(Chain* chain, const i64* w, Meter meter) except -1 nogil:
    cdef Removal best = Removal(LIMIT + 1, LIMIT + 1, chain.size - 1, -1)
    cdef i64 place, size = chain.size, lightest = LIMIT, seen = find_removal(chain, w, -1, &best)
    meter.tick(3 * seen)
    if w != NULL:
        for place in range(size):
            lightest = min(lightest, w[chain.jobs[place]])
        meter.tick(size)
        for place in range(size - seen, size):
            if w[chain.jobs[place]] < best.weight - lightest:
                meter.tick(3 * find_removal(chain, w, place, &best))
    chain.size = best.first
    for place in range(best.first + 1, size):
        if place != best.second:
            append(chain, chain.jobs[place])
    return 0


cdef int kise(Chain* chain, const i64* w, i64 n, Meter meter) except -1 nogil:
    cdef i64 job
    chain.size = 0
    for job in range(n):
        if not append(chain, job):
            discard(chain, w, meter)
    return meter.tick(n)


cdef Chain new_chain(const i64[::1] r, const i64[::1] p, const i64[::1] d, Arena arena) except *:
    cdef i64 n = r.shape[0]
    cdef i64* room = <i64*>arena.take(2 * n, sizeof(i64))
    return Chain(items(r, n), items(p, n), items(d, n), room, room + n, 0)


def keep_on_time(const i64[::1] r not None, p, d, w, Meter meter not None):
    """Jobs that are all on time in the given order, each of which can be on time alone.

    If ``w`` is None, and release dates and due dates are both in order, no set is larger.
    """
    cdef Arena arena = Arena(meter)
    cdef Chain chain = new_chain(r, p, d, arena)
    cdef const i64* weights = NULL
    if w is not None:
        weights = items(w, r.shape[0])
    with nogil:
        kise(&chain, weights, r.shape[0], meter)
    return to_array(chain.jobs, chain.size)


# The first job in `order`, from `head` on, that is left, released by `time` and not `other`; or -1.
cdef inline i64 first_left(
    const Chain* chain, const i64* order, i64* head, i64 n, const u8* gone, i64 time, i64 other, Meter meter
) except -2 nogil:
    cdef i64 k
    while head[0] < n and gone[order[head[0]]]:
        head[0] += 1
    for k in range(head[0], n):
        if not gone[order[k]] and chain.r[order[k]] <= time and order[k] != other:
            meter.tick(5 + k - head[0])
            return order[k]
    meter.tick(n - head[0])
    return -1


def heuristic_h(const i64[::1] r not None, p, d, w, shortest_first, longest_first, Meter meter not None):
    """The on-time jobs of heuristic H, in order. Jobs are in release order, and each can be on time alone.

    The two orders are by due date, and differ in their ties. ``w`` is None for equal weights.
    """
    cdef i64 n = r.shape[0], job, urgent, time, earliest = 0, short_head = 0, long_head = 0, attempt
    cdef Arena arena = Arena(meter)
    cdef Chain chain = new_chain(r, p, d, arena)
    cdef const i64* weights = NULL
    cdef bint fits
    cdef const i64* by_shortest = indices(shortest_first, n, n)
    cdef const i64* by_longest = indices(longest_first, n, n)
    cdef u8* gone = <u8*>arena.zeros(n + 1, sizeof(u8))
    if w is not None:
        weights = items(w, n)
    with nogil:
        while earliest < n:
            time = max(end_before(&chain, chain.size), r[earliest])
            job = first_left(&chain, by_shortest, &short_head, n, gone, time, -1, meter)
            if job < 0:
                break
            for attempt in range(2):
                time = max(time, r[job])
                urgent = first_left(&chain, by_longest, &long_head, n, gone, LIMIT, job, meter)
                if (
                    time + chain.p[job] > chain.d[job]
                    or urgent < 0
                    or max(r[urgent], time + chain.p[job]) + chain.p[urgent] <= chain.d[urgent]
                ):
                    urgent = -1
                    break
                if attempt == 0:
                    job = urgent  # step 5
            gone[job] = 1
            if urgent >= 0:  # step 6
                gone[urgent] = 1
                fits = append(&chain, urgent)
                if not append(&chain, job) or not fits:
                    discard(&chain, weights, meter)
            elif not append(&chain, job):
                discard(&chain, weights, meter)
            while gone[earliest]:
                earliest += 1
    return to_array(chain.jobs, chain.size)
