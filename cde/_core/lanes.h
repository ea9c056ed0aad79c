/* The SIMD vocabulary of the core. The compiler's flags choose the width.
 *
 * Every operation is correctly rounded and acts on each lane alone, so a kernel gives the same
 * bits at every width. lanes.pxd documents the operations.
 */
#ifndef CDE_LANES_H
#define CDE_LANES_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if !defined(__GNUC__) || UINTPTR_MAX != UINT64_MAX || defined(CDE_SCALAR)
#define WIDTH 1
#elif defined(__AVX512F__)
#define WIDTH 8
#elif defined(__AVX2__)
#define WIDTH 4
#else
#define WIDTH 2
#endif

#if WIDTH == 1
#include "lanes_scalar.h"
#else
#include "lanes_vector.h"
#endif

#endif
