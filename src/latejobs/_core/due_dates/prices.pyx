"""The LP relaxation by divide and conquer on the price, in about linear time."""

import numpy as np

cimport cython
from libc.math cimport ldexp
from libc.string cimport memcpy

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport LIMIT, i64, u8, u64


cdef struct Item:
    double ratio
    i64 p
    i64 room  # for this item and those before it in its part, until the next item
    i64 job


cdef struct Part:
    Item* items
    i64 size


cdef enum:
    SAMPLE = 15


cdef inline bint at_least(const Item* item, double ratio, i64 job) noexcept nogil:
    # Among equal ratios the later job wins: it is the easier one to keep on time.
    return (item.ratio > ratio) | ((item.ratio == ratio) & (item.job >= job))


cdef Item pivot_of(Part part, i64 salt) noexcept nogil:
    """About the median, and never the least item, so both halves are smaller than the part."""
    cdef Item sample[SAMPLE]
    cdef i64 count = SAMPLE if part.size > 200 else 3 if part.size > 2 else 2
    cdef i64 stride = part.size // count, i, k
    cdef Item* item
    sample[0] = part.items[salt % stride]
    for i in range(1, count):
        item = part.items + i * stride + (salt + 7919 * i * i) % stride
        k = i
        while k > 0 and at_least(&sample[k - 1], item.ratio, item.job):
            sample[k] = sample[k - 1]
            k -= 1
        sample[k] = item[0]
    return sample[count // 2]


cdef void split(Part part, Item pivot, i64* amount, Part* before, Part* after) noexcept nogil:
    """Cut where the items above the pivot overflow most. Before the cut, time costs at least the pivot's ratio and
    the lower items are out. After it, time costs at most that and the higher items are in."""
    cdef Item* items = part.items
    cdef Item item
    cdef i64 i, load = 0, worst = 0, cut = 0, kept = 0, room = LIMIT
    cdef i64 high
    for i in range(part.size):
        load += items[i].p & -<i64>at_least(items + i, pivot.ratio, pivot.job)
        if load - items[i].room > worst:
            worst = load - items[i].room
            cut = i + 1
    load = items[cut - 1].room if cut else 0

    # Both loops run backwards and pack to the right, so an item that leaves hands its limit to the one before it.
    kept = cut
    for i in range(cut - 1, -1, -1):
        item = items[i]
        high = at_least(&item, pivot.ratio, pivot.job)
        item.room = room = min(room, item.room)
        items[kept - 1] = item
        kept -= high
    before[0] = Part(items + kept, cut - kept)

    for i in range(cut, part.size):
        high = items[i].p & -<i64>at_least(items + i, pivot.ratio, pivot.job)
        amount[items[i].job] = high
        load += high
        items[i].room -= load
    kept, room = part.size, LIMIT
    for i in range(part.size - 1, cut - 1, -1):
        item = items[i]
        high = at_least(&item, pivot.ratio, pivot.job)
        item.room = room = min(room, item.room)
        items[kept - 1] = item
        kept -= 1 - high
    after[0] = Part(items + kept, part.size - kept)


cdef int share_out(Part whole, i64* amount, Meter meter) except -1 nogil:
    """Give each item its time in an optimal LP solution. ``amount`` starts at zero."""
    cdef Part waiting[64]  # the smaller half goes first, so this depth is enough
    cdef Part part, before, after
    cdef int depth = 1
    cdef i64 splits = 0
    waiting[0] = whole
    while depth:
        depth -= 1
        part = waiting[depth]
        if part.size == 1:
            amount[part.items.job] = min(part.items.p, part.items.room)
        elif part.size:
            meter.tick(part.size)
            splits += 1
            split(part, pivot_of(part, splits * 104729), amount, &before, &after)
            if before.size < after.size:
                before, after = after, before
            waiting[depth], waiting[depth + 1] = before, after
            depth += 2
    return 0


@cython.final
cdef class Prices:
    """Takes at least one open job, as ``sort_jobs`` gives them."""

    def __cinit__(self, const i64[::1] p not None, const i64[::1] d not None, const i64[::1] w not None,
                  Meter meter not None):
        cdef i64 j
        self.n = p.shape[0]
        if not 0 < self.n == d.shape[0] == w.shape[0]:
            raise ValueError("the arrays must have one length, above zero")
        self.columns = (p, d, w)
        self.p, self.d, self.w = &p[0], &d[0], &w[0]
        self.meter = meter
        self.arena = Arena(meter)
        with nogil:
            self.chosen = <u8*>self.arena.take(self.n, 1)
            self.price = <double*>self.arena.take(self.n + 1, sizeof(double))
            self.slack = <i64*>self.arena.take(self.n, sizeof(i64))
            for j in range(self.n):
                self.total_weight += self.w[j]
            self.solve(0)

    def to_array(self):
        """Each job's price."""
        prices = np.empty(self.n)
        cdef double[::1] view = prices
        memcpy(&view[0], self.price, self.n * sizeof(double))
        return prices

    cdef int solve(self, double shift) except -1 nogil:
        cdef i64 n = self.n, j, size = 0, load = 0, lp_load = 0, weight = 0, count = 0, falls = 0
        cdef const i64* p = self.p
        cdef const i64* d = self.d
        cdef const i64* w = self.w
        cdef i64* amount = self.slack
        cdef double* price = self.price
        cdef u8* chosen = self.chosen
        cdef Item* items = <Item*>self.arena.take(n, sizeof(Item))
        cdef double ratio, best = 0, fractions = 0, excess = 0
        cdef i64 whole
        for j in range(n):
            price[j] = ratio = (w[j] - shift) / p[j]
            amount[j] = 0
            items[size] = Item(ratio, p[j], d[j], j)
            size += ratio > 0
        share_out(Part(items, size), amount, self.meter)
        self.arena.drop(items)

        # The price falls only at a due date that the LP fills, and covers every ratio that it leaves unfinished.
        # Until the second loop, a block's last job holds the block's best such ratio, and the others hold -1.
        for j in range(n):
            chosen[j] = whole = amount[j] == p[j]
            if <u64>(amount[j] - 1) < <u64>(p[j] - 1):
                fractions += <double>amount[j] / p[j]
            best = max(best, price[j] * (1 - whole))
            lp_load += amount[j]
            load += p[j] & -whole
            weight += w[j] & -whole
            count += whole
            self.slack[j] = d[j] - load
            price[j] = -1
            if lp_load == d[j]:
                price[j], best = best, 0
        price[n] = 0
        for j in range(n - 1, -1, -1):
            if price[j] > price[j + 1]:
                excess += (price[j] - price[j + 1]) * self.slack[j]
                falls += 1
            else:
                price[j] = price[j + 1]

        self.shift, self.weight, self.count, self.excess = shift, weight, count, excess
        self.lp_count = count + fractions
        # A price times any feasible amount of work is at most the total weight, so a loss is a sum of a few terms
        # of that size, each off by a few roundings, and of one term for each fall in price.
        self.margin = ldexp(self.total_weight + abs(shift) * n, -48) + ldexp(excess * falls, -50)
        return self.meter.tick(2 * n)
