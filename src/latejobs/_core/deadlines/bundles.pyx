"""Fewer items for a sweep, from changes that are alike."""

import numpy as np

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.sorting cimport float_key, sort_indices
from latejobs._core.typedefs cimport i64


cdef int sort_by(const i64* keys, i64 sign, i64* order, i64 n, Arena arena) except -1 nogil:
    """Sort ``order`` stably by the keys of its entries, times the sign."""
    cdef i64 k
    cdef i64* listed = <i64*>arena.take(2 * n, sizeof(i64))
    cdef i64* places = listed + n
    arena.meter.tick(10 * n)
    for k in range(n):
        listed[k] = sign * keys[order[k]]
    sort_indices(listed, n, places, arena)
    for k in range(n):
        listed[k] = order[places[k]]
    for k in range(n):
        order[k] = listed[k]
    arena.drop(listed)
    return 0


def bundles(
    const i64[::1] rows not None,
    const i64[::1] load not None,
    const i64[::1] gain not None,
    const double[::1] cost not None,
    double allowed,
    double scatter,
    Meter meter not None,
):
    """Bundle the changes, each of which adds its ``load`` to the rows that the number ``rows`` stands for.

    Of changes with the same rows and load, some best solution makes those that gain most, so only as many are kept as
    ``allowed`` can pay for. Those that also gain the same form bundles of 1, 2, 4, ..., from which any number can be
    made up. Bundles are listed by their cost for a unit of load, to which a share of ``scatter`` is added: that mixes
    those that tie, so that adding and removing take turns, and puts small bundles first.

    Returns an order of the changes, and the place in it and the size of each bundle.
    """
    cdef i64 n = load.shape[0], k, j, before = 0, count = 0, level = 0
    if not rows.shape[0] == gain.shape[0] == cost.shape[0] == n:
        raise ValueError("the arrays differ in length")
    orders = np.arange(n, dtype=np.int64)
    if n == 0:
        return orders, orders, orders
    cdef i64[::1] order = orders
    cdef Arena arena = Arena(meter)
    cdef i64* start = <i64*>arena.take(n, sizeof(i64))
    cdef i64* length = <i64*>arena.take(n, sizeof(i64))
    cdef i64* key = <i64*>arena.take(n, sizeof(i64))
    cdef double paid = 0, rate
    cdef bint alike
    with nogil:
        sort_by(&gain[0], -1, &order[0], n, arena)
        sort_by(&load[0], 1, &order[0], n, arena)
        sort_by(&rows[0], 1, &order[0], n, arena)
        for k in range(n):
            j = order[k]
            alike = k > 0 and rows[j] == rows[before] and load[j] == load[before]
            paid = cost[j] + (paid if alike else 0)
            alike = alike and gain[j] == gain[before] and cost[j] == cost[before]
            before = j
            if paid > allowed:
                continue
            if alike and length[count - 1] >> level == 0:
                length[count - 1] += 1
                continue
            level = level + 1 if alike else 0
            rate = scatter * (level + (j * 2654435769LL & 0xFFFFFFFFLL) / 4294967296.0)
            rate += cost[j] / max(load[j], -load[j])
            # The leading bits are enough to rank by, and sort in fewer rounds.
            start[count], length[count], key[count] = k, 1, float_key(rate) >> 24
            count += 1
    places, sizes = np.empty(count, np.int64), np.empty(count, np.int64)
    cdef i64[::1] place = places, bundle_size = sizes
    if count:
        with nogil:
            sort_indices(key, count, &place[0], arena)
            for k in range(count):
                place[k], bundle_size[k] = start[place[k]], length[place[k]]
    return orders, places, sizes
