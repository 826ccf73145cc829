"""Bounds from the number of on-time jobs, which close the gap when weights follow durations.

No schedule has more on-time jobs than Moore's, and a better one than the incumbent needs some least number. Either
limit is priced with one multiplier, which shifts every weight.
"""

cimport cython
from libc.math cimport INFINITY, floor

from latejobs._core.due_dates.core cimport CoreSearch
from latejobs._core.due_dates.frontier cimport Frontier, State
from latejobs._core.due_dates.moore cimport Prefix, moore_prefixes
from latejobs._core.due_dates.prices cimport Prices
from latejobs._core.heap cimport Entry
from latejobs._core.meter cimport Arena
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport LIMIT, i64

cdef enum:
    MOST_TRIALS = 24


# The bound on the gain at one shift. It is convex in the shift.
cdef struct Tangent:
    double shift
    double gain
    double slope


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
    cdef Prices shifted
    cdef Arena arena
    cdef Frontier frontier
    cdef Prefix* prefixes
    cdef i64* lightest_first
    cdef i64 least_tried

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

    def tighten(self, i64 work_limit):
        """Lower the bound as far as the counts allow, handling about ``work_limit`` states."""
        cdef i64 most = self.prefixes[self.plain.n - 1].count, least = 0
        cdef bint crowded = self.plain.lp_count >= most, fresh = self.shifted is None
        if not crowded:
            with nogil:
                least = self.least_jobs()
            if least <= max(self.plain.lp_count, self.least_tried):
                return
            self.least_tried = least
        if fresh:
            self.shifted = Prices(*self.plain.columns, self.plain.meter)
        with nogil:
            if not crowded:
                self.price_count(least, -1)
            else:
                if fresh:
                    self.price_count(most, 1)
                self.follow_back(work_limit)

    cdef i64 least_jobs(self) except -1 nogil:
        """How many of the heaviest jobs it takes to beat the incumbent."""
        cdef i64 n = self.plain.n, count = 0, missing = self.plain.weight + self.search.gain
        if self.lightest_first == NULL:
            self.lightest_first = <i64*>self.arena.take(n, sizeof(i64))
            sort_indices(self.plain.w, n, self.lightest_first, self.arena)
        while missing >= 0 and count < n:
            count += 1
            missing -= self.plain.w[self.lightest_first[n - count]]
        return count

    cdef int try_shift(self, double shift, i64 count, Tangent* tangent) except -1 nogil:
        self.shifted.solve(shift)
        tangent.shift = shift
        tangent.gain = (
            (self.shifted.weight - self.plain.weight) + shift * (count - self.shifted.count) + self.shifted.excess
        )
        tangent.slope = count - self.shifted.lp_count
        self.search.cap(tangent.gain + self.shifted.margin)
        return 0

    cdef int price_count(self, i64 count, int sign) except -1 nogil:
        """Find the best shift of this sign, by trying where the tangents on its two sides cross."""
        cdef Tangent near = Tangent(0, self.plain.excess, count - self.plain.lp_count), far, best = near, trial
        cdef i64 j, heaviest = 0
        cdef double shift, lowest
        for j in range(self.plain.n):
            heaviest = max(heaviest, self.plain.w[j])
        self.try_shift(sign * <double>heaviest, count, &far)
        for _ in range(MOST_TRIALS):
            if self.search.gain == self.search.ceiling:
                return 0
            if sign * far.slope <= 0:
                near = far
                self.try_shift(4 * far.shift, count, &far)
                continue
            shift = (far.gain - near.gain + near.slope * near.shift - far.slope * far.shift) / (near.slope - far.slope)
            lowest = near.gain + near.slope * (shift - near.shift)
            if best.shift != 0 and best.gain - lowest < 0.01:
                break
            # A shift of the wrong sign would prove nothing, and a whole one is often the exact corner.
            if abs(shift - floor(shift + 0.5)) < 1e-4:
                shift = floor(shift + 0.5)
            if not sign * near.shift < sign * shift < sign * far.shift:
                break
            self.try_shift(shift, count, &trial)
            if trial.gain <= best.gain + 1e-6:
                best = trial
            if sign * trial.slope <= 0:
                near = trial
            else:
                far = trial
        if self.shifted.shift != best.shift:
            self.shifted.solve(best.shift)
        return 0

    cdef int follow_back(self, i64 work_limit) except -1 nogil:
        """Decide the jobs from the last one back, giving each state the count limit of its own room.

        The LP can use a fraction of the last few jobs. Once those are whole, this bound is nearly always exact.
        """
        cdef i64 j = self.plain.n - 1, i, kept, sign, load, room, work = 0
        cdef i64 weight_ahead = self.shifted.weight - self.plain.weight, count = self.shifted.count
        cdef double plain_left = self.plain.excess, shifted_left = self.shifted.excess
        cdef double price, gain, most, margin = self.plain.margin + self.shifted.margin
        cdef State* states
        self.frontier.reset(-LIMIT)
        while j >= 0 and work <= work_limit and self.search.gain < self.search.ceiling:
            # Jobs after j are decided. The `_left` values are the priced slack before j.
            price = self.plain.price[j]
            plain_left -= (price - self.plain.price[j + 1]) * self.plain.slack[j]
            shifted_left -= (self.shifted.price[j] - self.shifted.price[j + 1]) * self.shifted.slack[j]
            load = self.plain.d[j] - self.plain.slack[j]
            self.frontier.raise_to(-self.plain.slack[j])
            states, kept, most = self.frontier.states, 0, -INFINITY
            for i in range(self.frontier.size):
                room = load - states[i].key
                gain = margin + min(
                    states[i].gain + plain_left - price * states[i].key,
                    (states[i].gain + weight_ahead) + shifted_left
                    + self.shifted.price[j] * (room - (self.plain.d[j] - self.shifted.slack[j]))
                    + self.shifted.shift * (most_jobs(self.prefixes + j, room) - count),
                )
                most = max(most, gain)
                states[kept] = states[i]
                kept += gain >= self.search.gain + 1
            work += 2 * self.frontier.size
            self.search.states += self.frontier.size
            self.frontier.size = kept
            self.search.cap(most)

            sign = -1 if self.plain.chosen[j] else 1
            self.frontier.branch(
                j, sign * self.plain.p[j], sign * self.plain.w[j], load - self.plain.p[j] * self.plain.chosen[j],
                price, plain_left + margin - (self.search.gain + 1),
            )
            weight_ahead -= self.plain.w[j] * (<i64>self.shifted.chosen[j] - <i64>self.plain.chosen[j])
            count -= self.shifted.chosen[j]
            j -= 1
        return 0
