"""A stable radix sort of 64-bit keys."""

import numpy as np

from libc.string cimport memset

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u64

cdef enum:
    FEW = 48
    DIGIT = 11


cdef inline int bit_length(u64 value) noexcept nogil:
    cdef int bits = 0
    while value:
        value >>= 1
        bits += 1
    return bits


cdef void insertion_sort(const i64* keys, i64 n, i64* order) noexcept nogil:
    cdef i64 i, k
    for i in range(n):
        k = i
        while k > 0 and keys[order[k - 1]] > keys[i]:
            order[k] = order[k - 1]
            k -= 1
        order[k] = i


cdef u64* sort_words(u64* words, u64* spare, i64 n, int low, int bits) noexcept nogil:
    """Sort by bits [low, low + bits), and return the buffer that holds the result."""
    cdef i64 place[1 << DIGIT]
    cdef int widest = DIGIT if n > 1024 else 8
    cdef int passes = (bits + widest - 1) // widest
    cdef int width = (bits + passes - 1) // passes
    cdef u64 mask = (<u64>1 << width) - 1
    cdef i64 i, total
    cdef u64 digit
    for _ in range(passes):
        memset(place, 0, sizeof(i64) << width)
        for i in range(n):
            place[words[i] >> low & mask] += 1
        total = 0
        for digit in range(mask + 1):
            place[digit], total = total, total + place[digit]
        for i in range(n):
            digit = words[i] >> low & mask
            spare[place[digit]] = words[i]
            place[digit] += 1
        words, spare = spare, words
        low += width
    return words


cdef int sort_indices(const i64* keys, i64 n, i64* order, Arena arena) except -1 nogil:
    if n <= FEW:
        insertion_sort(keys, n, order)
        return 0
    cdef i64 i, least = keys[0], most = keys[0]
    for i in range(n):
        least = min(least, keys[i])
        most = max(most, keys[i])
    # A word holds as much of a key as fits above its index; wider keys take several rounds, low part first.
    cdef int index_bits = bit_length(n - 1), key_bits = bit_length(<u64>most - <u64>least), done = 0, bits
    cdef u64 index_mask = (<u64>1 << index_bits) - 1
    cdef u64* spare = <u64*>arena.take(n, sizeof(u64))
    cdef u64* words
    for i in range(n):
        order[i] = i
    while done < key_bits:
        bits = min(key_bits - done, 64 - index_bits)
        words = <u64*>order
        for i in range(n):
            words[i] |= (<u64>keys[order[i]] - <u64>least) >> done << index_bits
        words = sort_words(words, spare, n, index_bits, bits)
        for i in range(n):
            order[i] = words[i] & index_mask
        done += bits
    arena.drop(spare)
    return 0


def argsort(const i64[::1] keys not None, Meter meter=None):
    """The indices that sort ``keys``, equal keys by index."""
    result = np.empty(keys.shape[0], np.int64)
    cdef i64[::1] order = result
    cdef Arena arena = Arena(meter)
    if keys.shape[0]:
        with nogil:
            sort_indices(&keys[0], keys.shape[0], &order[0], arena)
    return result
