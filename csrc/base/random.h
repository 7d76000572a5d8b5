/* SplitMix64 (Steele, Lea and Flood, 2014): small, seedable from any word, and the same anywhere.
 */
#ifndef SINGINT_RANDOM_H
#define SINGINT_RANDOM_H

#include <stdint.h>

typedef struct random_stream {
    uint64_t state;
} random_stream;

static inline uint64_t random_bits(random_stream *stream) {
    uint64_t z = (stream->state += 0x9e3779b97f4a7c15u);
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return z ^ (z >> 31);
}

/* Uniform on the open interval (0, 1). */
static inline double random_uniform(random_stream *stream) {
    return ((double)(random_bits(stream) >> 12) + 0.5) * 0x1p-52;
}

/* Streams with different labels are independent, even for neighbouring seeds. */
static inline random_stream random_start(uint64_t seed, uint64_t label) {
    random_stream stream = {seed};
    stream.state = random_bits(&stream) ^ label;
    stream.state = random_bits(&stream);
    return stream;
}

#endif
