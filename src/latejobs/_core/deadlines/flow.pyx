"""The LP relaxation as a flow (Baptiste et al. §2.2), by the dual network simplex method with long steps.

Row t lies between nodes t and t + 1. A job is an arc from its first node to its last, which carries up to p at a
profit of w/p a unit; a row's slack is an arc to the next node. Few rows are tight, so the nodes between tight rows
are taken as one block, and the basis is a small tree of jobs that joins the blocks.

Floating point only steers here: any rising potentials give a valid bound, which the caller works out.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memmove

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i32, i64, u8, u64

cdef enum:
    EMPTY = 0
    FULL = 1
    BASIC = 2

# Profits are shifted by up to this share, so that no two tie and the method cannot cycle.
cdef double NOISE = 1e-10


cdef struct Breakpoint:
    double step
    double size
    i64 job


cdef struct Block:
    double potential
    double excess
    i64 first_link  # 2k or 2k + 1 for the two ends of basic job k; -1 ends a list
    i64 parent_link
    bint raised


cdef struct Network:
    i64 n
    i64 m
    i64 basics
    i64 tights
    const i64* p
    const i64* first
    const i64* last
    double* profit
    double* excess  # supply less what full jobs carry away
    double* flow    # of basic job k
    u8* state
    i64* tight      # the tight rows in order, and then m: block k ends at node tight[k]
    double* saved   # the excess at the ends of the basic jobs
    i32* block_of
    i64* basic
    i64* next_link
    i64* queue
    Block* blocks


cdef inline i64 block_at(const Network* net, i64 link) noexcept nogil:
    cdef i64 job = net.basic[link >> 1]
    return net.block_of[net.last[job] if link & 1 else net.first[job]]


cdef inline void carry(Network* net, i64 job, double amount) noexcept nogil:
    net.excess[net.first[job]] -= amount
    net.excess[net.last[job]] += amount


cdef void number_blocks(Network* net, i64 start) noexcept nogil:
    cdef i64 block, node
    for block in range(start, net.tights + 1):
        for node in range(net.tight[block - 1] + 1 if block else 0, net.tight[block] + 1):
            net.block_of[node] = <i32>block


cdef void tighten(Network* net, i64 row) noexcept nogil:
    cdef i64 block = net.block_of[row]
    net.tights += 1
    memmove(net.tight + block + 1, net.tight + block, (net.tights - block) * sizeof(i64))
    net.tight[block] = row
    number_blocks(net, block + 1)


cdef void loosen(Network* net, i64 block) noexcept nogil:
    """Join a block to the next."""
    memmove(net.tight + block, net.tight + block + 1, (net.tights - block) * sizeof(i64))
    net.tights -= 1
    number_blocks(net, block)


cdef double total_of(const double* values, i64 count) noexcept nogil:
    cdef double s0 = 0, s1 = 0, s2 = 0, s3 = 0
    cdef i64 k
    for k in range(0, count - 3, 4):
        s0, s1, s2, s3 = s0 + values[k], s1 + values[k + 1], s2 + values[k + 2], s3 + values[k + 3]
    for k in range(count & ~3, count):
        s0 += values[k]
    return (s0 + s1) + (s2 + s3)


cdef void link_blocks(Network* net) noexcept nogil:
    cdef i64 link, block
    for block in range(net.tights + 1):
        net.blocks[block].first_link = -1
        net.blocks[block].raised = False
    for link in range(2 * net.basics):
        block = block_at(net, link)
        net.next_link[link] = net.blocks[block].first_link
        net.blocks[block].first_link = link


cdef i64 walk(Network* net, i64 root) noexcept nogil:
    """Queue the blocks that basic jobs join to ``root``, parents first, and return how many there are."""
    cdef i64 done = 0, size = 1, link, block
    net.queue[0] = root
    net.blocks[root].parent_link = -1
    while done < size:
        block = net.queue[done]
        done += 1
        link = net.blocks[block].first_link
        while link >= 0:
            if link != net.blocks[block].parent_link:
                net.queue[size] = block_at(net, link ^ 1)
                net.blocks[net.queue[size]].parent_link = link ^ 1
                size += 1
            link = net.next_link[link]
    return size


cdef void solve_tree(Network* net) noexcept nogil:
    """The potentials of the blocks and the flows of the basic jobs."""
    cdef i64 k, link, size, node = 0
    cdef Block* block
    cdef double profit
    for k in range(net.tights + 1):
        net.blocks[k].excess = total_of(net.excess + node, net.tight[k] + 1 - node)
        node = net.tight[k] + 1
    link_blocks(net)
    size = walk(net, 0)
    net.blocks[0].potential = 0
    for k in range(1, size):
        block = net.blocks + net.queue[k]
        link = block.parent_link
        profit = net.profit[net.basic[link >> 1]]
        block.potential = net.blocks[block_at(net, link ^ 1)].potential + (profit if link & 1 else -profit)
    for k in range(size - 1, 0, -1):
        block = net.blocks + net.queue[k]
        link = block.parent_link
        net.flow[link >> 1] = -block.excess if link & 1 else block.excess
        net.blocks[block_at(net, link ^ 1)].excess += block.excess


cdef i64 pass_breakpoints(Breakpoint* points, i64 count, double slope) noexcept nogil:
    """Move the least steps to the front, up to the one whose size uses up ``slope``. Return its place, or count."""
    cdef i64 low = 0, high = count, i, split, other, draws
    cdef double below, size
    cdef Breakpoint pivot, point
    cdef bint less
    cdef u64 state = 1
    while low < high:
        # The place is often near the front, and then the least of several draws splits best.
        i, size = -1, 0
        for draws in range(1, 33):
            state = state * 6364136223846793005ULL + 1442695040888963407ULL
            other = low + <i64>((state >> 32) * <u64>(high - low) >> 32)
            i = other if i < 0 or points[other].step < points[i].step else i
            size = max(size, points[other].size)
            if (high - low) * size < 8 * slope * draws or high - low < 16 * draws:
                break
        pivot = points[i]
        points[i] = points[high - 1]
        split, below = low, 0
        for i in range(low, high - 1):
            point = points[i]
            less = (point.step < pivot.step) | ((point.step == pivot.step) & (point.job < pivot.job))
            points[i] = points[split]
            points[split] = point
            below += less * point.size
            split += less
        points[high - 1] = points[split]
        points[split] = pivot
        if below >= slope:
            high = split
        elif below + pivot.size >= slope:
            return split
        else:
            slope -= below + pivot.size
            low = split + 1
    return low


cdef i64 fullest_row(Network* net, double* worst) noexcept nogil:
    """The row that is overfilled most, if that is by more than ``worst``, which it then replaces. Otherwise -1."""
    cdef i64 k, job, node = 0, row = -1
    cdef double slack, least = -worst[0]
    for k in range(net.basics):
        job = net.basic[k]
        net.saved[2 * k], net.saved[2 * k + 1] = net.excess[net.first[job]], net.excess[net.last[job]]
        carry(net, job, net.flow[k])
    for k in range(net.tights + 1):
        slack = 0
        for node in range(net.tight[k - 1] + 1 if k else 0, net.tight[k]):
            slack += net.excess[node]
            if slack < least:
                least, row = slack, node
    for k in range(net.basics - 1, -1, -1):
        job = net.basic[k]
        net.excess[net.first[job]], net.excess[net.last[job]] = net.saved[2 * k], net.saved[2 * k + 1]
    worst[0] = -least
    return row


cdef i64 breakpoints(const Network* net, double limit, Breakpoint* points) noexcept nogil:
    """List the jobs that change sides before the raised blocks have risen by ``limit``."""
    cdef Network local = net[0]  # stores to the points cannot change a copy, so its fields stay in registers
    cdef i64 job, count = 0
    cdef const Block* tail
    cdef const Block* head
    cdef double step
    for job in range(local.n):
        tail, head = local.blocks + local.block_of[local.first[job]], local.blocks + local.block_of[local.last[job]]
        step = (local.profit[job] - (head.potential - tail.potential)) * (head.raised - tail.raised)
        points[count] = Breakpoint(step, local.p[job], job)
        count += (tail.raised != head.raised) & (local.state[job] == head.raised) & (step < limit)
    return count


cdef bint pivot(Network* net, double tolerance, Breakpoint* points) noexcept nogil:
    """Mend the worst fault of the flow. False if there is none, or if rounding leaves no arc to enter."""
    cdef i64 k, job, row, leaving = -1, count, root, entering = -1, place
    cdef double worst = tolerance, limit = INFINITY
    cdef Block* blocks = net.blocks
    for k in range(net.basics):
        job = net.basic[k]
        if max(-net.flow[k], net.flow[k] - net.p[job]) > worst:
            worst, leaving = max(-net.flow[k], net.flow[k] - net.p[job]), k
    row = fullest_row(net, &worst)
    if row >= 0:
        k = net.block_of[row]
        memmove(blocks + k + 1, blocks + k, (net.tights + 1 - k) * sizeof(Block))
        tighten(net, row)
        root = row + 1
    elif leaving >= 0:
        job = net.basic[leaving]
        net.state[job] = FULL if net.flow[leaving] > 0 else EMPTY
        root = net.first[job] if net.state[job] == FULL else net.last[job]
        carry(net, job, net.state[job] * <double>net.p[job])
        net.basics -= 1
        net.basic[leaving], net.flow[leaving] = net.basic[net.basics], net.flow[net.basics]
    else:
        return False

    # The tree is now in two parts. Raise the potentials of one, until enough jobs have changed sides.
    link_blocks(net)
    for k in range(walk(net, net.block_of[root])):
        net.blocks[net.queue[k]].raised = True
    for k in range(net.tights):
        if blocks[k].raised > blocks[k + 1].raised and blocks[k + 1].potential - blocks[k].potential < limit:
            limit, entering = blocks[k + 1].potential - blocks[k].potential, k
    count = breakpoints(net, limit, points)
    place = pass_breakpoints(points, count, worst - tolerance)
    for k in range(place):
        job = points[k].job
        carry(net, job, (1 - 2 * net.state[job]) * <double>net.p[job])
        net.state[job] ^= 1
    if place < count:
        job = points[place].job
        carry(net, job, -net.state[job] * <double>net.p[job])
        net.state[job] = BASIC
        net.basic[net.basics] = job
        net.basics += 1
    elif entering >= 0:
        loosen(net, entering)
    else:
        return False
    return True


def best_flow(
    const i64[::1] p not None,
    const double[::1] w not None,
    const i64[::1] first not None,
    const i64[::1] last not None,
    const i64[::1] room not None,
    Meter meter not None,
):
    """Maximise w·x with 0 ≤ x ≤ 1, where job j takes p[j]·x[j] from the room of rows first[j] to last[j] - 1.

    Returns x, the potential of each node, the basic jobs, the flags of the tight rows, and the number of pivots.
    """
    cdef i64 n = p.shape[0], m = room.shape[0], job, k, pivots = 0
    cdef double total = 0
    if not w.shape[0] == first.shape[0] == last.shape[0] == n or n == 0:
        raise ValueError("the arrays are empty or differ in length")
    for job in range(n):
        if not (0 <= first[job] < last[job] <= m and p[job] > 0):
            raise ValueError("a job takes no time, or its rows do not exist")
    shares, potentials = np.empty(n), np.empty(m + 1)
    states, tight_rows = np.empty(n, np.uint8), np.zeros(m, np.bool_)
    cdef double[::1] x = shares, potential = potentials
    cdef u8[::1] state = states, tight = tight_rows
    cdef Arena arena = Arena(meter)
    cdef i64 most = min(n, m) + 2
    cdef Network net = Network(
        n, m, 0, 0, &p[0], &first[0], &last[0],
        <double*>arena.take(n, sizeof(double)),
        <double*>arena.zeros(m + 1, sizeof(double)),
        <double*>arena.take(most, sizeof(double)),
        &state[0],
        <i64*>arena.take(most, sizeof(i64)),
        <double*>arena.take(2 * most, sizeof(double)),
        <i32*>arena.zeros(m + 1, sizeof(i32)),
        <i64*>arena.take(most, sizeof(i64)),
        <i64*>arena.take(2 * most, sizeof(i64)),
        <i64*>arena.take(most, sizeof(i64)),
        <Block*>arena.take(most, sizeof(Block)),
    )
    cdef Breakpoint* points = <Breakpoint*>arena.take(n + 1, sizeof(Breakpoint))
    with nogil:
        net.tight[0] = m
        for k in range(m):
            net.excess[k] += room[k]
            net.excess[k + 1] -= room[k]
        for job in range(n):
            net.profit[job] = w[job] / p[job] * (1 + NOISE * ((job * 2654435769LL & 0xFFFFFFFFLL) / 4294967296.0))
            state[job] = FULL if w[job] > 0 else EMPTY
            carry(&net, job, state[job] * <double>p[job])
            total += p[job]
        while True:
            meter.tick(4 * (n + m))
            solve_tree(&net)
            # Flows are whole numbers, and exact while they stay below 2^53.
            if pivots > 20 * most + 100 or not pivot(&net, 0.25 + total * 1e-15, points):
                break
            pivots += 1
        for job in range(n):
            x[job] = state[job]
        for k in range(net.basics):
            x[net.basic[k]] = min(1.0, max(0.0, net.flow[k] / p[net.basic[k]]))
        for k in range(net.tights):
            tight[net.tight[k]] = True
        potential[0] = 0
        for k in range(m):
            potential[k + 1] = max(potential[k], net.blocks[net.block_of[k + 1]].potential)
    return shares, potentials, np.flatnonzero(states == BASIC), tight_rows, pivots
