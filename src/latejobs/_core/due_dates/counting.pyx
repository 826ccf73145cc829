"""Bounds from the number of on-time jobs, which close the gap when weights follow durations.

The LP may take a fractional number of jobs. A schedule takes at most the whole number below it or at least the one
above, and never more than Moore's algorithm. Each side is priced with one multiplier, which shifts every weight.
"""

cimport cython
from libc.math cimport INFINITY, floor

from latejobs._core.due_dates.core cimport CoreSearch
from latejobs._core.due_dates.frontier cimport Frontier, State
from latejobs._core.due_dates.moore cimport Prefix, moore_prefixes
from latejobs._core.due_dates.prices cimport Prices
from latejobs._core.heap cimport Entry
from latejobs._core.meter cimport Arena
from latejobs._core.typedefs cimport LIMIT, i64

cdef enum:
    MOST_TRIALS = 24
    DISTANT = 16


# The bound on the gain at one shift. It is convex in the shift.
cdef struct Tangent:
    double shift
    double gain
    double slope


# What shifted prices know about the jobs that are still undecided.
cdef struct Undecided:
    i64 weight  # of their reference, less that of the plain reference
    i64 count
    i64 work
    double excess
    double price
    double shift


cdef inline Undecided all_jobs(Prices prices, Prices plain) noexcept nogil:
    return Undecided(prices.weight - plain.weight, prices.count, 0, prices.excess, 0, prices.shift)


cdef inline void move_to(Undecided* rest, Prices prices, Prices plain, i64 j) noexcept nogil:
    """Make job ``j`` the last undecided one. Its due date is then the caller's to apply."""
    if j + 1 < plain.n:
        rest.weight -= plain.w[j + 1] * (<i64>prices.chosen[j + 1] - <i64>plain.chosen[j + 1])
        rest.count -= prices.chosen[j + 1]
    rest.work = plain.d[j] - prices.slack[j]
    rest.price = prices.price[j]
    rest.excess -= (prices.price[j] - prices.price[j + 1]) * prices.slack[j]


cdef inline double most_gain(const Undecided* rest, i64 gain, i64 room, i64 count) noexcept nogil:
    """A limit on the gain when ``count`` undecided jobs are on time within ``room``."""
    return (gain + rest.weight) + rest.excess + rest.price * (room - rest.work) + rest.shift * (count - rest.count)


cdef inline i64 most_jobs(const Prefix* prefix, i64 room) noexcept nogil:
    """A limit on a prefix's on-time jobs within ``room``. Moore's set less its longest jobs is the shortest."""
    if room >= prefix.work:
        return prefix.count
    return prefix.count - 1 - (prefix.work - room - 1) // prefix.longest


