/* Exact 128-bit products of non-negative 64-bit integers, on compilers with and without __int128. */
#ifndef LATEJOBS_WIDE_H
#define LATEJOBS_WIDE_H
#include <stdint.h>

#if defined(__SIZEOF_INT128__) && !defined(LATEJOBS_PORTABLE)

static inline int lj_compare_products(int64_t a, int64_t b, int64_t c, int64_t d) {
    unsigned __int128 left = (unsigned __int128)(uint64_t)a * (uint64_t)b;
    unsigned __int128 right = (unsigned __int128)(uint64_t)c * (uint64_t)d;
    return (left > right) - (left < right);
}

static inline int64_t lj_multiply_divide(int64_t a, int64_t b, int64_t c) {
    return (int64_t)((unsigned __int128)(uint64_t)a * (uint64_t)b / (uint64_t)c);
}

#else

static inline uint64_t lj_high_word(uint64_t a, uint64_t b) {
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32);
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + (uint32_t)middle) >> 32);
}

static inline int lj_compare_products(int64_t a, int64_t b, int64_t c, int64_t d) {
    uint64_t left = lj_high_word(a, b), right = lj_high_word(c, d);
    if (left == right) {
        left = (uint64_t)a * (uint64_t)b;
        right = (uint64_t)c * (uint64_t)d;
    }
    return (left > right) - (left < right);
}

static inline int64_t lj_multiply_divide(int64_t a, int64_t b, int64_t c) {
    uint64_t rest = lj_high_word(a, b), low = (uint64_t)a * (uint64_t)b, quotient = 0;
    int bit;
    if (rest == 0) return (int64_t)(low / (uint64_t)c);
    for (bit = 63; bit >= 0; bit--) {
        rest = rest << 1 | (low >> bit & 1);
        quotient <<= 1;
        if (rest >= (uint64_t)c) {
            rest -= (uint64_t)c;
            quotient |= 1;
        }
    }
    return (int64_t)quotient;
}

#endif
#endif
