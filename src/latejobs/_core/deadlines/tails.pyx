"""The best path along a chain on which the two steps of each job agree, from a cut onwards.

Searches from neighbouring cuts soon run through the same states. So each search leaves, at every checkpoint, a limit
on what the rest of a path from each of its states can be worth; and a label that meets the last path found follows it
to the end at once. Between them, these end a search a little after it has forgotten where it began.
"""

import numpy as np

cimport cython
from libc.string cimport memcpy

from latejobs._core.deadlines.chain cimport Chain
from latejobs._core.deadlines.labels cimport (
    Label,
    Labels,
    Move,
    at,
    bound_of,
    compare,
    extend,
    learn,
    narrow,
    prune,
    words_of,
)
from latejobs._core.meter cimport Arena
from latejobs._core.typedefs cimport LIMIT, i32, i64, u8, u64


@cython.final
cdef class Tails:
    """``shift`` and ``top`` are as the chain's, but exact. The ``opener`` of a job's second step is its first, else -1.

    There is a checkpoint every ``spacing`` steps. The chain's values must not change.
    """

    cdef Chain chain
    cdef Arena arena
    cdef const i64[::1] shift, top, opener
    cdef i64 spacing, words, stride
    cdef i64* slot     # of each step's job, if it has two steps
    cdef i64* settled  # for each cut, the first at which all jobs that started before it have had their second step
    cdef Labels* limits
    # The last path found: the steps that it takes from its cut, and its load there.
    cdef readonly object taken
    cdef u8[::1] path
    cdef i64 path_cut, path_cell

    def __cinit__(
        self,
        Chain chain not None,
        const i64[::1] shift not None,
        const i64[::1] top not None,
        const i64[::1] opener not None,
        i64 spacing,
    ):
        cdef i64 steps = chain.steps, k, slots = 0, free_count = 0
        if not shift.shape[0] == top.shape[0] == opener.shape[0] == steps or spacing < 1:
            raise ValueError("the arrays differ in length, or the spacing is not positive")
        self.chain, self.shift, self.top, self.opener, self.spacing = chain, shift, top, opener, spacing
        self.arena = Arena(chain.meter)
        self.slot = <i64*>self.arena.take(steps, sizeof(i64))
        self.settled = <i64*>self.arena.zeros(steps + 1, sizeof(i64))
        cdef i64* free = <i64*>self.arena.take(steps, sizeof(i64))
        for k in range(steps):
            if opener[k] >= k or (opener[k] >= 0 and (opener[opener[k]] >= 0 or self.settled[opener[k] + 1])):
                raise ValueError("the steps do not pair up")
            if opener[k] >= 0:
                self.settled[opener[k] + 1] = k + 1
        for k in range(steps):
            self.slot[k] = -1
            if opener[k] >= 0:
                self.slot[k] = free[free_count] = self.slot[opener[k]]
                free_count += 1
            elif self.settled[k + 1] and free_count:
                free_count -= 1
                self.slot[k] = free[free_count]
            elif self.settled[k + 1]:
                self.slot[k], slots = slots, slots + 1
            self.settled[k + 1] = max(self.settled[k + 1], self.settled[k], k + 1)
        self.arena.drop(free)
        self.words = max(1, (slots + 63) // 64)
        self.stride = sizeof(Label) + self.words * sizeof(u64)
        self.limits = <Labels*>self.arena.take(steps // spacing + 1, sizeof(Labels))
        for k in range(steps // spacing + 1):
            self.limits[k] = Labels(NULL, 0, self.words, self.stride)
        self.path = self.taken = np.zeros(steps, np.bool_)
        self.path_cut = steps

    cdef int allot(self, Labels* labels, i64 capacity, Arena arena) except -1 nogil:
        labels[0] = Labels(<char*>arena.zeros(capacity, self.stride), 0, self.words, self.stride)
        return 0

    cdef Move move(self, i64 k, i64 cut) noexcept nogil:
        cdef Move move = Move(
            self.chain.value[k], self.shift[k], self.top[k], self.chain.shift[k], self.chain.size[k + 1], 0, 0,
            self.chain.ahead + self.chain.offset[k + 1], 0, 0, self.opener[k] >= cut,
        )
        if k < cut or 0 <= self.opener[k] < cut:
            move.shift, move.older_shift = 0, move.cell_shift
        elif self.slot[k] >= 0:
            move.word, move.bit = self.slot[k] // 64, <u64>1 << (self.slot[k] % 64)
        return move

    cdef void follow(self, Label* guide, i64 k, i64 cut) noexcept nogil:
        """Move the guide along step k of the last path. Its score is what the rest of that path is worth."""
        cdef Move move
        if k >= self.path_cut and self.path[k]:
            move = self.move(k, max(cut, self.path_cut))
            guide.score -= move.value
            guide.load += move.shift
            guide.cell += <i32>move.cell_shift
            guide.older += <i32>move.older_shift
            words_of(guide)[move.word] ^= move.bit

    def search(self, i64 cut, i64 wanted, i64 width, bint bounding):
        """The best path on which every job that starts after the cut has steps that agree, if it is worth ``wanted``.

        The load that the path has at the cut must go as the jobs from before it end. About ``width`` labels are kept.
        A ``bounding`` search wants no path that a dropped label could match.

        Returns the path's worth or None, a worth that no path exceeds, and the number of labels visited. The path is
        then in ``taken``.
        """
        cdef Chain chain = self.chain
        chain.check_cut(cut)
        if not 1 <= width < 2**28 or not -(LIMIT // 16) <= wanted <= LIMIT // 2:
            raise ValueError("the width or the worth is out of range")
        cdef i64 steps = chain.steps, capacity = chain.size[cut], k, i, visited = 0, most = wanted - 1
        cdef i64 joins_from = cut if self.path_cut <= cut else self.settled[self.path_cut], end = -1, found = 0
        cdef i64 older_top = 0  # the load of all jobs that started before the cut and are still running
        cdef i32 origin = 0
        cdef Arena arena = Arena(chain.meter)
        cdef Labels labels, spare
        cdef Labels* seen = <Labels*>arena.zeros(steps // self.spacing + 1, sizeof(Labels))
        cdef Label* moved = <Label*>arena.take(1, self.stride)
        cdef Label* guide = <Label*>arena.zeros(1, self.stride)
        cdef Label* label
        cdef i32** origins = <i32**>arena.take(steps + 1, sizeof(i32*))
        cdef Move move
        with nogil:
            self.allot(&labels, capacity, arena)
            self.allot(&spare, capacity, arena)
            guide.cell = guide.older = <i32>self.path_cell
            for k in range(self.path_cut, steps):
                guide.score += chain.value[k] * self.path[k]
            for k in range(self.path_cut, cut):
                self.follow(guide, k, cut)
            for k in range(cut):
                older_top += chain.shift[k]
            for i in range(min(chain.size[cut], older_top + 1)):
                at(&labels, labels.count)[0] = Label(chain.behind[chain.offset[cut] + i], 0, <i32>i, <i32>i, <i32>i)
                labels.count += bound_of(at(&labels, labels.count), chain.ahead + chain.offset[cut]) >= wanted
            for k in range(cut, steps + 1):
                if k == steps or (k % self.spacing == 0 and k >= joins_from):
                    for i in range(labels.count):
                        label = at(&labels, i)
                        if label.score + guide.score < wanted or (k < steps and compare(label, guide, self.words)):
                            continue
                        found, end, origin = label.score + guide.score, k, label.origin
                        wanted = found + 1
                # Only once the jobs from before the cut have ended does a state mean the same in every search.
                if k % self.spacing == 0 and self.settled[cut] <= k < steps:
                    if bounding:
                        self.allot(seen + k // self.spacing, labels.count, arena)
                        seen[k // self.spacing].count = labels.count
                        memcpy(seen[k // self.spacing].records, labels.records, labels.count * self.stride)
                    prune(&labels, self.limits[k // self.spacing], wanted)
                if k == steps or labels.count == 0:
                    break
                origins[k] = <i32*>arena.take(labels.count, sizeof(i32))
                for i in range(labels.count):
                    origins[k][i] = at(&labels, i).origin
                if 2 * labels.count > capacity:
                    capacity = 3 * labels.count
                    labels.records = <char*>arena.resize(labels.records, capacity, self.stride)
                    spare.records = <char*>arena.resize(spare.records, capacity, self.stride)
                chain.meter.tick((3 + self.words) * labels.count + 20)
                visited += labels.count
                move = self.move(k, cut)
                older_top += move.older_shift
                move.older_top = older_top
                spare.count = extend(labels, move, wanted, spare, moved)
                labels, spare = spare, labels
                if labels.count > width + width // 4:
                    most = max(most, narrow(&labels, move.ahead, width, wanted))
                    wanted = max(wanted, most + 1) if bounding else wanted
                self.follow(guide, k, cut)
            most = max(most, wanted - 1)
            self.remember(seen, most)
            if end >= 0:
                for k in range(end - 1, cut - 1, -1):
                    self.path[k], origin = origin & 1, origins[k][origin >> 1]
                self.path_cut, self.path_cell = cut, origin
        return None if end < 0 else found, most, visited

    cdef int remember(self, const Labels* seen, i64 most) except -1 nogil:
        cdef i64 k
        cdef Labels merged
        for k in range(self.chain.steps // self.spacing + 1):
            if seen[k].count:
                self.chain.meter.tick(4 * (seen[k].count + self.limits[k].count))
                self.allot(&merged, seen[k].count + self.limits[k].count, self.arena)
                merged.count = learn(seen[k], most, self.limits[k], merged)
                self.arena.drop(self.limits[k].records)
                self.limits[k] = merged
        return 0
