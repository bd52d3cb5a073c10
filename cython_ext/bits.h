/* Bit counting and prefetching that compile everywhere. */
#pragma once
#include <stdint.h>

static inline int satcount_popcount(uint64_t word) {
#if defined(__GNUC__) && (defined(__POPCNT__) || !defined(__x86_64__))
    return __builtin_popcountll(word);
#else /* baseline x86-64 has no such instruction, and the builtin would be a library call */
    word -= (word >> 1) & 0x5555555555555555ULL;
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL);
    return (int)((((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fULL) * 0x0101010101010101ULL) >> 56);
#endif
}

static inline int satcount_lowest_bit(uint64_t word) {
#if defined(__GNUC__)
    return __builtin_ctzll(word);
#else
    return satcount_popcount((word & (0 - word)) - 1);
#endif
}

#if defined(__GNUC__)
#define satcount_prefetch(address) __builtin_prefetch(address)
#else
#define satcount_prefetch(address) ((void)(address))
#endif
