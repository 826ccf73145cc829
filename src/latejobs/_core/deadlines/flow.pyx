"""The LP relaxation as a flow (Baptiste et al. §2.2), by the dual network simplex method with long steps.

Row t lies between nodes t and t + 1. A job is an arc from its first node to its last, which carries up to p at a
profit of w/p a unit; a row's slack is an arc to the next node. Few rows are tight, so the nodes between tight rows
are taken as one block, and the basis is a small tree of jobs that joins the blocks.

Floating point only steers here: any rising potentials give a valid bound, which the caller works out.
"""

import numpy as np

from libc.math cimport INFINITY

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
    const i64* p
    const i64* first
    const i64* last
    double* profit
    double* excess  # supply less what full jobs carry away
    double* flow    # of basic job k
    u8* state
    u8* tight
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


cdef void link_blocks(Network* net) noexcept nogil:
    cdef i64 node, link, block = 0
    cdef double total = 0
    for node in range(net.m + 1):
        net.block_of[node] = <i32>block
        total += net.excess[node]
        if node == net.m or net.tight[node]:
            net.blocks[block].excess = total
            net.blocks[block].first_link = -1
            net.blocks[block].raised = False
            total = 0
            block += 1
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
    cdef i64 k, link, size
    cdef Block* block
    cdef double profit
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
    cdef i64 low = 0, high = count, i, split
    cdef double below
    cdef Breakpoint pivot
    cdef u64 state = 1
    while low < high:
        state = state * 6364136223846793005ULL + 1442695040888963407ULL
        i = low + <i64>((state >> 33) % <u64>(high - low))
        pivot = points[i]
        points[i] = points[high - 1]
        split, below = low, 0
        for i in range(low, high - 1):
            if points[i].step < pivot.step or (points[i].step == pivot.step and points[i].job < pivot.job):
                below += points[i].size
                points[i], points[split] = points[split], points[i]
                split += 1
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


cdef bint pivot(
    Network* net, double tolerance, double* node_flow, double* potential, Breakpoint* points
) noexcept nogil:
    """Mend the worst fault of the flow. False if there is none, or if rounding leaves no arc to enter."""
    cdef i64 k, job, node, row = -1, leaving = -1, count = 0, root, entering_row = -1, place
    cdef double worst = tolerance, slack = 0, limit = INFINITY, step
    cdef bint tail, head
    for node in range(net.m + 1):
        node_flow[node] = net.excess[node]
        potential[node] = net.blocks[net.block_of[node]].potential
    for k in range(net.basics):
        job = net.basic[k]
        node_flow[net.first[job]] -= net.flow[k]
        node_flow[net.last[job]] += net.flow[k]
        if max(-net.flow[k], net.flow[k] - net.p[job]) > worst:
            worst, leaving = max(-net.flow[k], net.flow[k] - net.p[job]), k
    for node in range(net.m):
        slack += node_flow[node]
        if -slack > worst and not net.tight[node]:
            worst, row = -slack, node
    if row >= 0:
        net.tight[row] = True
        root = row + 1
    elif leaving >= 0:
        job = net.basic[leaving]
        net.state[job] = FULL if net.flow[leaving] > 0 else EMPTY
        root = net.first[job] if net.state[job] == FULL else net.last[job]
        carry(net, job, net.state[job] * <double>net.p[job])
        net.basics -= 1
        net.basic[leaving] = net.basic[net.basics]
    else:
        return False

    # The tree is now in two parts. Raise the potentials of one, until enough jobs have changed sides.
    link_blocks(net)
    for k in range(walk(net, net.block_of[root])):
        net.blocks[net.queue[k]].raised = True
    for node in range(net.m):
        if net.tight[node] and net.blocks[net.block_of[node]].raised > net.blocks[net.block_of[node + 1]].raised:
            if potential[node + 1] - potential[node] < limit:
                limit, entering_row = potential[node + 1] - potential[node], node
    for job in range(net.n):
        tail = net.blocks[net.block_of[net.first[job]]].raised
        head = net.blocks[net.block_of[net.last[job]]].raised
        step = (net.profit[job] - (potential[net.last[job]] - potential[net.first[job]])) * (head - tail)
        points[count] = Breakpoint(step, net.p[job], job)
        count += (tail != head) & (net.state[job] == head) & (step < limit)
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
    elif entering_row >= 0:
        net.tight[entering_row] = False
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
        n, m, 0, &p[0], &first[0], &last[0],
        <double*>arena.take(n, sizeof(double)),
        <double*>arena.zeros(m + 1, sizeof(double)),
        <double*>arena.take(most, sizeof(double)),
        &state[0],
        &tight[0],
        <i32*>arena.take(m + 1, sizeof(i32)),
        <i64*>arena.take(most, sizeof(i64)),
        <i64*>arena.take(2 * most, sizeof(i64)),
        <i64*>arena.take(most, sizeof(i64)),
        <Block*>arena.take(most, sizeof(Block)),
    )
    cdef double* node_flow = <double*>arena.take(m + 1, sizeof(double))
    cdef Breakpoint* points = <Breakpoint*>arena.take(n + 1, sizeof(Breakpoint))
    with nogil:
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
            for job in range(n):
                x[job] = state[job]
            for k in range(net.basics):
                x[net.basic[k]] = min(1.0, max(0.0, net.flow[k] / p[net.basic[k]]))
            # Flows are whole numbers, and exact while they stay below 2^53.
            if not pivot(&net, 0.25 + total * 1e-15, node_flow, &potential[0], points) or pivots > 20 * most + 100:
                break
            pivots += 1
    return shares, np.maximum.accumulate(potentials), np.flatnonzero(states == BASIC), tight_rows, pivots
