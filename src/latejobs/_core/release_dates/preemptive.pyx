"""The relaxation in which jobs may be interrupted, and earn their weight in proportion to the part done on time."""

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport items, to_array
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport i64
from latejobs._core.wide cimport compare_products


# A node of a tree over the jobs in release order.
cdef struct Span:
    i64 work      # kept, in all
    i64 end       # the earliest time at which that work can be finished
    i64 cheapest  # the job with kept work that earns least for its time, or -1


cdef struct Tree:
    Span* spans
    i64 leaves
    const i64* r
    const i64* p
    const i64* d
    const i64* w
    const i64* deadline


cdef inline i64 cheaper(const Tree* tree, i64 a, i64 b) noexcept nogil:
    if a < 0 or b < 0:
        return max(a, b)
    return a if compare_products(tree.w[a], tree.p[b], tree.w[b], tree.p[a]) < 0 else b


cdef void keep(Tree* tree, i64 job, i64 work) noexcept nogil:
    cdef i64 node = tree.leaves + job
    cdef Span* left
    cdef Span* right
    cdef bint optional = work > 0 and tree.deadline[job] > tree.d[job]
    tree.spans[node] = Span(work, tree.r[job] + work if work else 0, job if optional else -1)
    while node > 1:
        node >>= 1
        left, right = tree.spans + 2 * node, tree.spans + 2 * node + 1
        tree.spans[node] = Span(
            left.work + right.work, max(left.end + right.work, right.end), cheaper(tree, left.cheapest, right.cheapest)
        )


def kept_work(
    const i64[::1] r not None,
    const i64[::1] p,
    const i64[::1] d,
    const i64[::1] w,
    const i64[::1] deadline,
    bint whole,
    Meter meter not None,
):
    """How much of each job an optimum of the relaxation does on time. Jobs are in release order.

    The feasible amounts form a polymatroid, so it is enough to add the jobs by due date, and to give up the cheapest
    work in the shortest overfull window. With ``whole``, jobs are given up entirely, which is a heuristic.
    """
    cdef i64 n = r.shape[0], k, job, node, later, cheapest, excess
    cdef Arena arena = Arena(meter)
    cdef Tree tree = Tree(NULL, 1, items(r, n), items(p, n), items(d, n), items(w, n), items(deadline, n))
    cdef i64* order = <i64*>arena.take(n, sizeof(i64))
    cdef Span* right
    with nogil:
        while tree.leaves < n:
            tree.leaves *= 2
        tree.spans = <Span*>arena.take(2 * tree.leaves, sizeof(Span))
        for node in range(2 * tree.leaves):
            tree.spans[node] = Span(0, 0, -1)
        sort_indices(tree.d, n, order, arena)
        for k in range(n):
            job = order[k]
            keep(&tree, job, tree.p[job])
            meter.tick(60)
            while tree.spans[1].end > tree.d[job]:
                node, later, cheapest = 1, 0, -1
                while node < tree.leaves:
                    right = tree.spans + 2 * node + 1
                    if right.work and right.end + later > tree.d[job]:
                        node = 2 * node + 1
                    else:
                        later += right.work
                        cheapest = cheaper(&tree, cheapest, right.cheapest)
                        node = 2 * node
                cheapest = cheaper(&tree, cheapest, tree.spans[node].cheapest)
                if cheapest < 0:
                    with gil:
                        raise ValueError("the jobs that must be on time do not fit")
                excess = tree.spans[node].end + later - tree.d[job]
                keep(&tree, cheapest, 0 if whole else max(0, tree.spans[tree.leaves + cheapest].work - excess))
                meter.tick(100)
        for job in range(n):
            order[job] = tree.spans[tree.leaves + job].work
    return to_array(order, n)
