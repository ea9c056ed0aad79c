/* One lane, in standard C: for compilers without vector extensions, and for 32-bit machines. */

typedef double vec;
typedef uint64_t words;
typedef int64_t mask;

static inline vec load(const double *p) { return *p; }
static inline void store(double *p, vec v) { *p = v; }
static inline vec splat(double x) { return x; }
static inline double first_lane(vec v) { return v; }
static inline vec lane_numbers(void) { return 0.0; }

static inline words load_words(const void *p) { words w; memcpy(&w, p, sizeof w); return w; }
static inline void store_words(void *p, words w) { memcpy(p, &w, sizeof w); }
static inline words as_words(vec v) { return load_words(&v); }
static inline vec as_vec(words w) { vec v; store_words(&v, w); return v; }
static inline words times_word(words w, uint32_t factor) { return (w & UINT32_MAX) * factor; }

static inline mask less(vec a, vec b) { return -(mask)(a < b); }
static inline mask at_most(vec a, vec b) { return -(mask)(a <= b); }
static inline mask equal(vec a, vec b) { return -(mask)(a == b); }
static inline unsigned lane_bits(mask m) { return m & 1; }
static inline vec choose(mask m, vec yes, vec no) { return m ? yes : no; }
static inline words count_where(mask m, words counts) { return counts - m; }
static inline size_t pack_where(double *p, mask m, vec v) { *p = v; return m & 1; }

static inline vec lesser(vec a, vec b) { return a < b ? a : b; }
static inline vec greater(vec a, vec b) { return a > b ? a : b; }
static inline vec magnitude(vec v) { return fabs(v); }
static inline vec root(vec v) { return sqrt(v); }

static inline vec nearest(vec v) {
    const double whole = 4503599627370496.0; /* 2^52: adding it rounds the fraction away */
    return fabs(v) < whole ? copysign(fabs(v) + whole - whole, v) : v;
}

static inline mask load_flags(const int16_t *p) { return *p; }

static inline words flags_below(words draws, uint16_t threshold) {
    words flags = 0;
    for (int shift = 0; shift < 64; shift += 16)
        flags |= (words)(((draws >> shift & 0xFFFF) >> 1 < threshold) * 0xFFFF) << shift;
    return flags;
}

static inline void swap_rows_where(mask m, double **a, double **b) {
    double *first = *a, *second = *b;
    *a = m ? second : first;
    *b = m ? first : second;
}

static inline void load_column_pair(vec *pair, double *const *rows, size_t j) {
    pair[0] = rows[0][j];
    pair[1] = rows[0][j + 1];
}
