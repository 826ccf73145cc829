# A binary heap with the largest key on top, in an array that the caller owns. Negate keys for the smallest.

from latejobs._core.typedefs cimport i64


cdef struct Entry:
    i64 key
    i64 item


cdef struct Heap:
    Entry* entries  # entries[0] is the top
    i64 size


cdef inline void heap_push(Heap* heap, i64 key, i64 item) noexcept nogil:
    cdef Entry* entries = heap.entries
    cdef i64 hole = heap.size
    heap.size += 1
    while hole > 0 and entries[(hole - 1) >> 1].key < key:
        entries[hole] = entries[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    entries[hole].key = key
    entries[hole].item = item


# Take the top out and put a new entry in. The heap must not be empty.
cdef inline void heap_replace(Heap* heap, i64 key, i64 item) noexcept nogil:
    cdef Entry* entries = heap.entries
    cdef i64 hole = 0, child = 1, size = heap.size
    while child < size:
        child += child + 1 < size and entries[child + 1].key > entries[child].key
        if entries[child].key <= key:
            break
        entries[hole] = entries[child]
        hole = child
        child = 2 * hole + 1
    entries[hole].key = key
    entries[hole].item = item


cdef inline Entry heap_pop(Heap* heap) noexcept nogil:
    cdef Entry top = heap.entries[0]
    heap.size -= 1
    heap_replace(heap, heap.entries[heap.size].key, heap.entries[heap.size].item)
    return top
