"""The label search along the master sequence.

A label is a partial schedule: its end, its weight on time, and which of the open jobs it can no longer use. A job is
open from its first position to its last, and holds one bit of the masks for that time. The labels that take a group's
leader go through its followers on their own, and then join the others.
"""

cimport cython
from libc.string cimport memcpy, memmove, memset

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport to_array
from latejobs._core.release_dates.priced cimport Position, PricedPath
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport LIMIT, i32, i64, u64


# A label is a row of words.
cdef enum:
    TIME = 0
    VALUE = 1
    SCORE = 2  # points earned, plus the prices of the jobs that it can still use
    STEP = 3   # its last step, or -1 - s while it is new and extends step s
    MASK = 4
    RIVALS = 24  # how many of the labels just before it a label is compared with


cdef struct Step:
    i32 previous
    i32 job


# Labels in order of time.
cdef struct Rows:
    i64* words
    i64 count
    i64 room


cdef inline int lowest_bit(u64 word) noexcept nogil:
    cdef double power = <double>(word & (~word + 1))
    memcpy(&word, &power, 8)
    return <int>(word >> 52) - 1023


@cython.final
cdef class Labels:
    cdef PricedPath path
    cdef Arena arena
    cdef Meter meter
    cdef i64 words, stride, need, width, step_count, step_room, table_room, open_count, dropped
    cdef Rows rows     # between groups
    cdef Rows inner    # those that took the current leader
    cdef Rows fresh    # those that take the current position
    cdef Rows merged
    cdef const i32* ahead  # the table that bounds the labels in hand
    cdef i32* table    # from a mask to the row of greatest value that has it
    cdef Step* steps   # step 0 is the empty schedule
    cdef i64* opens    # by job: its first position,
    cdef i64* closes   # its last position,
    cdef i64* latest   # its latest start,
    cdef i64* stake    # what a path can lose without its remaining positions,
    cdef i64* bit      # and its bit
    cdef i64* owner    # by bit: the job, or -1
    cdef i64* open_jobs  # by latest start
    cdef i64* stakes   # by position: its job's stake afterwards
    cdef u64* expired
    cdef i64* by_latest  # all jobs; the first `unopened` of them have opened
    cdef i64* missed     # by cell: the prices of the jobs that have yet to open, but must start before it
    cdef i64 unopened
    cdef double mean_length, mean_worth

    def __cinit__(self, PricedPath path not None):
        cdef i64 n = path.n, k, job, size = 0, most = 0, closed = 0
        cdef Position* position
        self.path, self.meter, self.arena = path, path.meter, Arena(path.meter)
        self.opens = <i64*>self.arena.zeros(7 * n + 1, sizeof(i64))
        self.closes, self.latest, self.stake = self.opens + n, self.opens + 2 * n, self.opens + 3 * n
        self.bit, self.open_jobs, self.owner = self.opens + 4 * n, self.opens + 5 * n, self.opens + 6 * n
        self.stakes = <i64*>self.arena.take(path.size, sizeof(i64))
        for job in range(n):
            self.opens[job] = self.closes[job] = self.owner[job] = -1
        for k in range(path.size - 1, -1, -1):
            position = path.positions + k
            job = position.job
            self.opens[job], self.closes[job] = k, max(k, self.closes[job])
            self.latest[job] = max(self.latest[job], position.last)
            # A path that loses a leader loses its followers too.
            self.stakes[k] = self.stake[job]
            self.stake[job] = max(self.stake[job], LIMIT if position.leads else position.profit)
        for k in range(path.size):
            if path.positions[k].leads:
                size, closed = size - closed, 0
            size += self.opens[path.positions[k].job] == k
            closed += self.closes[path.positions[k].job] == k
            most = max(most, size)
        self.words = most // 64 + 1
        self.stride = MASK + self.words
        self.expired = <u64*>self.arena.take(self.words, sizeof(u64))
        self.make_room(&self.rows, 1)
        memset(self.rows.words, 0, self.stride * sizeof(i64))
        self.rows.words[SCORE] = path.price_total()
        self.rows.count = self.step_count = 1
        self.dropped = -1
        self.by_latest = <i64*>self.arena.take(n, sizeof(i64))
        sort_indices(self.latest, n, self.by_latest, self.arena)
        self.missed = <i64*>self.arena.take(path.cell_count, sizeof(i64))
        for job in range(n):
            self.mean_length += <double>path.p[job] / n
            self.mean_worth += <double>max(0, path.most[job]) / n
            if path.required[job] and self.opens[job] < 0:
                self.rows.count = 0

    # Empty the rows, and make room for `count` labels.
    cdef int make_room(self, Rows* rows, i64 count) except -1 nogil:
        rows.count = 0
        if count > rows.room:
            self.arena.drop(rows.words)
            rows.words, rows.room = NULL, 0
            rows.words = <i64*>self.arena.take(5 * count // 4, self.stride * sizeof(i64))
            rows.room = 5 * count // 4
        return 0

    cdef inline i64 bound(self, const i64* label) noexcept nogil:
        cdef i64 cell = label[TIME] >> self.path.time_shift
        return label[SCORE] + self.ahead[cell] - self.missed[cell]

    # Fill `missed` for every time that a label can have in the group from `leader` to `end`, or just after it.
    cdef int count_missed(self, i64 leader, i64 end) except -1 nogil:
        cdef const Position* positions = self.path.positions
        cdef int shift = self.path.time_shift
        cdef i64 cell, job, k, total = 0, first = min(self.rows.words[TIME], positions[leader].first) >> shift
        cdef i64 last = self.rows.words[(self.rows.count - 1) * self.stride + TIME] >> shift
        last = max(last, positions[leader].reach)
        if end < self.path.size:
            last = max(last, positions[end].floor >> shift)
        while self.unopened < self.path.n and self.opens[self.by_latest[self.unopened]] < end:
            self.unopened += 1
        k = self.unopened
        for cell in range(first, last + 1):
            while k < self.path.n and self.latest[self.by_latest[k]] < cell << shift:
                job = self.by_latest[k]
                if self.opens[job] >= end:
                    total = LIMIT >> 2 if self.path.required[job] else total + self.path.price[job]
                k += 1
            self.missed[cell] = total
        return self.meter.tick((last - first) // 2 + k - self.unopened)

    # The label can no longer use this job, which it has not used.
    cdef inline void forgo(self, i64* label, i64 job) noexcept nogil:
        label[SCORE] = -(LIMIT >> 1) if self.path.required[job] else label[SCORE] - self.path.price[job]

    cdef void open_job(self, i64 job) noexcept nogil:
        cdef i64 bit = 0, k = self.open_count
        cdef i64* label
        while self.owner[bit] >= 0:
            bit += 1
        self.owner[bit], self.bit[job] = job, bit
        while k and self.latest[self.open_jobs[k - 1]] > self.latest[job]:
            self.open_jobs[k] = self.open_jobs[k - 1]
            k -= 1
        self.open_jobs[k] = job
        self.open_count += 1
        for k in range(self.rows.count - 1, -1, -1):
            label = self.rows.words + k * self.stride
            if label[TIME] <= self.latest[job]:
                break
            (<u64*>label)[MASK + (bit >> 6)] |= <u64>1 << (bit & 63)
            self.forgo(label, job)

    cdef void close_job(self, i64 job) noexcept nogil:
        cdef i64 k, side, kept = 0, word = MASK + (self.bit[job] >> 6)
        cdef u64 flag = <u64>1 << (self.bit[job] & 63)
        cdef u64* label
        cdef Rows* rows
        for side in range(2):
            rows = &self.inner if side else &self.rows
            for k in range(rows.count):
                label = <u64*>rows.words + k * self.stride
                if not label[word] & flag:
                    self.forgo(<i64*>label, job)
                label[word] &= ~flag
            self.meter.work += rows.count // 2
        self.owner[self.bit[job]] = -1
        for k in range(self.open_count):
            if self.open_jobs[k] != job:
                self.open_jobs[kept] = self.open_jobs[k]
                kept += 1
        self.open_count = kept

    cdef int extend(self, const Rows* rows, const Position* position) except -1 nogil:
        cdef i64 job = position.job, k, word, passed = 0, bit, own = self.bit[job] >> 6
        cdef i64 gain = position.worth - self.path.price[job]
        cdef u64 flag = <u64>1 << (self.bit[job] & 63), lost
        cdef i64* label
        cdef i64* new
        memset(self.expired, 0, self.words * sizeof(u64))
        self.make_room(&self.fresh, rows.count)
        for k in range(rows.count):
            label = rows.words + k * self.stride
            if label[TIME] > position.last:
                break
            self.meter.tick(2)
            if <u64>label[MASK + own] & flag:
                continue
            new = self.fresh.words + self.fresh.count * self.stride
            new[TIME] = max(label[TIME], position.first) + self.path.p[job]
            new[SCORE] = label[SCORE] + gain
            if self.bound(new) < self.need:
                continue
            new[VALUE], new[STEP] = label[VALUE] + position.profit, -1 - label[STEP]
            while passed < self.open_count and self.latest[self.open_jobs[passed]] < new[TIME]:
                bit = self.bit[self.open_jobs[passed]]
                self.expired[bit >> 6] |= <u64>1 << (bit & 63)
                passed += 1
            for word in range(self.words):
                (<u64*>new)[MASK + word] = <u64>label[MASK + word] | (flag if word == own else 0)
                lost = self.expired[word] & ~<u64>new[MASK + word]
                (<u64*>new)[MASK + word] |= lost
                while lost:
                    self.forgo(new, self.owner[64 * word + lowest_bit(lost)])
                    lost &= lost - 1
            self.fresh.count += self.bound(new) >= self.need
        return self.meter.tick(5 + passed + self.words)

    # Whether `a`, which ends no later, can follow any completion of `b` without the jobs that it has used already.
    cdef inline bint dominates(self, const i64* a, const i64* b) noexcept nogil:
        cdef i64 lead = a[VALUE] - b[VALUE], word
        cdef u64 bits
        for word in range(self.words):
            bits = <u64>a[MASK + word] & ~<u64>b[MASK + word]
            while bits:
                lead -= self.stake[self.owner[64 * word + lowest_bit(bits)]]
                if lead < 0:
                    return False
                bits &= bits - 1
        for word in range(self.words):
            bits = <u64>b[MASK + word] & ~<u64>a[MASK + word]
            while bits:
                if self.path.required[self.owner[64 * word + lowest_bit(bits)]]:
                    return False
                bits &= bits - 1
        return True

    # The entry of the table for this label's mask.
    cdef inline i32* entry(self, const i64* label, u64 last_entry) noexcept nogil:
        cdef u64 code = 0
        cdef i64 word
        cdef const i64* other
        for word in range(MASK, self.stride):
            code = (code ^ <u64>label[word]) * 0x9E3779B97F4A7C15ULL
            code ^= code >> 32
        code = code * 0x9E3779B97F4A7C15ULL >> 32
        while self.table[code & last_entry] >= 0:
            word, other = MASK, self.merged.words + self.table[code & last_entry] * self.stride
            while word < self.stride and other[word] == label[word]:
                word += 1
            if word == self.stride:
                break
            code += 1
        return self.table + (code & last_entry)

    # Merge `others` into `rows`, without the labels that are bounded or dominated. New labels have taken `job`.
    cdef int merge(self, Rows* rows, const Rows* others, i64 job, i64 floor) except -1 nogil:
        cdef i64 old = 0, new = 0, kept = 0, stride = self.stride, entries = 4, k, place
        cdef i64* label
        cdef i64* rival
        cdef i32* entry
        cdef bint compare
        if self.step_count + rows.count + others.count >= 1 << 29:
            with gil:
                raise MemoryError("too many labels")
        if self.step_count + others.count > self.step_room:
            self.step_room = 3 * (self.step_count + others.count) // 2
            self.steps = <Step*>self.arena.resize(self.steps, self.step_room, sizeof(Step))
        self.make_room(&self.merged, rows.count + others.count)
        while entries < 2 * (rows.count + others.count):
            entries *= 2
        if entries > self.table_room:
            self.table, self.table_room = <i32*>self.arena.resize(self.table, entries, sizeof(i32)), entries
        memset(self.table, 255, entries * sizeof(i32))
        while old < rows.count or new < others.count:
            self.meter.tick(4 + 2 * self.words)
            if new == others.count or (old < rows.count and rows.words[old * stride] <= others.words[new * stride]):
                label, compare = rows.words + old * stride, job < 0
                old += 1
            else:
                label, compare = others.words + new * stride, True
                new += 1
            label[TIME] = max(label[TIME], floor)
            if self.bound(label) < self.need:
                continue
            entry, place = self.entry(label, entries - 1), kept
            if entry[0] >= 0:
                rival = self.merged.words + entry[0] * stride
                if rival[VALUE] >= label[VALUE]:
                    continue
                if rival[TIME] == label[TIME]:
                    place = entry[0]
            if place == kept and compare and self.outdone(label, kept):
                continue
            if label[STEP] < 0:
                self.steps[self.step_count] = Step(<i32>(-1 - label[STEP]), <i32>job)
                label[STEP] = self.step_count
                self.step_count += 1
            for k in range(stride):
                self.merged.words[place * stride + k] = label[k]
            entry[0] = <i32>place
            kept += place == kept
        self.merged.count = kept
        rows[0], self.merged = self.merged, rows[0]
        if kept > self.width + self.width // 4:
            self.thin(rows)
        return 0

    # Whether one of the first `count` merged labels is found to dominate this one.
    cdef inline bint outdone(self, const i64* label, i64 count) noexcept nogil:
        cdef const i64* rival
        cdef i64 k
        self.meter.work += min(count, <i64>RIVALS)
        for k in range(count - 1, max(count - RIVALS, 0) - 1, -1):
            rival = self.merged.words + k * self.stride
            if rival[VALUE] >= label[VALUE] and self.dominates(rival, label):
                return True
        return False

    # The bound takes it that every open job can still be used, which favours labels that put everything off. This is
    # a guess at the points that they will lose: more for a job whose latest start is near, and most for a required one.
    cdef inline i64 risk(self, const i64* label) noexcept nogil:
        cdef i64 k, job, bit, time = label[TIME]
        cdef double total = 0, value, span = 1 + 0.3 * self.mean_length
        for k in range(self.open_count):
            job = self.open_jobs[k]
            bit = self.bit[job]
            if <u64>label[MASK + (bit >> 6)] >> (bit & 63) & 1:
                continue
            value = max(0, self.path.price[job])
            if self.path.required[job]:
                total += (value + 4 * self.mean_worth) / (span + max(0, self.latest[job] - time))
                time += self.path.p[job]
            else:
                total += value / (span + max(0, self.latest[job] - label[TIME]))
        return <i64>(0.3 * span * total)

    # Keep the most promising labels, and remember the best bound among the others.
    cdef int thin(self, Rows* rows) except -1 nogil:
        cdef i64* keys = <i64*>self.arena.take(2 * rows.count, sizeof(i64))
        cdef i64* order = keys + rows.count
        cdef i64 k, kept = 0
        for k in range(rows.count):
            keys[k] = self.risk(rows.words + k * self.stride) - self.bound(rows.words + k * self.stride)
            self.meter.tick(self.open_count // 2)
        sort_indices(keys, rows.count, order, self.arena)
        for k in range(self.width, rows.count):
            self.dropped = max(self.dropped, self.bound(rows.words + order[k] * self.stride))
        for k in range(rows.count):
            keys[order[k]] = k < self.width
        for k in range(rows.count):
            if keys[k]:
                memmove(rows.words + kept * self.stride, rows.words + k * self.stride, self.stride * sizeof(i64))
                kept += 1
        self.arena.drop(keys)
        rows.count = kept
        return self.meter.tick(12 * kept)

    cdef int run(self) except -1 nogil:
        cdef Position* positions = self.path.positions
        cdef i64 k, leader, end = 0
        while end < self.path.size and self.rows.count:
            leader, end = end, positions[end].end
            for k in range(leader, end):
                if self.opens[positions[k].job] == k:
                    self.open_job(positions[k].job)
            self.count_missed(leader, end)
            self.path.pass_position(leader)
            self.path.enter(leader, True)
            self.ahead, self.inner.count = self.path.inside.cells, 0
            for k in range(leader, end):
                self.stake[positions[k].job] = self.stakes[k]
                if k > leader:
                    self.path.pass_position(k)
                self.extend(&self.rows if k == leader else &self.inner, positions + k)
                if self.fresh.count:
                    self.merge(&self.inner, &self.fresh, positions[k].job, 0)
            for k in range(leader, end):
                if self.closes[positions[k].job] == k:
                    self.close_job(positions[k].job)
            self.ahead = self.path.ahead.cells
            self.merge(&self.rows, &self.inner, -1, positions[end].floor if end < self.path.size else 0)
        return 0


def search_labels(PricedPath path not None, i64 target, i64 width):
    """Look for a path that earns ``target`` or more, with about ``width`` labels at a time.

    Returns the jobs of the best one found, or None; a bound on the paths given up for lack of width, which is -1 if
    there were none; and the number of labels made.
    """
    cdef Labels labels = Labels(path)
    cdef i64 k, step = -1, value = target - 1, bound
    cdef const i64* label
    labels.need, labels.width = path.points(target), min(max(1, width), 1 << 30)
    with nogil:
        bound = path.recurse()
        if bound != LIMIT:
            labels.run()
    if bound == LIMIT:
        return None, LIMIT, 0
    for k in range(labels.rows.count):
        label = labels.rows.words + k * labels.stride
        if label[VALUE] > value:
            value, step = label[VALUE], label[STEP]
    if step < 0:
        return None, path.weight(labels.dropped), labels.step_count
    k = path.n
    while step:
        k -= 1
        labels.bit[k], step = labels.steps[step].job, labels.steps[step].previous
    return to_array(labels.bit + k, path.n - k), path.weight(labels.dropped), labels.step_count
