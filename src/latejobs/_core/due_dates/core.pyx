"""A bounded dynamic programme on a core of jobs, run from both ends of the due-date order until they meet.

The jobs beside the first and the last tight due date cause most of the LP gap. Once each direction has passed its
own, the least loss that it must pay is known, and almost nothing is left to spend on the many jobs between.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, floor
from libc.string cimport memcpy

from latejobs._core.due_dates.frontier cimport Frontier, State
from latejobs._core.due_dates.prices cimport Prices
from latejobs._core.due_dates.urgency cimport rate_jobs, urgency_limit
from latejobs._core.meter cimport Arena
from latejobs._core.typedefs cimport LIMIT, i64, u8


cdef inline double floor_of(const Losses* losses) noexcept nogil:
    return min(losses.live, losses.pruned, losses.dropped)


@cython.final
cdef class CoreSearch:
    """Holds an incumbent and a bound, both as late weight, and improves them each time it runs."""

    def __cinit__(self, Prices prices not None):
        self.prices = prices
        self.arena = Arena(prices.meter)
        self.forward, self.backward = Frontier(prices.meter), Frontier(prices.meter)
        self.ceiling = prices.total_weight - prices.weight
        self.cap(prices.excess + prices.margin)

    @property
    def cost(self):
        return self.prices.total_weight - self.prices.weight - self.gain

    @property
    def bound(self):
        return self.prices.total_weight - self.prices.weight - self.ceiling

    def on_time(self):
        """The incumbent's flags."""
        flags = np.empty(self.prices.n, np.bool_)
        cdef u8[::1] view = flags
        cdef i64 i
        memcpy(&view[0], self.prices.chosen, self.prices.n)
        for i in range(self.differing_count):
            view[self.differing[i]] ^= 1
        return flags

    def fixed(self):
        """Flags for the jobs that every better schedule has on time, and for those that it may have either way."""
        early, free = np.empty(self.prices.n, np.bool_), np.empty(self.prices.n, np.bool_)
        cdef u8[::1] early_view = early, free_view = free
        cdef i64 j
        with nogil:
            for j in range(self.prices.n):
                free_view[j] = self.prices.cost(j) <= self.allowance()
                early_view[j] = self.prices.chosen[j] and not free_view[j]
        return early, free

    def run(self, i64 size, i64 width, i64 work_limit=LIMIT):
        """Search about ``size`` jobs with at most ``width`` states a direction. False if the work limit ended it."""
        cdef bint finished
        if size < 1 or width < 1:
            raise ValueError("the size and the width must be positive")
        with nogil:
            self.gather(size)
            finished = self.sweep(width, work_limit)
        return finished

    cdef void cap(self, double gain) noexcept nogil:
        if gain < self.ceiling:
            self.ceiling = max(self.gain, min(self.ceiling, <i64>floor(max(gain, 0))))

    cdef int gather(self, i64 size) except -1 nogil:
        """Choose the core. Step 0 is no job: it stands for those before the first."""
        cdef i64 n = self.prices.n, j, count = n, i
        cdef const double* price = self.prices.price
        cdef const i64* slack = self.prices.slack
        cdef float limit = INFINITY
        if self.urgency == NULL:
            self.urgency = <float*>self.arena.zeros(n, sizeof(float))
            if size < n:
                rate_jobs(self.prices, self.urgency, self.arena)
        if size < n:
            # With the incumbent's jobs in the core, each run can refine what the last one found.
            for i in range(self.differing_count):
                self.urgency[self.differing[i]] = 0
            limit = urgency_limit(self.urgency, n, size + self.differing_count, &count)
        self.steps = <Step*>self.arena.resize(self.steps, count + 1, sizeof(Step))
        self.differing = <i64*>self.arena.resize(self.differing, max(count, self.differing_count), sizeof(i64))
        cdef Step step = Step(-1, 0, LIMIT, INFINITY)
        cdef double paid = 0
        count = 0
        for j in range(n):
            if self.urgency[j] < limit:
                self.steps[count] = step
                count += 1
                step = Step(j, paid, LIMIT, INFINITY)
            else:
                step.skipped = min(step.skipped, self.prices.cost(j))
            step.slack = min(step.slack, slack[j])
            if price[j] > price[j + 1]:
                paid += (price[j] - price[j + 1]) * slack[j]
        self.steps[count] = step
        self.step_count = count + 1
        return self.prices.meter.tick(n)

    cdef int advance(self, bint forwards, i64 step, Losses* own, double other, i64 width) except -1 nogil:
        """Take one direction past the jobs outside the core and then through the job of ``step``."""
        cdef Step* between = self.steps + step - forwards
        cdef i64 job = self.steps[step].job, sign = -1 if self.prices.chosen[job] else 1
        cdef i64 time = sign * self.prices.p[job], weight = sign * self.prices.w[job], slack = self.prices.slack[job]
        cdef double price = self.prices.price[job], room = self.allowance() - other
        cdef double paid = self.steps[step].paid if forwards else self.prices.excess - self.steps[step].paid
        cdef bint changed
        own.dropped = min(own.dropped, own.live + between.skipped)
        own.pruned = min(own.pruned, room)
        changed = self.forward.drop_above(between.slack) if forwards else self.backward.raise_to(-between.slack)

        if own.live + self.prices.cost(job) <= room:
            if forwards:
                own.live = paid + self.forward.branch(job, time, weight, slack, price, room - paid)
            else:  # the jobs before this one cannot give up more work than they have
                slack = self.prices.d[job] - slack + min(time, 0)
                own.live = paid + self.backward.branch(job, time, weight, slack, price, room - paid)
        elif changed or price != own.price:
            own.live = paid + (self.forward.least_score(price) if forwards else self.backward.least_score(price))
        own.price = price

        if (self.forward.size if forwards else self.backward.size) > width:
            self.narrowed = True
            width -= width // 4
            own.dropped = min(
                own.dropped,
                paid + (self.forward.narrow(width, price) if forwards else self.backward.narrow(width, price)),
            )
        return 0

    cdef void meet(self, i64 first, i64 last) noexcept nogil:
        """Join the best pair of states that fit, with the jobs between steps ``first`` and ``last`` unchanged."""
        cdef State* heads = self.forward.states
        cdef State* tails = self.backward.states
        cdef i64 i, k = self.backward.size - 1, slack = LIMIT, head = -1, tail = -1
        for i in range(first, last):
            slack = min(slack, self.steps[i].slack)
        for i in range(self.forward.size):
            while k >= 0 and tails[k].key > -heads[i].key:
                k -= 1
            if k < 0 or heads[i].key > slack:
                break
            if heads[i].gain + tails[k].gain > self.gain:
                self.gain = heads[i].gain + tails[k].gain
                head, tail = i, k
        if head >= 0:
            i = self.forward.differences(heads[head].trail, self.differing)
            self.differing_count = i + self.backward.differences(tails[tail].trail, self.differing + i)

    cdef int sweep(self, i64 width, i64 work_limit) except -1 nogil:
        cdef Losses head = Losses(0, INFINITY, INFINITY, -1), tail = Losses(0, INFINITY, INFINITY, -1)
        cdef i64 first = 0, last = self.step_count, work, met = 0
        self.narrowed = False
        self.forward.reset(0)
        self.backward.reset(-LIMIT)
        while first + 1 < last and head.live + tail.live <= self.allowance() and self.gain < self.ceiling:
            if self.backward.work + self.backward.size <= self.forward.work + self.forward.size:
                last -= 1
                self.advance(False, last, &tail, head.live, width)
            else:
                first += 1
                self.advance(True, first, &head, tail.live, width)
            work = self.forward.work + self.backward.work
            if work > work_limit:
                break
            if work - met > 4 * (self.forward.size + self.backward.size + last - first):
                self.meet(first, last)
                met = work
        self.meet(first, last)
        work = self.forward.work + self.backward.work
        self.states += work

        # A better schedule was left out by one direction or, if they have not met, is still live in both.
        if first + 1 == last:
            head.dropped = min(head.dropped, head.live + self.steps[first].skipped)
        cdef double loss = min(head.dropped + floor_of(&tail), tail.dropped + floor_of(&head))
        if first + 1 < last:
            loss = min(loss, head.live + tail.live)
        self.cap(self.prices.excess - loss + self.prices.margin)
        return work <= work_limit
