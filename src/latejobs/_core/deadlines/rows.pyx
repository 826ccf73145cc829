"""The rows of a knapsack on a path: made from times, loaded with jobs, and thinned.

Job j covers rows ``first[j]`` to ``last[j] - 1``. Row t lies between nodes t and t + 1.
"""

import numpy as np

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport i32, i64, u8


cdef int check(const i64[::1] p, const i64[::1] first, const i64[::1] last, i64 rows) except -1:
    cdef i64 j
    cdef bint wrong = False
    if not p.shape[0] == first.shape[0] == last.shape[0]:
        raise ValueError("the arrays differ in length")
    with nogil:
        for j in range(p.shape[0]):
            wrong |= (first[j] < 0) | (first[j] > last[j]) | (last[j] > rows)
    if wrong:
        raise ValueError("a job's rows do not exist")
    return 0


def time_rows(
    const i64[::1] p not None,
    const i64[::1] w not None,
    const i64[::1] due not None,
    const i64[::1] deadline not None,
    Meter meter not None,
):
    """The rows that on-time jobs could overfill, or None if the deadlines cannot be met.

    No job may be due after its deadline. Returns the jobs that have a choice, by due date; their ``first`` and
    ``last``; the room of each row; and the flags of the other jobs that are on time.
    """
    cdef i64 n = p.shape[0], j, k, count = n, size = 0, rows = 0, work = 0, load = 0, start = 0, time
    if not w.shape[0] == due.shape[0] == deadline.shape[0] == n or n >= 2**30:
        raise ValueError("the arrays differ in length, or are too long")
    jobs, firsts, lasts = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    rooms, flags = np.empty(2 * n, np.int64), np.empty(n, np.bool_)
    cdef i64[::1] job = jobs, first = firsts, last = lasts, room = rooms
    cdef u8[::1] on_time = flags
    cdef Arena arena = Arena(meter)
    cdef i64* times = <i64*>arena.take(2 * n, sizeof(i64))
    cdef i64* order = <i64*>arena.take(2 * n, sizeof(i64))
    cdef i32* ends = <i32*>arena.take(n, sizeof(i32))
    cdef u8* open_ = <u8*>arena.take(n, sizeof(u8))
    cdef bint changed = True, met = True, is_due
    with nogil:
        for j in range(n):
            # A job of no duration can go first, and one that is due at its deadline has no choice.
            on_time[j] = (due[j] >= 0) & ((p[j] == 0) | (due[j] == deadline[j]))
            open_[j] = (due[j] >= 0) & (w[j] > 0) & (not on_time[j])
            times[j], times[count], last[count - n] = deadline[j], due[j], j
            count += open_[j]
        meter.tick(n)
        sort_indices(times, count, order, arena)
        for start in range(0, count, 4096):
            meter.tick(4 * 4096)
            for k in range(start, min(count, start + 4096)):
                time, is_due = times[order[k]], order[k] >= n
                if is_due:
                    j = last[order[k] - n]
                    job[size], first[size] = j, rows
                    size += 1
                    load += p[j]
                else:
                    j = order[k]
                    ends[j] = <i32>rows
                    work += p[j]
                    load -= p[j] * open_[j]
                changed |= open_[j]
                if k + 1 == count or times[order[k + 1]] != time:
                    met &= work <= time
                    if met and load > time - work:
                        rows += changed
                        room[rows - 1] = time - work if changed else min(room[rows - 1], time - work)
                        changed = False
        count, size = size, 0
        for k in range(count):
            j = job[k]
            on_time[j] = first[k] == ends[j]
            job[size], first[size], last[size] = j, first[k], ends[j]
            size += not on_time[j]
    return (jobs[:size], firsts[:size], lasts[:size], rooms[:rows], flags) if met else None


def room_left(
    const i64[::1] p not None,
    const i64[::1] first not None,
    const i64[::1] last not None,
    const i64[::1] room not None,
    const u8[::1] chosen not None,
):
    """The room of each row, less the chosen jobs that cover it."""
    cdef i64 m = room.shape[0], j, load = 0
    check(p, first, last, m)
    if chosen.shape[0] != p.shape[0]:
        raise ValueError("the arrays differ in length")
    result = np.zeros(m + 1, np.int64)
    cdef i64[::1] left = result
    with nogil:
        for j in range(p.shape[0]):
            left[first[j]] += p[j] * chosen[j]
            left[last[j]] -= p[j] * chosen[j]
        for j in range(m):
            load += left[j]
            left[j] = room[j] - load
    return result[:m]


def subproblem(
    const i64[::1] first not None,
    const i64[::1] last not None,
    const i64[::1] room not None,
    const double[::1] price not None,
    const u8[::1] jobs not None,
    const u8[::1] rows not None,
):
    """Keep the flagged rows and the flagged jobs that cover one, and join neighbouring rows that the same jobs cover.

    A joined row has the least room and the sum of the prices. Returns the jobs, their ``first`` and ``last``, the room,
    the prices, and the price of the room that the joining took away.
    """
    cdef i64 n = first.shape[0], m = room.shape[0], j, k, size = 0, count = 0
    check(first, first, last, m)
    if jobs.shape[0] != n or not price.shape[0] == rows.shape[0] == m:
        raise ValueError("the arrays differ in length")
    cdef Arena arena = Arena()
    cdef i64* node = <i64*>arena.take(m + 1, sizeof(i64))
    cdef i64* kept = <i64*>arena.take(n + 1, sizeof(i64))
    cdef i64* row = <i64*>arena.take(m + 1, sizeof(i64))
    with nogil:
        for k in range(m):
            node[k], row[count] = count, k
            count += rows[k]
        node[m] = count
        for j in range(n):
            kept[size] = j
            size += jobs[j]
    cdef i64* joined = <i64*>arena.zeros(count + 1, sizeof(i64))
    indices, firsts, lasts = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    rooms, prices = np.empty(count, np.int64), np.zeros(count)
    cdef i64[::1] index = indices, new_first = firsts, new_last = lasts, new_room = rooms
    cdef double[::1] new_price = prices
    cdef double unused = 0
    with nogil:
        n, size = size, 0
        for k in range(n):
            j = kept[k]
            if node[first[j]] < node[last[j]]:
                index[size] = j
                joined[node[first[j]]] = joined[node[last[j]]] = 1
                size += 1
        m, joined[0], joined[count] = 0, 1, 1
        for k in range(count):
            m += joined[k]
            new_room[m - 1] = room[row[k]] if joined[k] else min(new_room[m - 1], room[row[k]])
            joined[k] = m - 1
        joined[count] = m
        for k in range(count):
            new_price[joined[k]] += price[row[k]]
            unused += price[row[k]] * <double>(room[row[k]] - new_room[joined[k]])
        for k in range(size):
            new_first[k], new_last[k] = joined[node[first[index[k]]]], joined[node[last[index[k]]]]
    return indices[:size], firsts[:size], lasts[:size], rooms[:m], prices[:m], unused


def uncovered(const i64[::1] first not None, const i64[::1] last not None, const u8[::1] rows not None):
    """Flag the jobs that cover none of the flagged rows."""
    cdef i64 n = first.shape[0], m = rows.shape[0], k
    check(first, first, last, m)
    flags = np.empty(n, np.bool_)
    cdef u8[::1] free = flags
    cdef Arena arena = Arena()
    cdef i32* node = <i32*>arena.take(m + 1, sizeof(i32))
    with nogil:
        node[0] = 0
        for k in range(m):
            node[k + 1] = node[k] + rows[k]
        for k in range(n):
            free[k] = node[first[k]] == node[last[k]]
    return flags
