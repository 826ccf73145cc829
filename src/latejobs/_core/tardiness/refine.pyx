"""One step of successive sublimation: split the nodes by which of a few jobs are done.

These are the thesis's state-space modifiers (§5.3.5), one for each job. Afterwards every path visits those jobs
exactly once by the shape of the network alone, so the sets need not be kept, and any number of steps can follow.
"""

from libc.math cimport INFINITY

from latejobs._core.meter cimport Arena
from latejobs._core.tardiness.network cimport Network
from latejobs._core.tardiness.windows cimport Windows
from latejobs._core.typedefs cimport i32, i64, u16

MOST_JOBS_AT_ONCE = 12


# The jobs that come after a node on some path, and on every path.
cdef struct Future:
    u16 some
    u16 every


# The arcs into one new node form a linked list.
cdef struct Link:
    i32 tail
    i32 following


cdef int look_ahead(Network network, const u16* bit, const double* after, Future* future) except -1 nogil:
    cdef i64 node, arc
    cdef u16 own
    for node in range(network.nodes):
        future[node] = Future(0, 0xFFFF)
        network.meter.tick(1)
    future[network.nodes - 1].every = 0
    for node in range(network.nodes - 1, 0, -1):
        own = bit[network.job[node]]
        if after[node] < INFINITY:
            for arc in range(network.first[node], network.first[node + 1]):
                future[network.tail[arc]].some |= future[node].some | own
                future[network.tail[arc]].every &= future[node].every | own
        network.meter.tick(network.first[node + 1] - network.first[node] + 1)
    return 0


def refine(Network old not None, const i64[::1] jobs not None, const double[::1] penalties, double ceiling):
    """A network whose paths visit each of ``jobs`` once, with all the sequences of cost up to ``ceiling``."""
    cdef Windows windows = old.windows
    cdef Network new = Network(windows)
    cdef Arena arena = Arena(old.meter)
    cdef i64 n = old.model.n, count = jobs.shape[0], k, node, arc, label, job, time, sets, links, link
    cdef i64 link_room = 0, done_room = 1, own, done, needed, barred
    cdef double longest, rest, least
    cdef u16* bit = <u16*>arena.zeros(n + 1, sizeof(u16))
    if count > MOST_JOBS_AT_ONCE:
        raise ValueError("there are too many jobs for one step")
    for k in range(count):
        if not 0 <= jobs[k] < n or bit[jobs[k]]:
            raise ValueError("the jobs must exist and differ")
        bit[jobs[k]] = 1 << k
    cdef double* after = <double*>arena.take(old.nodes, sizeof(double))
    cdef Future* future = <Future*>arena.take(old.nodes, sizeof(Future))
    cdef i32* first = <i32*>arena.take(old.nodes + 1, sizeof(i32))  # old node v becomes first[v]:first[v + 1]
    cdef u16* done_at = <u16*>arena.zeros(done_room, sizeof(u16))
    cdef i32* head = <i32*>arena.zeros(1 << count, sizeof(i32))  # for each set, 1 + its latest link
    cdef u16* found = <u16*>arena.take(1 << count, sizeof(u16))
    cdef Link* chain = NULL
    old.set_penalties(penalties)
    with nogil:
        longest = old.longest(ceiling)
        old.backward(after)
        look_ahead(old, bit, after, future)
        first[0], first[1] = 0, 1
        for node in range(1, old.nodes):
            job, time = old.job[node], old.time[node]
            own = bit[job]
            needed = ((1 << count) - 1) & ~future[node].some
            barred = future[node].every
            for k in range(count if job < n else 0):
                if jobs[k] != job:
                    needed |= (time >= windows.pair[jobs[k] * n + job].since) << k
                    barred |= (time <= windows.pair[job * n + jobs[k]].until) << k
            rest = longest - after[node]
            sets = links = 0
            for arc in range(old.first[node], old.first[node + 1]):
                if links + first[old.tail[arc] + 1] - first[old.tail[arc]] > link_room:
                    link_room = 2 * link_room + (1 << count)
                    chain = <Link*>arena.resize(chain, link_room, sizeof(Link))
                for label in range(first[old.tail[arc]], first[old.tail[arc] + 1]):
                    done = done_at[label] | own
                    if new.before[label] <= rest and not ((done_at[label] & own) | (needed & ~done) | (barred & done)):
                        if head[done] == 0:
                            found[sets] = <u16>done
                            sets += 1
                        chain[links] = Link(<i32>label, head[done])
                        links += 1
                        head[done] = <i32>links
            new.make_room(sets + 1, links)
            if done_room < new.node_room:
                done_room = new.node_room
                done_at = <u16*>arena.resize(done_at, done_room, sizeof(u16))
            for k in range(sets):
                link, head[found[k]] = head[found[k]], 0
                least = INFINITY
                while link:
                    new.add_arc(chain[link - 1].tail)
                    least = min(least, new.before[chain[link - 1].tail])
                    link = chain[link - 1].following
                done_at[new.nodes] = found[k]
                new.add_node(job, time, old.cost[node], least + (old.cost[node] + old.penalty[job]))
            if job == n and sets == 0:
                new.add_node(job, time, 0, INFINITY)
            first[node + 1] = <i32>new.nodes
            old.meter.tick(3 * (old.first[node + 1] - old.first[node] + links) + count + 4)
        new.settle()
    return new
