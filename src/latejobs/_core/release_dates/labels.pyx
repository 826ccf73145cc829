"""The label search along the master sequence.

A label is a partial schedule: its end, its weight on time, and which of the open jobs it can no longer use. A job is
open from its first position to its last, and holds one bit of the masks for that time.
"""

cimport cython
from libc.string cimport memcpy, memset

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


cdef inline int lowest_bit(u64 word) noexcept nogil:
    cdef double power = <double>(word & (~word + 1))
    memcpy(&word, &power, 8)
    return <int>(word >> 52) - 1023


@cython.final
cdef class Labels:
    cdef PricedPath path
    cdef Arena arena
    cdef Meter meter
    cdef i64 words, stride, count, room, fresh_count, need, step_count, step_room, open_count, dropped
    cdef i64* rows     # by time
    cdef i64* fresh    # those that take the current position, by time
    cdef i64* merged
    cdef i32* table    # from a mask to the row of greatest value that has it
    cdef Step* steps   # step 0 is the empty schedule
    cdef i64* opens    # by job: its first position,
    cdef i64* closes   # its last position,
    cdef i64* latest   # its latest start,
    cdef i64* profit   # its greatest profit,
    cdef i64* bit      # and its bit
    cdef i64* owner    # by bit: the job, or -1
    cdef i64* open_jobs  # by latest start
    cdef u64* expired

    def __cinit__(self, PricedPath path not None):
        cdef i64 n = path.n, k, job, size = 0, most = 0
        self.path, self.meter, self.arena = path, path.meter, Arena(path.meter)
        self.opens = <i64*>self.arena.zeros(7 * n + 1, sizeof(i64))
        self.closes, self.latest, self.profit = self.opens + n, self.opens + 2 * n, self.opens + 3 * n
        self.bit, self.open_jobs, self.owner = self.opens + 4 * n, self.opens + 5 * n, self.opens + 6 * n
        for job in range(n):
            self.opens[job] = self.owner[job] = -1
        for k in range(path.size):
            job = path.positions[k].job
            if self.opens[job] < 0:
                self.opens[job] = k
            self.closes[job] = k
            self.latest[job] = max(self.latest[job], path.positions[k].last)
            self.profit[job] = max(self.profit[job], path.positions[k].profit)
        for k in range(path.size):
            size += self.opens[path.positions[k].job] == k
            most = max(most, size)
            size -= self.closes[path.positions[k].job] == k
        self.words = most // 64 + 1
        self.stride = MASK + self.words
        self.expired = <u64*>self.arena.take(self.words, sizeof(u64))
        self.make_room(16)
        memset(self.rows, 0, self.stride * sizeof(i64))
        self.rows[SCORE] = path.price_total()
        self.count = self.step_count = 1
        self.dropped = -1
        for job in range(n):
            if path.required[job] and self.opens[job] < 0:
                self.count = 0

    cdef int make_room(self, i64 count) except -1 nogil:
        if count > self.room:
            self.room = 3 * count // 2
            self.rows = <i64*>self.arena.resize(self.rows, self.room, self.stride * sizeof(i64))
            self.fresh = <i64*>self.arena.resize(self.fresh, self.room // 2 + 1, self.stride * sizeof(i64))
            self.merged = <i64*>self.arena.resize(self.merged, self.room, self.stride * sizeof(i64))
            self.table = <i32*>self.arena.resize(self.table, 4 * self.room, sizeof(i32))
        if self.step_count + count > self.step_room:
            if self.step_count + count >= 1 << 30:
                with gil:
                    raise MemoryError("too many labels")
            self.step_room = 3 * (self.step_count + count) // 2
            self.steps = <Step*>self.arena.resize(self.steps, self.step_room, sizeof(Step))
        return 0

    cdef inline i64 bound(self, const i64* label) noexcept nogil:
        return label[SCORE] + self.path.ahead[label[TIME] >> self.path.time_shift]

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
        for k in range(self.count - 1, -1, -1):
            label = self.rows + k * self.stride
            if label[TIME] <= self.latest[job]:
                break
            (<u64*>label)[MASK + (bit >> 6)] |= <u64>1 << (bit & 63)
            self.forgo(label, job)

    cdef void close_job(self, i64 job) noexcept nogil:
        cdef i64 k, kept = 0, word = MASK + (self.bit[job] >> 6)
        cdef u64 flag = <u64>1 << (self.bit[job] & 63)
        cdef u64* label
        for k in range(self.count):
            label = <u64*>self.rows + k * self.stride
            if not label[word] & flag:
                self.forgo(<i64*>label, job)
            label[word] &= ~flag
        for k in range(self.fresh_count):
            (<u64*>self.fresh)[k * self.stride + word] &= ~flag
        self.owner[self.bit[job]] = -1
        for k in range(self.open_count):
            if self.open_jobs[k] != job:
                self.open_jobs[kept] = self.open_jobs[k]
                kept += 1
        self.open_count = kept

    cdef int extend(self, const Position* position, i64 floor) except -1 nogil:
        cdef i64 job = position.job, k, word, passed = 0, bit, own = self.bit[job] >> 6
        cdef i64 gain = position.worth - self.path.price[job]
        cdef u64 flag = <u64>1 << (self.bit[job] & 63), lost
        cdef i64* label
        cdef i64* new
        memset(self.expired, 0, self.words * sizeof(u64))
        self.fresh_count = 0
        for k in range(self.count):
            label = self.rows + k * self.stride
            if label[TIME] > position.last:
                break
            self.meter.tick(2)
            if <u64>label[MASK + own] & flag:
                continue
            new = self.fresh + self.fresh_count * self.stride
            new[TIME] = max(max(label[TIME], position.first) + self.path.p[job], floor)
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
            self.fresh_count += self.bound(new) >= self.need
        return self.meter.tick(5 + passed + self.words)

    # Whether `a`, which ends no later, can follow any completion of `b` without the jobs that it has used already.
    cdef inline bint dominates(self, const i64* a, const i64* b) noexcept nogil:
        cdef i64 lead = a[VALUE] - b[VALUE], word
        cdef u64 bits
        for word in range(self.words):
            bits = <u64>a[MASK + word] & ~<u64>b[MASK + word]
            while bits:
                lead -= self.profit[self.owner[64 * word + lowest_bit(bits)]]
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
        for word in range(MASK, self.stride):
            code = (code ^ <u64>label[word]) * 0x9E3779B97F4A7C15ULL
            code ^= code >> 32
        code = code * 0x9E3779B97F4A7C15ULL >> 32
        while self.table[code & last_entry] >= 0:
            word = MASK
            while word < self.stride and self.merged[self.table[code & last_entry] * self.stride + word] == label[word]:
                word += 1
            if word == self.stride:
                break
            code += 1
        return self.table + (code & last_entry)

    cdef int merge(self, i64 job, i64 floor, bint compare_all) except -1 nogil:
        cdef i64 old = 0, new = 0, kept = 0, stride = self.stride, entries = 4, k, place
        cdef i64* label
        cdef i64* rival
        cdef i32* entry
        while entries < 2 * (self.count + self.fresh_count):
            entries *= 2
        memset(self.table, 255, entries * sizeof(i32))
        while old < self.count or new < self.fresh_count:
            self.meter.tick(4 + 2 * self.words)
            if new == self.fresh_count or (old < self.count and self.rows[old * stride] <= self.fresh[new * stride]):
                label = self.rows + old * stride
                old += 1
            else:
                label = self.fresh + new * stride
                new += 1
            label[TIME] = max(label[TIME], floor)
            if self.bound(label) < self.need:
                continue
            entry, place = self.entry(label, entries - 1), kept
            if entry[0] >= 0:
                rival = self.merged + entry[0] * stride
                if rival[VALUE] >= label[VALUE]:
                    continue
                if rival[TIME] == label[TIME]:
                    place = entry[0]
            if place == kept and (compare_all or label[STEP] < 0):
                self.meter.work += min(kept, <i64>RIVALS)
                for k in range(kept - 1, max(kept - RIVALS, 0) - 1, -1):
                    rival = self.merged + k * stride
                    if rival[VALUE] >= label[VALUE] and self.dominates(rival, label):
                        place = -1
                        break
                if place < 0:
                    continue
            if label[STEP] < 0:
                self.steps[self.step_count] = Step(<i32>(-1 - label[STEP]), <i32>job)
                label[STEP] = self.step_count
                self.step_count += 1
            for k in range(stride):
                self.merged[place * stride + k] = label[k]
            entry[0] = <i32>place
            kept += place == kept
        self.rows, self.merged, self.count = self.merged, self.rows, kept
        return 0

    # Keep the labels with the best bounds, and remember the best bound among the others.
    cdef int thin(self, i64 width) except -1 nogil:
        cdef i64* keys = <i64*>self.arena.take(2 * self.count, sizeof(i64))
        cdef i64* order = keys + self.count
        cdef i64 k, kept = 0
        for k in range(self.count):
            keys[k] = -self.bound(self.rows + k * self.stride)
        sort_indices(keys, self.count, order, self.arena)
        self.dropped = max(self.dropped, -keys[order[width]])
        for k in range(self.count):
            keys[order[k]] = k < width
        for k in range(self.count):
            if keys[k]:
                memcpy(self.merged + kept * self.stride, self.rows + k * self.stride, self.stride * sizeof(i64))
                kept += 1
        self.arena.drop(keys)
        self.meter.tick(10 * self.count)
        self.rows, self.merged, self.count = self.merged, self.rows, kept
        return 0

    cdef int run(self, i64 width) except -1 nogil:
        cdef i64 k, job, floor, size = self.path.size
        for k in range(size):
            if not self.count:
                break
            job = self.path.positions[k].job
            floor = self.path.positions[min(k + 1, size - 1)].floor
            self.make_room(2 * self.count)
            self.path.pass_position(k)
            if self.opens[job] == k:
                self.open_job(job)
            self.extend(self.path.positions + k, floor)
            if self.closes[job] == k:
                self.close_job(job)
            if self.fresh_count or self.closes[job] == k:
                self.merge(job, floor, self.closes[job] == k)
            if self.count > width + width // 4:
                self.thin(width)
        return 0


def search_labels(PricedPath path not None, i64 target, i64 width):
    """Look for a path that earns ``target`` or more, with about ``width`` labels at a time.

    Returns the jobs of the best one found, or None; a bound on the paths given up for lack of width, which is -1 if
    there were none; and the number of labels made.
    """
    cdef Labels labels = Labels(path)
    cdef i64 k, step = -1, value = target - 1, bound
    labels.need = path.points(target)
    with nogil:
        bound = path.recurse()
        if bound != LIMIT:
            labels.run(max(1, width))
    if bound == LIMIT:
        return None, LIMIT, 0
    for k in range(labels.count):
        if labels.rows[k * labels.stride + VALUE] > value:
            value, step = labels.rows[k * labels.stride + VALUE], labels.rows[k * labels.stride + STEP]
    if step < 0:
        return None, path.weight(labels.dropped), labels.step_count
    k = path.n
    while step:
        k -= 1
        labels.bit[k], step = labels.steps[step].job, labels.steps[step].previous
    return to_array(labels.bit + k, path.n - k), path.weight(labels.dropped), labels.step_count
