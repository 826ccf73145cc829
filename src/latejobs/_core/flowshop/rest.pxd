# What is left of the question "is there a schedule that ends by the target?" once the first machine has begun.
#
# The second machine is read backwards from the target. A job that ends at x on the first machine must then end by
# target - lag - x on the second. The jobs already placed go there as late as they can, and all that the free jobs
# see of them is a delay: the free job that completes w units of free work ends at w + delay(w). The delay is a
# rising step function. This loses nothing, because with deadlines alone, preemption does not help one machine.

from latejobs._core.typedefs cimport i64


cdef struct Step:
    i64 work   # free work beyond this amount ...
    i64 delay  # ... is delayed by at least this much


cdef struct Rest:
    const i64* a
    const i64* lag
    const i64* b
    i64 horizon  # the target, less the time at which the first machine is free
    i64 work     # the free jobs' time on the second machine
    Step* steps  # both fields rise strictly, and every `work` is below the total
    i64 count


cdef inline i64 finish(const Rest* rest, i64 work) noexcept nogil:
    cdef i64 k = 0
    while k < rest.count and rest.steps[k].work < work:
        k += 1
    return work + rest.steps[k - 1].delay if k else work


# The most free work that can end by `deadline`; negative if the deadline is.
cdef inline i64 room(const Rest* rest, i64 deadline) noexcept nogil:
    cdef i64 k, delay = 0
    for k in range(rest.count):
        if deadline - rest.steps[k].delay <= rest.steps[k].work:
            return min(deadline - delay, rest.steps[k].work)
        delay = rest.steps[k].delay
    return min(deadline - delay, rest.work)


cdef inline void add_step(Rest* rest, i64 work, i64 delay, i64 shortest) noexcept nogil:
    if work >= rest.work:
        return
    # No free job can end within `shortest` of either end of the free work, so a step there moves down.
    work = 0 if work < shortest else min(work, rest.work - shortest)
    if rest.count == 0 or rest.steps[rest.count - 1].work < work:
        rest.count += 1
    rest.steps[rest.count - 1].work = work
    rest.steps[rest.count - 1].delay = delay


# Put job j next on the first machine; false if it cannot end in time. `child.steps` needs room for one more step
# than `rest` has. `shortest` is the least positive b among the other free jobs.
cdef inline bint place(const Rest* rest, i64 j, i64 shortest, Rest* child) noexcept nogil:
    cdef i64 k = 0, delay = 0, b = rest.b[j], end = room(rest, rest.horizon - rest.a[j] - rest.lag[j])
    if end < b:
        return False
    child.horizon = rest.horizon - rest.a[j]
    child.work = rest.work - b
    child.count = 0
    while k < rest.count and rest.steps[k].work <= end:
        delay = rest.steps[k].delay
        if rest.steps[k].work < end - b:
            add_step(child, rest.steps[k].work, delay, shortest)
        k += 1
    if delay + b:
        add_step(child, end - b, delay + b, shortest)
    while k < rest.count:
        add_step(child, rest.steps[k].work - b, rest.steps[k].delay + b, shortest)
        k += 1
    return True


# Whether the first delay is nowhere above the second.
cdef inline bint no_later(const Step* one, i64 one_count, const Step* other, i64 other_count) noexcept nogil:
    cdef i64 i, k = 0, delay = 0
    for i in range(one_count):
        while k < other_count and other[k].work <= one[i].work:
            delay = other[k].delay
            k += 1
        if one[i].delay > delay:
            return False
    return True
