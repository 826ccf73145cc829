# The relaxation with explicit arcs. A node is a job with its completion time, and several nodes may share both.
#
# Nodes are in order of time. The first is the source and the last is the sink; both have job n. A node's arcs are
# those that enter it, stored as the nodes they come from.

cimport cython

from latejobs._core.tardiness.relaxation cimport Relaxation
from latejobs._core.typedefs cimport i32, i64, u16


@cython.final
cdef class Network(Relaxation):
    cdef readonly i64 arcs
    cdef i64 node_room
    cdef i64 arc_room
    cdef u16* job
    cdef i32* time
    cdef double* cost
    cdef i32* first      # the arcs of node v are first[v]:first[v + 1]
    cdef i32* tail
    cdef double* before  # the shortest path from the source, with the node's own length

    cdef int allocate(self, i64 nodes, i64 arcs) except -1 nogil
    # Fill in the shortest path from each node to the sink, with the node's own length.
    cdef int backward(self, double* after) except -1 nogil

    # To build a network: make room, add a node's arcs, then add the node. End with the sink, and `settle`.
    cdef inline int make_room(self, i64 nodes, i64 arcs) except -1 nogil:
        if self.nodes + nodes > self.node_room:
            self.allocate(self.nodes + self.nodes // 2 + nodes, self.arc_room)
        if self.arcs + arcs > self.arc_room:
            self.allocate(self.node_room, self.arcs + self.arcs // 2 + arcs)
        return 0

    cdef inline void add_arc(self, i64 tail) noexcept nogil:
        self.tail[self.arcs] = <i32>tail
        self.arcs += 1

    cdef inline void add_node(self, i64 job, i64 time, double cost, double before) noexcept nogil:
        self.job[self.nodes] = <u16>job
        self.time[self.nodes] = <i32>time
        self.cost[self.nodes] = cost
        self.before[self.nodes] = before
        self.nodes += 1
        self.first[self.nodes] = <i32>self.arcs

    # Give back the room that is not used.
    cdef inline int settle(self) except -1 nogil:
        return self.allocate(self.nodes, self.arcs)
