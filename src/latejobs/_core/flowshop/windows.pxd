# Edge finding between the two machines. A job's earliest end on one machine gives it a deadline on the other; a job
# that does not fit before a deadline must follow all the jobs that are due by then, which delays its earliest end.

from latejobs._core.flowshop.rest cimport Rest, finish, room
from latejobs._core.meter cimport Meter
from latejobs._core.typedefs cimport i64


cdef struct Windows:
    i64* first_end   # by job: the earliest end on each machine, counting free work only
    i64* second_end
    i64* second_deadline
    i64* order       # by place: the jobs in order of deadline, their deadlines, and the work up to each
    i64* deadline
    i64* load


cdef inline void enter(Windows* windows, i64 k, i64 job, i64 deadline) noexcept nogil:
    while k > 0 and windows.deadline[k - 1] > deadline:
        windows.deadline[k], windows.order[k] = windows.deadline[k - 1], windows.order[k - 1]
        k -= 1
    windows.deadline[k], windows.order[k] = deadline, job


# -1 if the deadlines cannot be met, and otherwise whether an earliest end rose.
cdef inline int find_edges(Windows* windows, i64 size, const i64* p, i64* end) noexcept nogil:
    cdef i64 i, j, k, load = 0, least_slack = 0
    cdef int changed = 0
    for i in range(size):
        j = windows.order[i]
        load += p[j]
        if load > windows.deadline[i]:
            return -1
        windows.load[i] = load
        if i and least_slack < p[j]:
            k = i - 1
            while windows.deadline[k] - windows.load[k] >= p[j]:
                k -= 1
            if windows.load[k] + p[j] > end[j]:
                end[j] = windows.load[k] + p[j]
                changed = 1
        if i == 0 or windows.deadline[i] - load < least_slack:
            least_slack = windows.deadline[i] - load
    return changed


# Whether the free jobs may still fit. They are given in an order near to that of their deadlines.
cdef inline int narrow(Windows* windows, const Rest* rest, const i64* jobs, i64 size, Meter meter) except -1 nogil:
    cdef i64 i, j, turn
    cdef int outcome
    for i in range(size):
        j = windows.order[i] = jobs[i]
        windows.first_end[j], windows.second_end[j] = rest.a[j], rest.b[j]
    for turn in range(16):
        for i in range(size):
            j = windows.order[i]
            if turn & 1:
                enter(windows, i, j, rest.horizon - rest.lag[j] - finish(rest, windows.second_end[j]))
            else:
                windows.second_deadline[j] = room(rest, rest.horizon - rest.lag[j] - windows.first_end[j])
                enter(windows, i, j, windows.second_deadline[j])
        if turn & 1:
            outcome = find_edges(windows, size, rest.a, windows.first_end)
        else:
            outcome = find_edges(windows, size, rest.b, windows.second_end)
        meter.tick(size * (4 + (size + rest.count) // 8))
        if outcome < 0:
            return False
        if turn and not outcome:
            break
    return True
