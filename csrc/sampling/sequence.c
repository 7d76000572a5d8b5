#include "sampling/sequence.h"

#include <gsl/gsl_qrng.h>
#include <stdbool.h>
#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"

enum {
    SCRAMBLED_AT_ONCE = 256
}; /* digits are made in sequence, then scrambled this many at a time */

static inline uint64_t swap_bits(uint64_t x, uint64_t mask, int shift) {
    return ((x >> shift) & mask) | ((x & mask) << shift);
}

static inline uint64_t reverse_bits(uint64_t x) {
    x = swap_bits(x, 0x5555555555555555u, 1);
    x = swap_bits(x, 0x3333333333333333u, 2);
    x = swap_bits(x, 0x0f0f0f0f0f0f0f0fu, 4);
    return __builtin_bswap64(x);
}

/* GSL cannot skip ahead, but both its generators keep the index first in their state, and the step
 * from index 2^digit - 1 adds one column of each matrix to the point. Calling through the type
 * keeps clear of GSL's error handler, which aborts. */
static void read_column(sequence *sequence, const gsl_qrng_type *type, void *state, int digit) {
    const unsigned index = (1u << digit) - 1;
    double point[SINGINT_MAX_DIMENSIONS];
    memcpy(state, &index, sizeof index);
    type->get(state, (unsigned)sequence->ndim, point);
    if (type == gsl_qrng_niederreiter_2) /* it returns the point from before the step */
        type->get(state, (unsigned)sequence->ndim, point);
    for (int k = 0; k < sequence->ndim; k++)
        sequence->columns[k][digit] = reverse_bits((uint64_t)(point[k] * 0x1p64));
}

singint_status sequence_init(sequence *sequence, int ndim) {
    const bool fits = (unsigned)ndim <= gsl_qrng_niederreiter_2->max_dimension;
    const gsl_qrng_type *type = fits ? gsl_qrng_niederreiter_2 : gsl_qrng_sobol;
    const size_t size = type->state_size((unsigned)ndim);
    char *fresh = calloc(2, size);
    if (!fresh)
        return SINGINT_NO_MEMORY;
    sequence->ndim = ndim;
    type->init_state(fresh, (unsigned)ndim);
    for (int digit = 0; digit < SEQUENCE_DIGITS; digit++)
        read_column(sequence, type, memcpy(fresh + size, fresh, size), digit);
    free(fresh);
    return SINGINT_SUCCESS;
}

static uint64_t digits_at(const uint64_t *columns, int64_t index) {
    uint64_t digits = 0;
    for (uint64_t gray = (uint64_t)(index ^ (index >> 1)); gray; gray &= gray - 1)
        digits ^= columns[__builtin_ctzll(gray)];
    return digits;
}

double sequence_plain(const sequence *sequence, int64_t index, int axis) {
    return (double)reverse_bits(digits_at(sequence->columns[axis], index)) * 0x1p-64;
}

/* Owen's nested scrambling by a hash, after Laine and Karras. Carries run only towards the later
 * digits, so each digit is flipped by a function of the earlier ones and the points stay a net.
 * Unlike a shift, it leaves no lattice that could line up with a singular surface. */
VECTORIZED static void scramble(int count, const uint64_t *restrict digits, uint64_t offset,
                                uint64_t factor, double *restrict u) {
    for (int i = 0; i < count; i++) {
        uint64_t x = digits[i];
        x ^= x * 0x9e3779b97f4a7c16u;
        x = (x + offset) * factor;
        x ^= x * 0xbf58476d1ce4e5bau;
        const uint64_t bits = 0x3ff0000000000000u | reverse_bits(x) >> 12;
        double one_to_two;
        memcpy(&one_to_two, &bits, sizeof bits);
        u[i] = one_to_two - (1 - 0x1p-53);
    }
}

/* When the matrices run out of columns, the sequence starts again under a new scrambling. */
void sequence_fill(const sequence *sequence, uint64_t key, int64_t first, int64_t count,
                   int64_t stride, double *u) {
    const int64_t period = INT64_C(1) << SEQUENCE_DIGITS;
    for (int64_t done = 0; done < count;) {
        const int64_t index = (first + done) % period;
        const int64_t room = SCRAMBLED_AT_ONCE - index % SCRAMBLED_AT_ONCE;
        const int size = (int)(count - done < room ? count - done : room);
        random_stream stream = random_start(key, (uint64_t)((first + done) / period));
        for (int k = 0; k < sequence->ndim; k++) {
            const uint64_t *columns = sequence->columns[k];
            uint64_t digits[SCRAMBLED_AT_ONCE], current = digits[0] = digits_at(columns, index);
            for (int i = 1; i < size; i++)
                digits[i] = current ^= columns[__builtin_ctzll((uint64_t)(index + i))];
            const uint64_t offset = random_bits(&stream), factor = random_bits(&stream) | 1;
            scramble(size, digits, offset, factor, u + k * stride + done);
        }
        done += size;
    }
}
