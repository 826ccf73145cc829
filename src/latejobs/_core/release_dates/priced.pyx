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


# Raise the cells from `first` to `last` to at least `value`. They never fall with time.
cdef inline void lift(i32* cells, i64 first, i64 last, i32 value) noexcept nogil:
    while first <= last and cells[first] < value:
        cells[first] = value
        first += 1


@cython.final
cdef class PricedPath:
    """Positions in a fixed order, each with a job, a range of starts and a profit.

    A job may take one of its positions, and must if it is ``required``. A position that does not ``lead`` can be taken
    only together with the last one before it that does. ``prices`` are first guesses, in weight.
    """

    def __cinit__(
        self,
        const i64[::1] job not None,
        const i64[::1] first,
        const i64[::1] last,
        const i64[::1] profit,
        const i64[::1] leads,
        const i64[::1] p not None,
        const i64[::1] required,
        const double[::1] prices not None,
        int time_shift,
        Meter meter not None,
    ):
        cdef i64 n = p.shape[0], size = job.shape[0], k, horizon = 0, total = 0, ready = LIMIT + 1
        indices(job, size, n)
        items(first, size)
        items(last, size)
        items(profit, size)
        items(leads, size)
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
            if p[job[k]] < 0 or not (0 if leads[k] else ready) <= first[k] <= last[k] <= LIMIT - p[job[k]]:
                raise ValueError("a position has no start")
            if leads[k]:
                ready = first[k] + p[job[k]]
            horizon = max(horizon, last[k] + p[job[k]])
            self.p[job[k]] = max(self.p[job[k]], profit[k])
        for k in range(n):
            total += self.p[k]
        self.point_shift = 25
        while ldexp(<double>total, self.point_shift) > TOTAL_POINTS:
            self.point_shift -= 1
        for k in range(size):
            self.positions[k] = Position(
                job[k], first[k], last[k], profit[k], <i32>self.points(profit[k]), leads[k] != 0, 0, 0, 0, 0, 0
            )
        for k in range(n):
            self.p[k], self.required[k] = p[k], required[k] != 0
            self.price[k] = <i32>min(
                max(ldexp(prices[k], self.point_shift), -<double>TOTAL_POINTS if required[k] else 0), TOTAL_POINTS
            )
        self.cell_count = (horizon >> time_shift) + 1
        self.ahead.cells = <i32*>self.arena.take(2 * self.cell_count, sizeof(i32))
        self.inside.cells = self.ahead.cells + self.cell_count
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
        cdef i64 k, floor = LIMIT, reach = 0, end = self.size
        cdef Position* position
        for k in range(self.n):
            self.most[k] = -1
        for k in range(self.size - 1, -1, -1):
            position = self.positions + k
            reach = max(reach, (position.last + self.p[position.job]) >> self.time_shift)
            if position.leads:
                floor = min(floor, position.first)
                position.floor, position.reach, position.end = floor, reach, end
                reach, end = 0, k
            self.most[position.job] = max(self.most[position.job], position.worth)
        for k in range(self.n):
            if self.most[k] < 0:
                self.price[k] = 0
        return self.meter.tick(self.size + self.n)

    # Let the paths of `table` begin with this position, and go on as in `inside`.
    cdef int prepend(self, Position* position, Table* table, i64 floor, bint logged) except -1 nogil:
        cdef i64 first = position.first >> self.time_shift, last = position.last >> self.time_shift, cell = first
        cdef i32* cells = table.cells
        cdef const i32* after = self.inside.cells + (self.p[position.job] >> self.time_shift)
        cdef i32 gain = position.worth - self.price[position.job], taken = gain + after[first]
        # Earlier cells can wait for this position. A table never rises with time, so few of them gain.
        while cell > floor and cells[cell - 1] < taken:
            cell -= 1
        position.lowest = cell
        if logged:
            position.logged = table.used
            if table.used + last + 1 - cell > table.room:
                table.log = <i32*>self.arena.resize(table.log, 3 * table.used // 2 + last + 1 - cell, sizeof(i32))
                table.room = 3 * table.used // 2 + last + 1 - cell
            memcpy(table.log + table.used, cells + cell, (last + 1 - cell) * sizeof(i32))
            table.used += last + 1 - cell
        for cell in range(position.lowest, first):
            cells[cell] = taken
        for cell in range(first, last + 1):
            cells[cell] = max(cells[cell], gain + after[cell])
        return self.meter.tick(8 + (last - position.lowest) // 8)

    cdef int enter(self, i64 k, bint logged) except -1 nogil:
        cdef Position* leader = self.positions + k
        cdef Position* position
        cdef i64 follower, floor = (leader.first >> self.time_shift) + (self.p[leader.job] >> self.time_shift)
        memcpy(self.inside.cells + floor, self.ahead.cells + floor, (leader.reach + 1 - floor) * sizeof(i32))
        self.inside.used = 0
        for follower in range(leader.end - 1, k, -1):
            position = self.positions + follower
            if self.inside.cells[floor] > MOST_POINTS:
                return False
            if position.worth > self.price[position.job]:
                self.prepend(position, &self.inside, floor, logged)
            else:
                position.lowest = (position.last >> self.time_shift) + 1
        self.meter.tick(leader.end - k + (leader.reach - floor) // 16)
        return self.inside.cells[floor] <= MOST_POINTS

    cdef i64 recurse(self) except? -1 nogil:
        cdef i64 k, floor, filled = self.cell_count - 1
        cdef i32* ahead = self.ahead.cells
        ahead[filled] = 0
        self.ahead.used = 0
        for k in range(self.size - 1, -2, -1):
            if k >= 0 and not self.positions[k].leads:
                continue
            floor = self.positions[k].floor >> self.time_shift if k >= 0 else 0
            while filled > floor:
                filled -= 1
                ahead[filled] = ahead[filled + 1]
            if k >= 0:
                if not self.enter(k, False):
                    return LIMIT
                self.prepend(self.positions + k, &self.ahead, floor, True)
        self.meter.tick(self.cell_count // 2 + self.size)
        return ahead[0] + self.price_total()

    cdef void pass_position(self, i64 k) noexcept nogil:
        cdef Position* position = self.positions + k
        cdef Table* table = &self.ahead if position.leads else &self.inside
        cdef i64 count = (position.last >> self.time_shift) + 1 - position.lowest
        if count:
            memcpy(table.cells + position.lowest, table.log + position.logged, count * sizeof(i32))

    # Follow the best path, and take 1 from `slack` for each use of a job.
    cdef int count_uses(self, double* slack) except -1 nogil:
        cdef i64 k = 0, cell = 0, left = self.ahead.cells[0]
        cdef Position* position
        cdef const i32* log
        while k < self.size:
            position, log = self.positions + k, self.inside.log
            if position.leads:
                cell, log = max(cell, position.floor >> self.time_shift), self.ahead.log
                self.pass_position(k)
            if (
                position.lowest <= cell <= position.last >> self.time_shift
                and log[position.logged + cell - position.lowest] < left
            ):
                slack[position.job] -= 1
                left -= position.worth - self.price[position.job]
                cell = max(cell, position.first >> self.time_shift) + (self.p[position.job] >> self.time_shift)
                if position.leads:
                    self.enter(k, True)
                k += 1
            else:
                k = position.end if position.leads else k + 1
        return 0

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

    # Keep the starts at which `before`, this position and `inside` add up to `need`. False if there are none.
    cdef bint trim(self, Position* position, const i32* before, i64 floor, i64 need) noexcept nogil:
        cdef i64 low = max(floor, position.first >> self.time_shift), high = position.last >> self.time_shift
        cdef const i32* after = self.inside.cells + (self.p[position.job] >> self.time_shift)
        need -= position.worth - self.price[position.job]
        self.meter.work += 10 + max(0, high - low)
        while low <= high and <i64>before[low] + after[low] < need:
            low += 1
        while low <= high and <i64>before[high] + after[high] < need:
            high -= 1
        if low > high:
            return False
        position.first = max(position.first, low << self.time_shift)
        position.last = min(position.last, (high << self.time_shift) + ((<i64>1 << self.time_shift) - 1))
        return True

    def narrow(self, i64 target):
        """Remove the starts, and so the positions, that no path earning ``target`` can use."""
        cdef i64 k, follower, cell, low, high, length, floor = 0, kept = 0, filled = 0, end = 0, need
        cdef i32 gain
        cdef Position position, leader
        cdef Arena arena = Arena(self.meter)
        # The most points by each cell: between groups, and after the leader of the current one.
        cdef i32* behind = <i32*>arena.zeros(2 * self.cell_count, sizeof(i32))
        cdef i32* within = behind + self.cell_count
        cdef const i32* before
        with nogil:
            need = self.points(target) - self.price_total()
            if self.recurse() != LIMIT:
                while end < self.size:
                    k, leader = end, self.positions[end]
                    end = leader.end
                    self.pass_position(k)
                    self.enter(k, True)
                    while filled < leader.reach:
                        filled += 1
                        behind[filled] = behind[filled - 1]
                    if not self.trim(&leader, behind, 0, need):
                        continue
                    floor = (leader.first >> self.time_shift) + (self.p[leader.job] >> self.time_shift)
                    for cell in range(floor, leader.reach + 1):
                        within[cell] = -MOST_POINTS
                    for follower in range(k, end):
                        position, before = leader, behind
                        if follower > k:
                            self.pass_position(follower)
                            position, before = self.positions[follower], within
                            if not self.trim(&position, within, floor, need):
                                continue
                        low, high = position.first >> self.time_shift, position.last >> self.time_shift
                        length = self.p[position.job] >> self.time_shift
                        gain = position.worth - self.price[position.job]
                        lift(within, high + length + 1, leader.reach, before[high] + gain)
                        for cell in range(high, low - 1, -1):
                            within[cell + length] = max(within[cell + length], before[cell] + gain)
                        self.positions[kept] = position
                        kept += 1
                    for cell in range(floor, leader.reach + 1):
                        behind[cell] = max(behind[cell], within[cell])
                    lift(behind, leader.reach + 1, filled, behind[leader.reach])
                self.size = kept
                self.refresh()
