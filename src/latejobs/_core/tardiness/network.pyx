"""Shortest paths in the network, and the removal of what no good path uses (Tanaka, Fujikuma & Araki 2009)."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, INT64_MAX

from latejobs._core.meter cimport Arena
from latejobs._core.tardiness.costs cimport cost_at
from latejobs._core.tardiness.relaxation cimport Relaxation, note_node
from latejobs._core.tardiness.windows cimport Windows
from latejobs._core.typedefs cimport i32, i64, u16


cdef enum:
    NODES_IN_A_BLOCK = 1024


@cython.final
cdef class Network(Relaxation):
    def __cinit__(self, Windows _windows not None):
        self.allocate(64, 64)
        self.first[0] = 0
        self.add_node(self.model.n, 0, 0, 0)

    cdef int allocate(self, i64 nodes, i64 arcs) except -1 nogil:
        if max(nodes, arcs) >= INT32_MAX:
            with gil:
                raise MemoryError("the network has outgrown its 32-bit indices")
        if nodes != self.node_room:
            self.job = <u16*>self.arena.resize(self.job, nodes, sizeof(u16))
            self.time = <i32*>self.arena.resize(self.time, nodes, sizeof(i32))
            self.cost = <double*>self.arena.resize(self.cost, nodes, sizeof(double))
            self.first = <i32*>self.arena.resize(self.first, nodes + 1, sizeof(i32))
            self.before = <double*>self.arena.resize(self.before, nodes, sizeof(double))
        if arcs != self.arc_room:
            self.tail = <i32*>self.arena.resize(self.tail, arcs, sizeof(i32))
        self.node_room, self.arc_room = nodes, arcs
        return 0

    cdef double forward(self) except? -1 nogil:
        cdef const i32* first = self.first
        cdef const i32* tail = self.tail
        cdef double* before = self.before
        cdef i64 node, arc, last, stop, start = 1
        cdef double least, other
        while start < self.nodes:
            stop = min(self.nodes, start + NODES_IN_A_BLOCK)
            for node in range(start, stop):
                least = other = INFINITY
                arc, last = first[node], first[node + 1] - 1
                # From both ends: two chains of comparisons, and half as many turns of the loop.
                while arc <= last:
                    least = min(least, before[tail[arc]])
                    other = min(other, before[tail[last]])
                    arc += 1
                    last -= 1
                before[node] = min(least, other) + (self.cost[node] + self.penalty[self.job[node]])
            self.meter.tick((first[stop] - first[start]) // 2 + 3 * (stop - start))
            start = stop
        return before[self.nodes - 1] if self.nodes > 1 else INFINITY

    cdef int backward(self, double* after) except -1 nogil:
        cdef const i32* tail = self.tail
        cdef i64 node, arc, job
        cdef double length
        for node in range(self.nodes):
            after[node] = INFINITY
            self.meter.tick(1)
        after[self.nodes - 1] = 0
        for node in range(self.nodes - 1, 0, -1):
            job = self.job[node]
            if job < self.model.n and not self.windows.allows(job, self.time[node]):
                after[node] = INFINITY
            length = after[node] = after[node] + (self.cost[node] + self.penalty[job])
            if length < INFINITY:
                for arc in range(self.first[node], self.first[node + 1]):
                    after[tail[arc]] = min(after[tail[arc]], length)
            self.meter.tick((self.first[node + 1] - self.first[node]) // 2 + 3)
        return 0

    cdef void trace(self, i64* visits, i64* ends) noexcept nogil:
        cdef i64 arc, best, node = self.nodes - 1
        while True:
            best = self.tail[self.first[node]]
            for arc in range(self.first[node] + 1, self.first[node + 1]):
                if self.before[self.tail[arc]] < self.before[best]:
                    best = self.tail[arc]
            node = best
            if node == 0:
                return
            visits[self.job[node]] += 1
            ends[self.job[node]] = self.time[node]

    cdef int survey(self, i64* counts, i64* earliest, i64* latest) except -1 nogil:
        cdef i64 node
        for node in range(1, self.nodes - 1):
            note_node(self.job[node], self.time[node], counts, earliest, latest)
            self.meter.tick(1)
        return 0

    def prune(self, const double[::1] penalties, double ceiling, bint copy=False):
        """Drop what the windows forbid, or no sequence of cost up to ``ceiling`` uses. Gives itself, or a copy."""
        cdef Network kept = Network(self.windows) if copy else self
        cdef Arena arena = Arena(self.meter)
        cdef i64 node, arc, stop = 0, start, count, nodes = self.nodes
        cdef double longest, rest, least, length
        cdef double* after = <double*>arena.take(nodes, sizeof(double))
        cdef i32* renamed = <i32*>arena.take(nodes, sizeof(i32))
        # Once a node is passed, its entry of `after` holds the path from the source: infinite if it was dropped.
        cdef double* before = after
        self.set_penalties(penalties)
        with nogil:
            longest = self.longest(ceiling)
            self.backward(after)
            before[0] = 0
            renamed[0] = 0
            kept.nodes, kept.arcs = 1, 0
            for node in range(1, nodes):
                start, stop = stop, self.first[node + 1]
                rest = longest - after[node]
                least = INFINITY
                kept.make_room(1, stop - start)
                count = kept.arcs
                if rest > -INFINITY:
                    for arc in range(start, stop):
                        length = before[self.tail[arc]]
                        least = min(least, length)
                        kept.tail[count] = renamed[self.tail[arc]]
                        count += length <= rest
                before[node] = INFINITY
                renamed[node] = <i32>kept.nodes
                if count > kept.arcs or node == nodes - 1:
                    kept.arcs = count
                    before[node] = least + (self.cost[node] + self.penalty[self.job[node]])
                    kept.add_node(self.job[node], self.time[node], self.cost[node], before[node])
                self.meter.tick(stop - start + 4)
            kept.settle()
        return kept

    def cheapest(self):
        """When each job ends on the cheapest path, in exact integers; None without a path.

        Every path must be a sequence.
        """
        cdef Arena arena = Arena(self.meter)
        cdef i64* total = <i64*>arena.zeros(self.nodes, sizeof(i64))
        cdef i32* parent = <i32*>arena.zeros(self.nodes, sizeof(i32))
        cdef i64 node, arc
        with nogil:
            for node in range(1, self.nodes):
                total[node] = INT64_MAX
                for arc in range(self.first[node], self.first[node + 1]):
                    if total[self.tail[arc]] < total[node]:
                        total[node], parent[node] = total[self.tail[arc]], self.tail[arc]
                if total[node] < INT64_MAX and node < self.nodes - 1:
                    total[node] += cost_at(&self.model, self.job[node], self.time[node])
                self.meter.tick(self.first[node + 1] - self.first[node] + 1)
        if self.nodes == 1 or total[self.nodes - 1] == INT64_MAX:
            return None
        ends = np.zeros(self.model.n, np.int64)
        node = parent[self.nodes - 1]
        while node:
            ends[self.job[node]] = self.time[node]
            node = parent[node]
        return ends
