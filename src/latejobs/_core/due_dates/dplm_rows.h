/* One job of the Lawler-Moore recursion: value[t] = max(value[t], value[t - p] + w), in place.
 *
 * A row function handles the 64-cell words from `high` - 1 down to `low`, where 64 * low >= p, and sets a bit for
 * each cell in which the job is on time. It goes downwards, and loads before it stores, so it reads old values only.
 * There is one function for each width of value (1, 2, 4 or 8 bytes) and each instruction set. */
#ifndef LATEJOBS_DPLM_ROWS_H
#define LATEJOBS_DPLM_ROWS_H
#include <stdint.h>

typedef void (*lj_row)(void *values, int64_t low, int64_t high, int64_t p, int64_t w, uint64_t *bits);

#define LJ_ROW(name, attributes, type, lanes, step)                                                           \
    attributes static void name(void *values, int64_t low, int64_t high, int64_t p, int64_t w, uint64_t *bits) { \
        int64_t word;                                                                                         \
        int lane;                                                                                             \
        for (word = high - 1; word >= low; word--) {                                                          \
            uint64_t taken = 0;                                                                               \
            for (lane = 64 - (lanes); lane >= 0; lane -= (lanes)) {                                           \
                type *cell = (type *)values + 64 * word + lane;                                               \
                uint64_t mask;                                                                                \
                step;                                                                                         \
                taken |= mask << lane;                                                                        \
            }                                                                                                 \
            bits[word - low] = taken;                                                                         \
        }                                                                                                     \
    }

#define LJ_PORTABLE_ROW(size)                                    \
    LJ_ROW(lj_portable_##size, , uint##size##_t, 1, {            \
        uint##size##_t with = (uint##size##_t)(cell[-p] + w);    \
        mask = with > *cell;                                     \
        *cell = with > *cell ? with : *cell;                     \
    })
LJ_PORTABLE_ROW(8)
LJ_PORTABLE_ROW(16)
LJ_PORTABLE_ROW(32)
LJ_PORTABLE_ROW(64)

#if (defined(__x86_64__) || defined(_M_X64)) && !defined(_M_ARM64EC) && !defined(LATEJOBS_PORTABLE)
#include <immintrin.h>

#if defined(__GNUC__) || defined(__clang__)
#define LJ_TARGET(features) __attribute__((target(features)))
#else
#define LJ_TARGET(features)
#endif

#ifdef _MSC_VER
#include <intrin.h>
LJ_TARGET("xsave") static int lj_best_path(void) {
    int registers[4];
    unsigned long long saved;
    __cpuid(registers, 0);
    if (registers[0] < 7) return 0;
    __cpuid(registers, 1);
    if (!(registers[2] >> 27 & 1)) return 0;
    saved = _xgetbv(0);
    __cpuidex(registers, 7, 0);
    if ((saved & 0x06) != 0x06 || !(registers[1] >> 5 & 1)) return 0;
    return (saved & 0xE0) == 0xE0 && (registers[1] >> 16 & 1) && (registers[1] >> 30 & 1) ? 2 : 1;
}
#else
static int lj_best_path(void) {
    if (!__builtin_cpu_supports("avx2")) return 0;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") ? 2 : 1;
}
#endif

/* AVX2 has no unsigned comparison, so a cell counts as taken when its maximum differs from its old value. */
#define LJ_MAX_64(a, b) _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(b, a))
#define LJ_MASK_8(same) (uint32_t) ~_mm256_movemask_epi8(same)
#define LJ_MASK_16(same) \
    (uint16_t) ~_mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128(same), _mm256_extracti128_si256(same, 1)))
#define LJ_MASK_32(same) (uint8_t) ~_mm256_movemask_ps(_mm256_castsi256_ps(same))
#define LJ_MASK_64(same) (15 & ~_mm256_movemask_pd(_mm256_castsi256_pd(same)))
#define LJ_AVX2_ROW(size, spread, maximum)                                                           \
    LJ_ROW(lj_avx2_##size, LJ_TARGET("avx2"), uint##size##_t, 256 / size, {                          \
        __m256i old = _mm256_loadu_si256((const __m256i *)cell);                                     \
        __m256i with = _mm256_loadu_si256((const __m256i *)(cell - p));                              \
        __m256i best = maximum(old, _mm256_add_epi##size(with, spread((int##size##_t)w)));           \
        __m256i same = _mm256_cmpeq_epi##size(best, old);                                            \
        _mm256_storeu_si256((__m256i *)cell, best);                                                  \
        mask = LJ_MASK_##size(same);                                                                 \
    })
LJ_AVX2_ROW(8, _mm256_set1_epi8, _mm256_max_epu8)
LJ_AVX2_ROW(16, _mm256_set1_epi16, _mm256_max_epu16)
LJ_AVX2_ROW(32, _mm256_set1_epi32, _mm256_max_epu32)
LJ_AVX2_ROW(64, _mm256_set1_epi64x, LJ_MAX_64)

#define LJ_AVX512_ROW(size)                                                                          \
    LJ_ROW(lj_avx512_##size, LJ_TARGET("avx512f,avx512bw"), uint##size##_t, 512 / size, {            \
        __m512i old = _mm512_loadu_si512(cell);                                                      \
        __m512i with = _mm512_loadu_si512(cell - p);                                                 \
        with = _mm512_add_epi##size(with, _mm512_set1_epi##size((int##size##_t)w));                  \
        mask = _mm512_cmpgt_epu##size##_mask(with, old);                                             \
        _mm512_storeu_si512(cell, _mm512_max_epu##size(old, with));                                  \
    })
LJ_AVX512_ROW(8)
LJ_AVX512_ROW(16)
LJ_AVX512_ROW(32)
LJ_AVX512_ROW(64)

static const lj_row lj_rows[3][4] = {
    {lj_portable_8, lj_portable_16, lj_portable_32, lj_portable_64},
    {lj_avx2_8, lj_avx2_16, lj_avx2_32, lj_avx2_64},
    {lj_avx512_8, lj_avx512_16, lj_avx512_32, lj_avx512_64},
};
#else
static int lj_best_path(void) { return 0; }
static const lj_row lj_rows[1][4] = {{lj_portable_8, lj_portable_16, lj_portable_32, lj_portable_64}};
#endif

static lj_row lj_choose_row(int path, int log_bytes) { return lj_rows[path][log_bytes]; }
#endif
