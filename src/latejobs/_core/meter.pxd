# How kernels obey limits without the GIL.
#
# A kernel takes a Meter, makes an Arena from it, gets all its memory from the arena, and calls tick() in every
# long loop. A limit or Ctrl-C comes out as an exception, and the arena frees the memory when it is collected.

cimport cython

from latejobs._core.typedefs cimport i64


@cython.final
cdef class Meter:
    cdef readonly i64 work          # the sum of all ticks: the same on every run, so it may steer a search
    cdef readonly i64 memory_limit  # bytes
    cdef readonly i64 memory_used
    cdef readonly i64 memory_peak
    cdef public object poll         # called with the GIL now and then; it raises to stop the kernel
    cdef i64 next_look
    cdef double next_poll
    cdef double stop_at

    cdef int look(self) except -1 nogil
    cdef int charge(self, i64 size) except -1 nogil

    # Count `work` steps of a few nanoseconds each.
    cdef inline int tick(self, i64 work) except -1 nogil:
        self.work += work
        if self.work >= self.next_look:
            return self.look()
        return 0


cdef struct Block:
    Block* previous
    Block* following
    i64 size
    i64 padding


@cython.final
cdef class Arena:
    cdef Meter meter
    cdef Block* first

    # Room for `count` items of `size` bytes. MemoryError if the meter's limit or the machine refuses.
    cdef void* take(self, i64 count, i64 size) except NULL nogil
    cdef void* zeros(self, i64 count, i64 size) except NULL nogil
    # Keeps the contents. `items` may be NULL, and stays valid if this fails.
    cdef void* resize(self, void* items, i64 count, i64 size) except NULL nogil
    cdef void drop(self, void* items) noexcept nogil
