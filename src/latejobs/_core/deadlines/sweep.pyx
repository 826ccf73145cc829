"""A dynamic programme along the rows of a knapsack on a path, over changes to a reference solution.

With a price on each row, a solution gains a constant less its loss: the cost of each job changed, and the price of
each unit of room left. A job that covers the first row is decided where it ends, so all such jobs share one number
of the state, the room. Any other job is decided where it starts; those that cover the last row share a second
number, and the rest need a slot until they end. Jobs that cover every row come last, as a plain knapsack.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from latejobs._core.deadlines.outlook cimport END, PENDING, ROW, START, Step, excess, look_ahead, loss_ahead
from latejobs._core.deadlines.states cimport Slot, State, States, slots_of
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport i32, i64, u8

cdef enum:
    CONES_PER_STATE = 16
    MOST_CONES = 8_000_000
    LEAST_KNAPSACK_WIDTH = 1000


# What the knapsack jobs from one of them onwards can do at best.
cdef struct Rest:
    double adding    # the least cost of a unit of room filled
    double removing  # and of a unit freed
    double cost      # the least cost of a job


@cython.final
cdef class Sweep:
    cdef const i64[::1] first, last, load, gain, room
    cdef const double[::1] cost, price
    cdef Meter meter
    cdef Arena arena
    cdef States states
    cdef Step* steps
    cdef i64* slot_at  # for each node, the slot of the jobs that end there, or -1
    cdef i64 step_count, slots, width, wanted, visited
    cdef i64 addable, removable  # the load that undecided pending jobs can add, and take away
    cdef double ceiling, allowed, least_dropped
    cdef bint found
    cdef i32 best_change  # the best solution is this change, if any, after the best trail of the states

    cdef int plan(self) except -1 nogil:
        """List the steps. At each node, jobs end, pending jobs are decided, jobs start, and then comes the row."""
        cdef i64 n = self.load.shape[0], m = self.room.shape[0], j, k, count = 0, free_count = 0, node
        cdef Step* listed = <Step*>self.arena.take(2 * n + m, sizeof(Step))
        cdef i64* keys = <i64*>self.arena.take(2 * n + m, sizeof(i64))
        cdef i64* order = <i64*>self.arena.take(2 * n + m, sizeof(i64))
        cdef double cost
        for k in range(m):
            listed[count], keys[count] = Step(ROW, k, self.room[k], self.price[k], 0, 0, NULL, 0), 4 * k + 3
            count += 1
        for j in range(n):
            cost = self.cost[j]
            if self.first[j] == 0:
                self.addable += max(0, self.load[j])
                self.removable += max(0, -self.load[j])
                if self.last[j] < m:
                    listed[count] = Step(PENDING, j, self.load[j], cost, 0, 0, NULL, 0)
                    keys[count] = 4 * self.last[j] + 1
                    count += 1
                continue
            if self.last[j] < m:
                cost /= 2
                listed[count], keys[count] = Step(END, j, self.load[j], cost, 0, 0, NULL, 0), 4 * self.last[j]
                count += 1
            listed[count], keys[count] = Step(START, j, self.load[j], cost, 0, 0, NULL, 0), 4 * self.first[j] + 2
            count += 1
        sort_indices(keys, count, order, self.arena)
        self.steps, self.step_count = <Step*>self.arena.take(count, sizeof(Step)), count
        self.slot_at = <i64*>self.arena.take(m + 1, sizeof(i64))
        for node in range(m + 1):
            self.slot_at[node] = -1
        for k in range(count):
            self.steps[k] = listed[order[k]]
        for k in range(count):  # `keys` now holds the free slots
            if self.steps[k].kind == START:
                node = self.last[self.steps[k].index]
                if node < m and self.slot_at[node] < 0:
                    free_count -= 1
                    if free_count < 0:
                        keys[0], free_count = self.slots, 0
                        self.slots += 1
                    self.slot_at[node] = keys[free_count]
            elif self.steps[k].kind == END and self.steps[k + 1].kind != END:
                keys[free_count] = self.slot_at[self.last[self.steps[k].index]]
                free_count += 1
        self.arena.drop(listed)
        self.arena.drop(keys)
        self.arena.drop(order)
        return 0

    cdef inline void fit(self, State* state, double past) noexcept nogil:
        """Pay for room that no pending job can fill, and rule out a state that they cannot make feasible."""
        if state.room > self.addable:
            state.loss += past * excess(state.room, self.addable)
            state.room = self.addable
        elif state.room < -self.removable:
            state.loss = INFINITY

    cdef int branch(self, i64 job, double paid) except -1 nogil:
        """Add a copy of each state that can afford to change the job."""
        cdef i64 k, count = self.states.count, load = self.load[job], slot = self.slot_at[self.last[job]]
        cdef bint pending = self.first[job] == 0
        cdef State* state
        self.states.reserve(2 * count)
        if pending:
            self.addable -= max(0, load)
            self.removable -= max(0, -load)
        for k in range(count):
            if self.states.at(k).loss + self.cost[job] > self.allowed:
                continue
            state = <State*>memcpy(self.states.at(self.states.count), self.states.at(k), self.states.stride)
            self.states.count += 1
            state.gain += self.gain[job]
            state.loss += paid
            state.changed = <i32>job
            if pending:
                state.room -= load
                continue
            state.load += load
            if slot < 0:
                state.lasting += load
            else:
                slots_of(state)[slot].load += load
                slots_of(state)[slot].unpaid += paid
        return 0

    cdef int close_step(self, i64 width, double drift_cost, bint by_room) except -1 nogil:
        self.visited += self.states.count
        self.meter.tick(self.states.count * (12 + self.slots) + 20)
        self.states.settle(self.allowed)
        if self.states.count > width + width // 2:
            self.least_dropped = min(self.least_dropped, self.states.narrow(width, drift_cost, by_room))
        return 0

    cdef int cross_rows(self) except -1 nogil:
        cdef i64 k, i, left, slot
        cdef double past = 0
        cdef Step* step
        cdef State* state
        self.states.at(0).room = self.addable
        for k in range(self.step_count):
            step = self.steps + k
            if step.kind == END:
                if step[1].kind == END:
                    continue
                slot = self.slot_at[self.last[step.index]]
                for i in range(self.states.count):
                    state = self.states.at(i)
                    state.load -= slots_of(state)[slot].load
                    state.loss += slots_of(state)[slot].unpaid
                    slots_of(state)[slot] = Slot(0, 0)
            elif step.kind == ROW:
                for i in range(self.states.count):
                    state = self.states.at(i)
                    left = step.amount - state.load
                    state.loss += past * excess(state.room, left) + step.cost * excess(left, state.room)
                    state.room = min(state.room, left)
                past = step.past
            else:
                self.branch(step.index, step.cost)
            for i in range(self.states.count):
                state = self.states.at(i)
                self.fit(state, past)
                state.bound = state.loss
                if state.loss <= self.allowed:
                    state.bound += max(0.0, loss_ahead(step, state.room + state.load))
            self.close_step(self.width, 1e-3 * (step.past + step.future), False)
            if self.states.count == 0:
                break
        return 0

    cdef int fill_knapsack(self) except -1 nogil:
        """Decide the jobs that cover every row, in the order given. A state with room left is a solution."""
        cdef i64 n = self.load.shape[0], m = self.room.shape[0], j, i, count = 0, k
        cdef double price = self.steps[self.step_count - 1].past, ahead
        cdef State* state
        cdef i64* jobs = <i64*>self.arena.take(n, sizeof(i64))
        for j in range(n):
            jobs[count] = j
            count += self.first[j] == 0 and self.last[j] == m
        cdef Rest* rest = <Rest*>self.arena.take(count + 1, sizeof(Rest))
        rest[count] = Rest(price, INFINITY, INFINITY)
        for k in range(count - 1, -1, -1):
            j, rest[k] = jobs[k], rest[k + 1]
            rest[k].cost = min(rest[k].cost, self.cost[j])
            if self.load[j] > 0:
                rest[k].adding = min(rest[k].adding, self.cost[j] / self.load[j])
            else:
                rest[k].removing = min(rest[k].removing, self.cost[j] / -self.load[j])
        for i in range(self.states.count):
            self.states.at(i).lasting = self.states.at(i).load = 0
        for k in range(count + 1):
            if k:
                j = jobs[k - 1]
                self.branch(j, self.cost[j])
                if self.cost[j] > self.allowed:
                    continue
            for i in range(self.states.count):
                state = self.states.at(i)
                self.fit(state, price)
                if state.room >= 0 and state.gain >= self.wanted:
                    self.keep(state)
                # Any better solution from this state changes one more job at least.
                ahead = rest[k].adding * state.room if state.room >= 0 else rest[k].removing * -state.room
                state.bound = state.loss + max(ahead, rest[k].cost)
            self.close_step(max(self.width, LEAST_KNAPSACK_WIDTH), 1e-3 * price, True)
            if self.states.count == 0:
                break
        return 0

    cdef int keep(self, const State* state) except -1 nogil:
        self.found, self.wanted = True, state.gain + 1
        self.allowed = self.ceiling - <double>self.wanted
        self.states.best_trail, self.best_change = state.trail, state.changed
        return 0


def sweep(
    const i64[::1] first not None,
    const i64[::1] last not None,
    const i64[::1] load not None,
    const i64[::1] gain not None,
    const double[::1] cost not None,
    const i64[::1] room not None,
    const double[::1] price not None,
    double ceiling,
    i64 wanted,
    i64 width,
    Meter meter not None,
):
    """Find the set of changes of most gain, if that is ``wanted`` or more.

    Changing job j adds ``load[j]`` to rows ``first[j]`` to ``last[j] - 1``, and a row takes at most its ``room``,
    which may be negative. No set may gain more than ``ceiling`` less its loss, rounding errors included. About
    ``width`` states are kept.

    Returns the flags of the jobs to change or None, the most that the states dropped for want of width could gain
    (-inf if none were), and the number of states visited.
    """
    cdef i64 n = load.shape[0], m = room.shape[0], j, span = 0
    if not first.shape[0] == last.shape[0] == gain.shape[0] == cost.shape[0] == n or price.shape[0] != m:
        raise ValueError("the arrays differ in length")
    if m == 0 or width < 1:
        raise ValueError("a sweep needs a row and a positive width")
    for j in range(n):
        if not 0 <= first[j] < last[j] <= m or load[j] == 0:
            raise ValueError("a job takes no time, or its rows do not exist")
        span += max(load[j], -load[j])
    cdef Sweep run = Sweep()
    run.first, run.last, run.load, run.gain, run.cost, run.room, run.price = first, last, load, gain, cost, room, price
    run.meter, run.arena, run.width, run.wanted = meter, Arena(meter), width, wanted
    run.ceiling, run.allowed, run.least_dropped = ceiling, ceiling - <double>wanted, INFINITY
    if not 0 <= run.allowed < INFINITY:
        raise ValueError("the ceiling is below what is wanted, or not finite")
    with nogil:
        run.plan()
    run.states = States(run.slots, meter)
    cdef i64 cones = min(<i64>MOST_CONES, (meter.memory_limit - meter.memory_used) // 64) // run.step_count
    with nogil:
        cones = max(4, min(cones, CONES_PER_STATE * min(width, <i64>MOST_CONES)))
        look_ahead(run.steps, run.step_count, span, run.allowed, cones, run.arena, meter)
        run.cross_rows()
        run.fill_knapsack()
    if not run.found:
        return None, ceiling - run.least_dropped, run.visited
    flags = np.zeros(n, np.bool_)
    cdef u8[::1] changed = flags
    if run.best_change >= 0:
        changed[run.best_change] = True
    j = run.states.best_trail
    while j >= 0:
        changed[run.states.changes[j].job] = True
        j = run.states.changes[j].previous
    return flags, ceiling - run.least_dropped, run.visited
