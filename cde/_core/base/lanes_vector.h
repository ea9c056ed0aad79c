/* 2, 4 or 8 lanes, on the vector extensions of GCC and Clang. */

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

/* aligned(8): a vec may sit at any address that a double may. */
#define LANES_OF(type) type __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias))
#define PRIMITIVE static inline __attribute__((always_inline))

typedef LANES_OF(double) vec;
typedef LANES_OF(uint64_t) words;

PRIMITIVE vec load(const double *p) { return *(const vec *)p; }
PRIMITIVE void store(double *p, vec v) { *(vec *)p = v; }
PRIMITIVE vec splat(double x) { return x - (vec){0}; }
PRIMITIVE double first_lane(vec v) { return v[0]; }

PRIMITIVE vec lane_numbers(void) {
    static const double numbers[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load(numbers);
}

/* At any address: a member's 16-bit draws and flags start wherever the last one's end. */
PRIMITIVE words load_words(const void *p) { words w; memcpy(&w, p, sizeof w); return w; }
PRIMITIVE void store_words(void *p, words w) { memcpy(p, &w, sizeof w); }
PRIMITIVE words as_words(vec v) { return (words)v; }
PRIMITIVE vec as_vec(words w) { return (vec)w; }
PRIMITIVE vec magnitude(vec v) { return as_vec(as_words(v) & (UINT64_MAX >> 1)); }

PRIMITIVE words times_word(words w, uint32_t factor) {
#if WIDTH == 8
    return (words)_mm512_mul_epu32((__m512i)w, _mm512_set1_epi32(factor));
#elif WIDTH == 4
    return (words)_mm256_mul_epu32((__m256i)w, _mm256_set1_epi32(factor));
#else
    return (w & UINT32_MAX) * factor;
#endif
}

PRIMITIVE words flags_below(words draws, uint16_t threshold) {
    typedef uint16_t shorts __attribute__((vector_size(8 * WIDTH)));
    typedef int16_t signed_shorts __attribute__((vector_size(8 * WIDTH)));
    return (words)((signed_shorts)(((shorts)draws >> 1) - threshold) >> 15);
}

#if WIDTH == 8

typedef __mmask8 mask;

PRIMITIVE mask less(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
PRIMITIVE mask at_most(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
PRIMITIVE mask equal(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
PRIMITIVE unsigned lane_bits(mask m) { return m; }
PRIMITIVE vec choose(mask m, vec yes, vec no) { return _mm512_mask_blend_pd(m, no, yes); }
PRIMITIVE vec lesser(vec a, vec b) { return _mm512_min_pd(a, b); }
PRIMITIVE vec greater(vec a, vec b) { return _mm512_max_pd(a, b); }
PRIMITIVE vec root(vec v) { return _mm512_sqrt_pd(v); }
PRIMITIVE vec nearest(vec v) { return _mm512_roundscale_pd(v, _MM_FROUND_NO_EXC); }

PRIMITIVE words count_where(mask m, words counts) { return counts - (words)_mm512_movm_epi64(m); }

PRIMITIVE unsigned count_lanes(mask m) { return __builtin_popcount(m); }

PRIMITIVE size_t pack_where(double *p, mask m, vec v) {
    store(p, _mm512_mask_compress_pd(v, m, v));
    return count_lanes(m);
}

PRIMITIVE mask load_flags(const int16_t *p) {
    return _mm_movepi16_mask(_mm_loadu_si128((const __m128i *)p));
}

PRIMITIVE vec pairs_of_every_other_row(double *const *rows, size_t j) {
    __m256d low = _mm256_loadu2_m128d(rows[2] + j, rows[0] + j);
    __m256d high = _mm256_loadu2_m128d(rows[6] + j, rows[4] + j);
    return _mm512_insertf64x4(_mm512_castpd256_pd512(low), high, 1);
}

PRIMITIVE void load_column_pair(vec *pair, double *const *rows, size_t j) {
    vec even = pairs_of_every_other_row(rows, j), odd = pairs_of_every_other_row(rows + 1, j);
    pair[0] = _mm512_unpacklo_pd(even, odd);
    pair[1] = _mm512_unpackhi_pd(even, odd);
}

#elif WIDTH == 4

typedef __m256i mask;

PRIMITIVE mask less(vec a, vec b) { return (mask)_mm256_cmp_pd(a, b, _CMP_LT_OQ); }
PRIMITIVE mask at_most(vec a, vec b) { return (mask)_mm256_cmp_pd(a, b, _CMP_LE_OQ); }
PRIMITIVE mask equal(vec a, vec b) { return (mask)_mm256_cmp_pd(a, b, _CMP_EQ_OQ); }
PRIMITIVE unsigned lane_bits(mask m) { return _mm256_movemask_pd((__m256d)m); }
PRIMITIVE vec lesser(vec a, vec b) { return _mm256_min_pd(a, b); }
PRIMITIVE vec greater(vec a, vec b) { return _mm256_max_pd(a, b); }
PRIMITIVE vec root(vec v) { return _mm256_sqrt_pd(v); }
PRIMITIVE vec nearest(vec v) { return _mm256_round_pd(v, _MM_FROUND_NO_EXC); }

PRIMITIVE vec choose(mask m, vec yes, vec no) {
    __asm__("" : "+x"(m)); /* or GCC tests the mask's signs again before it blends */
    return (vec)_mm256_blendv_ps((__m256)no, (__m256)yes, (__m256)m);
}

PRIMITIVE unsigned count_lanes(mask m) { return __builtin_popcount(lane_bits(m)); }

PRIMITIVE size_t pack_where(double *p, mask m, vec v) {
    /* For each mask, a digit for each half of a lane to take, from the right. */
    static const uint32_t halves[16] = {
        0,    0x10,   0x32,   0x3210,   0x54,   0x5410,   0x5432,   0x543210,
        0x76, 0x7610, 0x7632, 0x763210, 0x7654, 0x765410, 0x765432, 0x76543210,
    };
    __m256i sources = _mm256_srlv_epi32(_mm256_set1_epi32(halves[lane_bits(m)]),
                                        _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28));
    store(p, (vec)_mm256_permutevar8x32_ps((__m256)v, sources));
    return count_lanes(m);
}

PRIMITIVE mask load_flags(const int16_t *p) {
    return _mm256_cvtepi16_epi64(_mm_loadl_epi64((const __m128i *)p));
}

PRIMITIVE void load_column_pair(vec *pair, double *const *rows, size_t j) {
    vec even = _mm256_loadu2_m128d(rows[2] + j, rows[0] + j);
    vec odd = _mm256_loadu2_m128d(rows[3] + j, rows[1] + j);
    pair[0] = _mm256_unpacklo_pd(even, odd);
    pair[1] = _mm256_unpackhi_pd(even, odd);
}

#else

typedef LANES_OF(uint64_t) mask;

PRIMITIVE mask less(vec a, vec b) { return (mask)(a < b); }
PRIMITIVE mask at_most(vec a, vec b) { return (mask)(a <= b); }
PRIMITIVE mask equal(vec a, vec b) { return (mask)(a == b); }

PRIMITIVE vec choose(mask m, vec yes, vec no) {
    return as_vec((m & as_words(yes)) | (~m & as_words(no)));
}

#if defined(__x86_64__)
PRIMITIVE unsigned lane_bits(mask m) { return _mm_movemask_pd((__m128d)m); }
PRIMITIVE vec lesser(vec a, vec b) { return _mm_min_pd(a, b); }
PRIMITIVE vec greater(vec a, vec b) { return _mm_max_pd(a, b); }
#else
PRIMITIVE unsigned lane_bits(mask m) { return (m[0] & 1) | (m[1] & 2); }
PRIMITIVE vec lesser(vec a, vec b) { return choose(less(a, b), a, b); }
PRIMITIVE vec greater(vec a, vec b) { return choose(less(b, a), a, b); }
#endif

PRIMITIVE vec root(vec v) { return (vec){__builtin_sqrt(v[0]), __builtin_sqrt(v[1])}; }

PRIMITIVE vec nearest(vec v) {
#if defined(__aarch64__)
    return (vec)vrndnq_f64((float64x2_t)v);
#else
    /* Adding 2^52 rounds the fraction away. Larger numbers have none. */
    const vec size = magnitude(v), whole = splat(4503599627370496.0);
    vec shift = as_vec(less(size, whole) & as_words(whole));
    return as_vec(as_words(size + shift - shift) | (as_words(v) ^ as_words(size)));
#endif
}

PRIMITIVE unsigned count_lanes(mask m) { return (m[0] & 1) + (m[1] & 1); }

PRIMITIVE size_t pack_where(double *p, mask m, vec v) {
    p[0] = v[0];
    p[m[0] & 1] = v[1];
    return count_lanes(m);
}

PRIMITIVE mask load_flags(const int16_t *p) { return (mask){(int64_t)p[0], (int64_t)p[1]}; }

PRIMITIVE void load_column_pair(vec *pair, double *const *rows, size_t j) {
    pair[0] = (vec){rows[0][j], rows[1][j]};
    pair[1] = (vec){rows[0][j + 1], rows[1][j + 1]};
}

#endif

#if WIDTH < 8
PRIMITIVE words count_where(mask m, words counts) { return counts - (words)m; }
#endif

PRIMITIVE void swap_rows_where(mask m, double **a, double **b) {
    vec first = as_vec(load_words(a)), second = as_vec(load_words(b));
    store_words(a, as_words(choose(m, second, first)));
    store_words(b, as_words(choose(m, first, second)));
}
