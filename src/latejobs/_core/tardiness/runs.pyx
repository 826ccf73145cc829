"""Dominance of runs of successive jobs (after Tanaka, Fujikuma & Araki 2009, who use runs of four).

An arc stays only if it extends, backwards and also forwards, to a run that has no job twice, obeys the
precedences, lies on a path within the ceiling, and gains nothing from moving or swapping its jobs.
"""

cimport cython
from libc.math cimport INFINITY

from latejobs._core.meter cimport Arena
from latejobs._core.tardiness.costs cimport cost_at
from latejobs._core.tardiness.dominance cimport Visit, improvable
from latejobs._core.tardiness.network cimport Network
from latejobs._core.typedefs cimport i32, i64, u8


cdef enum:
    LONGEST_RUN = 16
    TRIES_FOR_AN_ARC = 200


cdef struct Cursor:
    i64 next_arc   # where the search for a further job goes on
    i64 last_arc
    double length  # of the path from this visit, through the run, to the far end of the network


@cython.final
cdef class Sweep:
    """The search in one direction. A node's neighbours that way are neighbour[first[v]:first[v + 1]]."""

    cdef Network network
    cdef i64 direction
    cdef i64 size
    cdef double longest
    cdef const i32* first
    cdef const i32* neighbour
    cdef const double* ahead   # the shortest path from a node onwards in this direction
    cdef const double* behind
    cdef u8* dead
    cdef Cursor[LONGEST_RUN] cursors

    cdef inline void visit(self, Visit* place, Cursor* cursor, i64 node, double length) noexcept nogil:
        place.job = self.network.job[node]
        place.end = self.network.time[node]
        place.cost = cost_at(&self.network.model, place.job, place.end)
        cursor.next_arc, cursor.last_arc = self.first[node], self.first[node + 1]
        cursor.length = length + (self.network.cost[node] + self.network.penalty[place.job])

    cdef inline bint fits(self, const Visit* new, i64 count) noexcept nogil:
        """Whether a visit may extend the run of `count` visits behind it."""
        cdef const Visit* early
        cdef i64 k
        for k in range(2, count + 1):
            early = new if self.direction < 0 else new - k
            if (
                early.job == early[k].job
                or not self.network.windows.allows_order(early.job, early.end, early[k].job, early[k].end)
                or improvable(&self.network.model, early, k)
            ):
                return False
        return True

    cdef bint extends(self, Visit* top, i64* work) noexcept nogil:
        cdef i64 count = 2, tries = 0, arc, node
        cdef Cursor* cursor
        while count >= 2:
            cursor = &self.cursors[count - 1]
            arc = cursor.next_arc
            if arc == cursor.last_arc:
                top -= self.direction
                count -= 1
                continue
            cursor.next_arc += 1
            node = self.neighbour[arc]
            work[0] += 1
            if self.dead[arc] or cursor.length + self.ahead[node] > self.longest:
                continue
            tries += 1
            if self.network.job[node] == self.network.model.n or tries > TRIES_FOR_AN_ARC:
                return True
            self.visit(top + self.direction, cursor + 1, node, cursor.length)
            work[0] += 6 * count
            if self.fits(top + self.direction, count):
                top += self.direction
                count += 1
                if count >= self.size:
                    return True
        return False

    cdef int run(self) except -1 nogil:
        """Mark the arcs that do not extend. Those further ahead come first, so that their loss counts at once."""
        cdef Visit[2 * LONGEST_RUN + 1] places
        cdef Visit* origin = &places[LONGEST_RUN]
        cdef i64 k, node, arc, other, work, nodes = self.network.nodes
        for k in range(1, nodes - 1):
            node = k if self.direction < 0 else nodes - 1 - k
            self.visit(origin, &self.cursors[0], node, 0)
            for arc in range(self.first[node], self.first[node + 1]):
                other = self.neighbour[arc]
                work = 2
                if not self.dead[arc] and 0 < other < nodes - 1:
                    self.visit(origin + self.direction, &self.cursors[1], other, self.behind[node])
                    self.dead[arc] = not self.extends(origin + self.direction, &work)
                self.network.meter.tick(work)
        return 0


def drop_dominated(Network network not None, const double[::1] penalties, double ceiling, i64 size):
    """Remove the arcs that lie in no acceptable run of ``size`` jobs. ``prune`` then removes the stranded nodes."""
    cdef Arena arena = Arena(network.meter)
    cdef Sweep sweep = Sweep()
    cdef i64 node, arc, place, start, stop = 0, kept = 0, nodes = network.nodes
    cdef double* after = <double*>arena.take(nodes, sizeof(double))
    cdef u8* dead = <u8*>arena.zeros(network.arcs, 1)
    cdef i32* first_out = <i32*>arena.zeros(nodes + 2, sizeof(i32))
    cdef i32* head = <i32*>arena.take(network.arcs, sizeof(i32))
    cdef i32* place_of = <i32*>arena.take(network.arcs, sizeof(i32))
    cdef u8* dead_out = <u8*>arena.zeros(network.arcs, 1)
    if not 3 <= size <= LONGEST_RUN:
        raise ValueError(f"a run has from 3 to {LONGEST_RUN} jobs")
    network.set_penalties(penalties)
    sweep.network, sweep.size, sweep.longest = network, size, network.longest(ceiling)
    with nogil:
        if network.forward() < INFINITY:
            network.backward(after)
            sweep.direction, sweep.first, sweep.neighbour, sweep.dead = -1, network.first, network.tail, dead
            sweep.ahead, sweep.behind = network.before, after
            sweep.run()

            for arc in range(network.arcs):
                first_out[network.tail[arc] + 2] += not dead[arc]
                network.meter.tick(1)
            for node in range(nodes):
                first_out[node + 2] += first_out[node + 1]
            for node in range(nodes):
                for arc in range(network.first[node], network.first[node + 1]):
                    if not dead[arc]:
                        place = first_out[network.tail[arc] + 1]
                        first_out[network.tail[arc] + 1] += 1
                        head[place], place_of[arc] = <i32>node, <i32>place
                network.meter.tick(network.first[node + 1] - network.first[node] + 1)
            sweep.direction, sweep.first, sweep.neighbour, sweep.dead = 1, first_out, head, dead_out
            sweep.ahead, sweep.behind = after, network.before
            sweep.run()

            for node in range(nodes):
                start, stop = stop, network.first[node + 1]
                for arc in range(start, stop):
                    if not (dead[arc] or dead_out[place_of[arc]]):
                        network.tail[kept] = network.tail[arc]
                        kept += 1
                network.first[node + 1] = <i32>kept
                network.meter.tick(stop - start + 1)
            network.arcs = kept
