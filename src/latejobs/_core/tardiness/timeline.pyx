"""The first relaxation: a state is a time, and no job follows itself (thesis §5.3.3 and §5.3.4).

A node is a job with its completion time. Nodes are stored by time, and dropped when no good path uses them.
"""

cimport cython
from libc.math cimport INFINITY

from latejobs._core.meter cimport Arena
from latejobs._core.tardiness.costs cimport cost_at, exchange_is_better
from latejobs._core.tardiness.network cimport Network
from latejobs._core.tardiness.relaxation cimport Relaxation, note_node
from latejobs._core.tardiness.two_best cimport TwoBest, avoiding, no_paths, offer_path
from latejobs._core.tardiness.windows cimport Windows
from latejobs._core.typedefs cimport i32, i64, u16


@cython.final
cdef class Timeline(Relaxation):
    cdef i64* first  # the nodes that end at time t are first[t]:first[t + 1]
    cdef u16* job
    cdef double* cost
    cdef TwoBest* before
    cdef TwoBest* after

    def __cinit__(self, Windows windows not None):
        cdef i64 job, time, node = 0, room = 0, horizon = self.model.horizon
        for job in range(self.model.n):
            room += max(0, windows.latest[job] - windows.earliest[job] + 1)
        self.first = <i64*>self.arena.take(horizon + 2, sizeof(i64))
        self.job = <u16*>self.arena.take(room, sizeof(u16))
        self.cost = <double*>self.arena.take(room, sizeof(double))
        self.before = <TwoBest*>self.arena.take(horizon + 1, sizeof(TwoBest))
        self.after = <TwoBest*>self.arena.take(horizon + 1, sizeof(TwoBest))
        with nogil:
            for time in range(horizon + 1):
                self.first[time] = node
                for job in range(self.model.n):
                    if windows.allows(job, time):
                        self.job[node] = <u16>job
                        self.cost[node] = <double>cost_at(&self.model, job, time)
                        node += 1
                self.meter.tick(2 * self.model.n)
            self.first[horizon + 1] = self.nodes = node

    cdef double forward(self) except? -1 nogil:
        cdef const i64* p = self.model.p
        cdef const u16* jobs = self.job
        cdef const double* cost = self.cost
        cdef const double* penalty = self.penalty
        cdef TwoBest* before = self.before
        cdef TwoBest best
        cdef i64 time, node, job
        cdef double length
        before[0] = TwoBest(0, 0, -1, -1)
        for time in range(1, self.model.horizon + 1):
            best = no_paths()
            for node in range(self.first[time], self.first[time + 1]):
                job = jobs[node]
                length = cost[node] + penalty[job]
                if before[time - p[job]].least + length < best.second:
                    offer_path(&best, avoiding(&before[time - p[job]], job) + length, job)
            before[time] = best
            self.meter.tick(self.first[time + 1] - self.first[time] + 1)
        return before[self.model.horizon].least

    cdef int backward(self) except -1 nogil:
        cdef i64 time, node, job
        cdef double length
        for time in range(self.model.horizon):
            self.after[time] = no_paths()
            self.meter.tick(1)
        self.after[self.model.horizon] = TwoBest(0, 0, -1, -1)
        for time in range(self.model.horizon, 0, -1):
            for node in range(self.first[time], self.first[time + 1]):
                job = self.job[node]
                length = self.cost[node] + self.penalty[job]
                offer_path(&self.after[time - self.model.p[job]], avoiding(&self.after[time], job) + length, job)
            self.meter.tick(self.first[time + 1] - self.first[time] + 1)
        return 0

    cdef void trace(self, i64* visits, i64* ends) noexcept nogil:
        cdef i64 time = self.model.horizon, job = -1
        while time > 0:
            job = self.before[time].second_job if self.before[time].job == job else self.before[time].job
            visits[job] += 1
            ends[job] = time
            time -= self.model.p[job]

    cdef int survey(self, i64* counts, i64* earliest, i64* latest) except -1 nogil:
        cdef i64 time, node
        for time in range(self.model.horizon + 1):
            for node in range(self.first[time], self.first[time + 1]):
                note_node(self.job[node], time, counts, earliest, latest)
            self.meter.tick(self.first[time + 1] - self.first[time] + 1)
        return 0

    def prune(self, const double[::1] penalties, double ceiling):
        """Drop the nodes that the windows forbid, or that no sequence of cost up to ``ceiling`` uses."""
        cdef i64 time, node, job, start = 0, kept = 0
        cdef double through, longest
        self.set_penalties(penalties)
        with nogil:
            longest = self.longest(ceiling)
            self.forward()
            self.backward()
            for time in range(self.model.horizon + 1):
                for node in range(start, self.first[time + 1]):
                    job = self.job[node]
                    through = avoiding(&self.before[time - self.model.p[job]], job) + avoiding(&self.after[time], job)
                    self.job[kept] = <u16>job
                    self.cost[kept] = self.cost[node]
                    kept += (through + self.cost[node] + self.penalty[job] <= longest) & self.windows.allows(job, time)
                self.meter.tick(self.first[time + 1] - start + 1)
                start = self.first[time + 1]
                self.first[time + 1] = kept
            self.nodes = kept

    def network(self, const double[::1] penalties, double ceiling):
        """Join the nodes by arcs: those that no exchange of two jobs improves, on paths of cost up to ``ceiling``."""
        cdef Network network = Network(self.windows)
        cdef Arena arena = Arena(self.meter)
        cdef i64 time, node, job, start, other, horizon = self.model.horizon
        cdef double rest, longest, least
        cdef i32* first = <i32*>arena.take(horizon + 2, sizeof(i32))  # as self.first, in the network
        self.set_penalties(penalties)
        with nogil:
            longest = self.longest(ceiling)
            self.backward()
            first[0] = 0
            for time in range(1, horizon + 1):
                first[time] = <i32>network.nodes
                for node in range(self.first[time], self.first[time + 1]):
                    job = self.job[node]
                    start = time - self.model.p[job]
                    rest = longest - (avoiding(&self.after[time], job) + self.cost[node] + self.penalty[job])
                    least = INFINITY
                    network.make_room(1, first[start + 1] - first[start])
                    for other in range(first[start], first[start + 1]):
                        if network.before[other] <= rest and self.may_follow(network.job[other], job, time):
                            network.add_arc(other)
                            least = min(least, network.before[other])
                    if least < INFINITY:
                        network.add_node(job, time, self.cost[node], least + (self.cost[node] + self.penalty[job]))
                    self.meter.tick(2 * (first[start + 1] - first[start]) + 2)
                self.meter.tick(1)
            network.make_room(1, network.nodes - first[horizon])
            for other in range(first[horizon], network.nodes):
                network.add_arc(other)
            network.add_node(self.model.n, horizon, 0, INFINITY)
            network.settle()
        return network

    cdef inline bint may_follow(self, i64 previous, i64 job, i64 end) noexcept nogil:
        return previous == self.model.n or (
            previous != job
            and self.windows.allows_order(previous, end - self.model.p[job], job, end)
            and not exchange_is_better(&self.model, previous, job, end)
        )
