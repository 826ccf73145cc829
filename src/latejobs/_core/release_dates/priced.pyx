"""The bound of the label search: a backward recursion over the master sequence, with a price on each job.

Times are rounded down to cells and weights up to points, so the bound is exact arithmetic for numbers of any size.
"""

cimport cython
from libc.math cimport ldexp, sqrt
from libc.string cimport memcpy

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport indices, items
from latejobs._core.subgradient cimport Stepper, new_stepper, record_bound, step_length
from latejobs._core.typedefs cimport LIMIT, i32, i64, u8


cdef enum:
    TOTAL_POINTS = 1 << 25  # about what all the jobs together are worth
    MOST_POINTS = 1 << 30


@cython.final
cdef class PricedPath:
    """Positions in a fixed order, each with a job, a range of starts and a profit.

    A job may take one of its positions, and must if it is ``required``. ``prices`` are first guesses, in weight.
    """

    def __cinit__(
        self,
        const i64[::1] job not None,
        const i64[::1] first,
        const i64[::1] last,
        const i64[::1] profit,
        const i64[::1] p not None,
        const i64[::1] required,
        const double[::1] prices not None,
        int time_shift,
        Meter meter not None,
    ):
        cdef i64 n = p.shape[0], size = job.shape[0], k, horizon = 0, total = 0
        indices(job, size, n)
        items(first, size)
        items(last, size)
        items(profit, size)
        items(required, n)
        if prices.shape[0] != n or not 0 <= time_shift <= 62:
            raise ValueError("the prices or the time shift do not fit")
        self.arena, self.meter, self.n, self.size, self.time_shift = Arena(meter), meter, n, size, time_shift
        self.positions = <Position*>self.arena.zeros(size, sizeof(Position))
        self.p = <i64*>self.arena.zeros(n, sizeof(i64))
        self.required = <u8*>self.arena.take(n, sizeof(u8))
        self.price = <i32*>self.arena.take(n, sizeof(i32))
        self.most = <i32*>self.arena.take(n, sizeof(i32))
        for k in range(size):
            if not 0 <= first[k] <= last[k] <= LIMIT - p[job[k]]:
                raise ValueError("a position has no start")
            horizon = max(horizon, last[k] + p[job[k]])
            self.p[job[k]] = max(self.p[job[k]], profit[k])
        for k in range(n):
            total += self.p[k]
        self.point_shift = 25
        while ldexp(<double>total, self.point_shift) > TOTAL_POINTS:
            self.point_shift -= 1
        for k in range(size):
            self.positions[k] = Position(job[k], first[k], last[k], profit[k], 0, 0, 0, <i32>self.points(profit[k]))
        for k in range(n):
            self.p[k], self.required[k] = p[k], required[k] != 0
            self.price[k] = <i32>min(
                max(ldexp(prices[k], self.point_shift), -<double>TOTAL_POINTS if required[k] else 0), TOTAL_POINTS
            )
        self.cell_count = (horizon >> time_shift) + 1
        self.ahead = <i32*>self.arena.take(self.cell_count, sizeof(i32))
        self.step_scale = 0.5
        self.refresh()

    cdef i64 points(self, i64 weight) noexcept nogil:
        if self.point_shift >= 0:
            return min(weight, <i64>MOST_POINTS) << self.point_shift
        return (weight + (<i64>1 << -self.point_shift) - 1) >> -self.point_shift

    cdef i64 weight(self, i64 points) noexcept nogil:
        if points < 0:
            return -1
        if points >= 2 * TOTAL_POINTS or points > LIMIT >> max(0, -self.point_shift):
            return LIMIT
        return points >> self.point_shift if self.point_shift >= 0 else points << -self.point_shift

    cdef i64 price_total(self) noexcept nogil:
        cdef i64 job, total = 0
        for job in range(self.n):
            total += self.price[job]
        return total

    cdef int refresh(self) except -1 nogil:
        cdef i64 k, floor = LIMIT
        cdef Position* position
        for k in range(self.n):
            self.most[k] = -1
        for k in range(self.size - 1, -1, -1):
            position = self.positions + k
            position.floor = floor = min(floor, position.first)
            self.most[position.job] = max(self.most[position.job], position.worth)
        for k in range(self.n):
            if self.most[k] < 0:
                self.price[k] = 0
        return self.meter.tick(self.size + self.n)

    cdef i64 recurse(self) except? -1 nogil:
        cdef i64 k, cell, first, last, floor, filled = self.cell_count - 1, used = 0, length
        cdef i32* ahead = self.ahead
        cdef i32* log
        cdef i32 gain, taken
        cdef Position* position
        ahead[filled] = 0
        for k in range(self.size - 1, -1, -1):
            position = self.positions + k
            floor = position.floor >> self.time_shift
            while filled > floor:
                filled -= 1
                ahead[filled] = ahead[filled + 1]
            first, last = position.first >> self.time_shift, position.last >> self.time_shift
            gain = position.worth - self.price[position.job]
            if gain <= 0:
                position.lowest = last + 1
                continue
            if ahead[floor] > MOST_POINTS:
                return LIMIT
            length = self.p[position.job] >> self.time_shift
            taken = gain + ahead[first + length]
            # Earlier cells can wait for this position. `ahead` never rises with time, so few of them gain.
            position.lowest = first
            while position.lowest > floor and ahead[position.lowest - 1] < taken:
                position.lowest -= 1
            if used + last + 1 - position.lowest > self.log_room:
                self.log_room = 3 * used // 2 + last + 1 - position.lowest
                self.log = <i32*>self.arena.resize(self.log, self.log_room, sizeof(i32))
            position.logged = used
            log = self.log + used
            used += last + 1 - position.lowest
            memcpy(log, ahead + position.lowest, (last + 1 - position.lowest) * sizeof(i32))
            for cell in range(position.lowest, first):
                ahead[cell] = taken
            for cell in range(first, last + 1):
                ahead[cell] = max(ahead[cell], gain + ahead[cell + length])
            self.meter.tick(8 + (last - position.lowest) // 4)
        while filled > 0:
            filled -= 1
            ahead[filled] = ahead[filled + 1]
        self.meter.tick(self.cell_count // 2 + self.size)
        return ahead[0] + self.price_total()

    cdef void pass_position(self, i64 k) noexcept nogil:
        cdef Position* position = self.positions + k
        cdef i64 count = (position.last >> self.time_shift) + 1 - position.lowest
        if count:
            memcpy(self.ahead + position.lowest, self.log + position.logged, count * sizeof(i32))

    # Follow the best path, and take 1 from `slack` for each use of a job.
    cdef void count_uses(self, double* slack) noexcept nogil:
        cdef i64 k, cell = 0, left = self.ahead[0]
        cdef Position* position
        for k in range(self.size):
            position = self.positions + k
            cell = max(cell, position.floor >> self.time_shift)
            if position.lowest <= cell <= position.last >> self.time_shift:
                if self.log[position.logged + cell - position.lowest] < left:
                    slack[position.job] -= 1
                    left -= position.worth - self.price[position.job]
                    cell = max(cell, position.first >> self.time_shift) + (self.p[position.job] >> self.time_shift)

    def improve_prices(self, i64 target, i64 iterations):
        """Take subgradient steps, and return a bound on the profit of any path that earns ``target`` or more."""
        cdef i64 n = self.n, job, bound, best = LIMIT, need = self.points(target), _iteration
        cdef Arena arena = Arena(self.meter)
        cdef double* slack = <double*>arena.take(n, sizeof(double))
        cdef double* direction = <double*>arena.zeros(n, sizeof(double))
        cdef i32* best_price = <i32*>arena.take(n, sizeof(i32))
        cdef Stepper stepper = new_stepper(self.step_scale, 0.8, 12)
        cdef double norm, old_norm, step, blend
        with nogil:
            for job in range(n):
                best_price[job] = max(0, self.most[job])
            for _iteration in range(iterations):
                bound = self.recurse()
                record_bound(&stepper, -<double>bound)
                if bound < best:
                    best = bound
                    memcpy(best_price, self.price, n * sizeof(i32))
                if best < need:
                    break
                if bound == LIMIT:
                    memcpy(self.price, best_price, n * sizeof(i32))
                    stepper.scale *= 0.5
                    continue
                for job in range(n):
                    slack[job] = self.most[job] >= 0
                self.count_uses(slack)
                norm = old_norm = 0
                for job in range(n):
                    if self.price[job] == 0 and not self.required[job]:
                        slack[job], direction[job] = min(slack[job], 0), min(direction[job], 0)
                    norm += slack[job] * slack[job]
                    old_norm += direction[job] * direction[job]
                if norm == 0:
                    break
                # Bisecting the angle with the previous direction damps the zigzag (Sherali & Ulular 1989).
                blend = sqrt(norm / old_norm) if old_norm > 0 else 0
                norm = 0
                for job in range(n):
                    direction[job] = slack[job] + blend * direction[job]
                    norm += direction[job] * direction[job]
                step = step_length(&stepper, -<double>bound, -<double>(need - self.points(1)), norm)
                for job in range(n):
                    self.price[job] = <i32>max(
                        min(self.price[job] - step * direction[job], max(0, self.most[job])),
                        -<double>TOTAL_POINTS if self.required[job] else 0,
                    )
                self.meter.tick(6 * n)
            memcpy(self.price, best_price, n * sizeof(i32))
        self.step_scale = max(stepper.scale, 0.02)
        return self.weight(best)

    def narrow(self, i64 target):
        """Remove the starts, and so the positions, that no path earning ``target`` can use."""
        cdef i64 k, cell, first, last, length, low, high, kept = 0, filled = 0, need
        cdef i32 gain
        cdef Position position
        cdef Arena arena = Arena(self.meter)
        cdef i32* behind = <i32*>arena.zeros(self.cell_count, sizeof(i32))  # the most points by each cell
        with nogil:
            need = self.points(target) - self.price_total()
            if self.recurse() != LIMIT:
                for k in range(self.size):
                    self.pass_position(k)
                    position = self.positions[k]
                    first, last = position.first >> self.time_shift, position.last >> self.time_shift
                    length = self.p[position.job] >> self.time_shift
                    gain = position.worth - self.price[position.job]
                    self.meter.tick(10 + last - first)
                    while filled < last + length:
                        filled += 1
                        behind[filled] = behind[filled - 1]
                    low, high = first, last
                    while low <= high and <i64>behind[low] + gain + self.ahead[low + length] < need:
                        low += 1
                    while low <= high and <i64>behind[high] + gain + self.ahead[high + length] < need:
                        high -= 1
                    if low > high:
                        continue
                    gain = gain if gain > 0 else 0
                    cell = high + length + 1
                    while cell <= filled and behind[cell] < behind[high] + gain:
                        behind[cell] = behind[high] + gain
                        cell += 1
                    for cell in range(high, low - 1, -1):
                        behind[cell + length] = max(behind[cell + length], behind[cell] + gain)
                    position.first = max(position.first, low << self.time_shift)
                    position.last = min(position.last, (high << self.time_shift) + ((<i64>1 << self.time_shift) - 1))
                    self.positions[kept] = position
                    kept += 1
                self.size = kept
                self.refresh()