@cython.final
cdef class CountLimit:
    """Tightens the bound of a ``CoreSearch``."""

    cdef CoreSearch search
    cdef Prices plain
    cdef Prices fewer  # shifted down, for schedules with fewer jobs than the LP
    cdef Prices more   # shifted up, for those with more
    cdef Arena arena
    cdef Frontier frontier
    cdef Prefix* prefixes
    cdef bint steep
    cdef readonly bint crowded  # whether the LP takes as many jobs as Moore's algorithm

    def __cinit__(self, CoreSearch search not None):
        self.search = search
        self.plain = search.prices
        self.arena = Arena(self.plain.meter)
        self.frontier = Frontier(self.plain.meter)
        cdef i64 n = self.plain.n
        cdef Entry* scratch = <Entry*>self.arena.take(n, sizeof(Entry))
        self.prefixes = <Prefix*>self.arena.take(n, sizeof(Prefix))
        with nogil:
            moore_prefixes(self.plain.p, self.plain.d, n, self.prefixes, scratch)
            self.arena.drop(scratch)
            self.plain.meter.tick(8 * n)
        self.crowded = self.plain.lp_count >= self.prefixes[n - 1].count

    def tighten(self, i64 work_limit):
        """Lower the bound as far as the counts allow, handling about ``work_limit`` states."""
        cdef i64 count = min(<i64>self.plain.lp_count, self.prefixes[self.plain.n - 1].count)
        cdef double gain
        if self.fewer is None:
            self.fewer = Prices(*self.plain.columns, self.plain.meter)
            self.more = self.plain if self.crowded else Prices(*self.plain.columns, self.plain.meter)
            with nogil:
                gain = self.price_count(self.fewer, count, 1)
                if not self.crowded:
                    gain = max(gain, self.price_count(self.more, count + 1, -1))
                self.search.cap(gain)
        elif not (self.crowded or self.steep):
            # The last few jobs can hold the best shifts near zero. Once they are decided, the others need steeper
            # ones, such as a more distant count gives. Every shift of the right sign gives a valid bound.
            self.steep = True
            with nogil:
                self.price_count(self.fewer, max(0, count - DISTANT), 1)
                self.price_count(self.more, count + 1 + DISTANT, -1)
        with nogil:
            self.follow_back(work_limit)

    cdef int try_shift(self, Prices prices, double shift, i64 count, Tangent* tangent) except -1 nogil:
        prices.solve(shift)
        tangent.shift = shift
        tangent.gain = (prices.weight - self.plain.weight) + shift * (count - prices.count) + prices.excess
        tangent.slope = count - prices.lp_count
        return 0

    cdef double price_count(self, Prices prices, i64 count, int sign) except? -1 nogil:
        """Solve at the best shift of this sign, found by trying where the tangents on its two sides cross."""
        cdef Tangent near = Tangent(0, self.plain.excess, count - self.plain.lp_count), far, best = near, trial
        cdef i64 j, heaviest = 0
        cdef double shift, lowest, enough = 0.01 + 1e-4 * (self.plain.excess - self.search.gain)
        for j in range(self.plain.n):
            heaviest = max(heaviest, self.plain.w[j])
        self.try_shift(prices, sign * <double>heaviest, count, &far)
        for _ in range(MOST_TRIALS):
            if sign * far.slope <= 0:
                best = near = far
                if far.gain < self.search.gain:
                    break
                self.try_shift(prices, 4 * far.shift, count, &far)
                continue
            shift = (far.gain - near.gain + near.slope * near.shift - far.slope * far.shift) / (near.slope - far.slope)
            lowest = near.gain + near.slope * (shift - near.shift)
            if best.shift != 0 and best.gain - lowest < enough:
                break
            # A whole shift is often the exact corner, and one of the wrong sign would prove nothing.
            if abs(shift - floor(shift + 0.5)) < 1e-4:
                shift = floor(shift + 0.5)
            if not sign * near.shift < sign * shift < sign * far.shift:
                break
            self.try_shift(prices, shift, count, &trial)
            if trial.gain <= best.gain + 1e-6:
                best = trial
            if sign * trial.slope <= 0:
                near = trial
            else:
                far = trial
        if prices.shift != best.shift:
            self.try_shift(prices, best.shift, count, &best)
        return best.gain + prices.margin

    cdef int follow_back(self, i64 work_limit) except -1 nogil:
        """Decide the jobs from the last one back, giving each state the count limits of its own room.

        The LP can use fractions of the last few jobs. Once those are whole, this bound is nearly always exact.
        """
        cdef i64 j = self.plain.n - 1, i, kept, sign, room, limit, count, work = 0
        cdef Undecided plain = all_jobs(self.plain, self.plain)
        cdef Undecided fewer = all_jobs(self.fewer, self.plain), more = all_jobs(self.more, self.plain)
        cdef double gain, most, margin = self.plain.margin + self.fewer.margin + self.more.margin
        cdef double per_shift = 1 / max(1e-9, fewer.shift - more.shift)
        cdef State* states
        self.frontier.reset(-LIMIT)
        while j >= 0 and work <= work_limit and self.search.gain < self.search.ceiling:
            move_to(&plain, self.plain, self.plain, j)
            move_to(&fewer, self.fewer, self.plain, j)
            move_to(&more, self.more, self.plain, j)
            self.frontier.raise_to(-self.plain.slack[j])
            states, kept, most = self.frontier.states, 0, -INFINITY
            for i in range(self.frontier.size):
                room = plain.work - states[i].key
                count = limit = most_jobs(self.prefixes + j, room)
                if not self.crowded:
                    # Any count splits the schedules into two sides. The best is where the two bounds cross.
                    gain = most_gain(&more, 0, room, 0) - most_gain(&fewer, 0, room, 0)
                    count = <i64>max(0, min(<double>limit, gain * per_shift))
                gain = most_gain(&fewer, states[i].gain, room, count)
                if count < limit:
                    gain = max(gain, most_gain(&more, states[i].gain, room, count + 1))
                gain = margin + min(gain, most_gain(&plain, states[i].gain, room, 0))
                most = max(most, gain)
                states[kept] = states[i]
                kept += gain >= self.search.gain + 1
            work += 3 * self.frontier.size
            self.search.states += self.frontier.size
            self.frontier.size = kept
            self.search.cap(most)

            sign = -1 if self.plain.chosen[j] else 1
            self.frontier.branch(
                j, sign * self.plain.p[j], sign * self.plain.w[j], plain.work - self.plain.p[j] * self.plain.chosen[j],
                plain.price, plain.excess + margin - (self.search.gain + 1),
            )
            j -= 1
        if j < 0:  # every state left is a whole schedule, and the last one gains most
            self.search.cap(self.frontier.states[self.frontier.size - 1].gain + margin if self.frontier.size else 0)
        return 0
