/* Vector instructions chosen at run time. */
#ifndef SINGINT_VECTOR_H
#define SINGINT_VECTOR_H

enum { LANES = 4 }; /* numbers in a vector that is written out by hand */
/* Numbers in a batch whose size is free. NumPy's temporaries of a larger one would leave the cache.
 */
enum { BATCH_NUMBERS = 1 << 15 };

/* Marks a static function to be compiled once per vector width. The loader picks a clone before
 * the sanitizers are ready, so their builds have only one. */
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__SANITIZE_THREAD__) &&              \
    !defined(__SANITIZE_ADDRESS__)
#define VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORIZED
#endif

#endif
