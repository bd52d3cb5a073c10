/* Compiles the lane kernels twice, over AVX2 registers and over four 64-bit words. Both give the same numbers.

   A Word is 256 bits: one bit of 256 particles, or a 16-bit number of 16. `Words` is the same in memory. */
#pragma once
#include "splitting/problem.h"
#include "vectorised.h"

#if defined(__GNUC__)
#define SATCOUNT_ALWAYS_INLINE __attribute__((always_inline)) inline
#else
#define SATCOUNT_ALWAYS_INLINE inline
#endif

namespace satcount {
struct Words {
    uint64_t part[4];
};
} /* namespace satcount */

namespace satcount::portable {

using Word = Words;

template <class Operation> inline Word by_parts(Operation operation) {
    return {{operation(0), operation(1), operation(2), operation(3)}};
}
template <class Operation> inline Word by_shorts(Word a, Word b, Operation operation) {
    uint16_t left[16], right[16];
    memcpy(left, &a, 32), memcpy(right, &b, 32);
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC unroll 1 /* GCC vectorises this loop only if it has not unrolled it first */
#endif
    for (int at = 0; at < 16; at++) left[at] = (uint16_t)operation(left[at], right[at]);
    memcpy(&a, left, 32);
    return a;
}

inline Word load(const Words& from) { return from; }
inline void store(Words& to, Word word) { to = word; }
inline Word joined(uint64_t a, uint64_t b, uint64_t c, uint64_t d) { return {{a, b, c, d}}; }
inline Word repeated(uint64_t part) { return {{part, part, part, part}}; }
inline bool any(Word a) { return (a.part[0] | a.part[1] | a.part[2] | a.part[3]) != 0; }
inline Word operator&(Word a, Word b) { return by_parts([&](int at) { return a.part[at] & b.part[at]; }); }
inline Word operator|(Word a, Word b) { return by_parts([&](int at) { return a.part[at] | b.part[at]; }); }
inline Word operator^(Word a, Word b) { return by_parts([&](int at) { return a.part[at] ^ b.part[at]; }); }
inline Word without(Word a, Word b) { return by_parts([&](int at) { return a.part[at] & ~b.part[at]; }); }
inline Word add_parts(Word a, Word b) { return by_parts([&](int at) { return a.part[at] + b.part[at]; }); }
template <int BY> inline Word shifted_up(Word a) { return by_parts([&](int at) { return a.part[at] << BY; }); }
template <int BY> inline Word shifted_down(Word a) { return by_parts([&](int at) { return a.part[at] >> BY; }); }

/* On unsigned 16-bit numbers. */
inline Word plus(Word a, Word b) { return by_shorts(a, b, [](auto x, auto y) { return x + y; }); }
inline Word minus(Word a, Word b) { return by_shorts(a, b, [](auto x, auto y) { return x - y; }); }
inline Word smaller(Word a, Word b) { return by_shorts(a, b, [](auto x, auto y) { return x < y ? x : y; }); }
inline Word larger(Word a, Word b) { return by_shorts(a, b, [](auto x, auto y) { return x > y ? x : y; }); }
inline Word excess(Word a, Word b) { return minus(larger(a, b), b); }
inline Word capped_sum(Word a, Word b) { return plus(a, smaller(b, a ^ repeated(~0ULL))); }
inline Word equal(Word a, Word b) { return by_shorts(a, b, [](auto x, auto y) { return x == y ? 65535 : 0; }); }
inline Word low_product(Word a, Word b) { return by_shorts(a, b, [](uint32_t x, auto y) { return x * y; }); }
inline Word high_product(Word a, Word b) { return by_shorts(a, b, [](uint32_t x, auto y) { return x * y >> 16; }); }

#include "splitting/lane_tools.h"
#include "splitting/lane_gibbs.h"
#include "splitting/lane_smooth.h"
#include "splitting/lane_step.h"

} /* namespace satcount::portable */

#if defined(SATCOUNT_HAS_TARGETS)
#include <immintrin.h>

SATCOUNT_TARGET("avx2")
namespace satcount::avx2 {

struct Word {
    __m256i bits;
};

inline Word load(const Words& from) { return {_mm256_loadu_si256((const __m256i*)&from)}; }
inline void store(Words& to, Word word) { _mm256_storeu_si256((__m256i*)&to, word.bits); }
inline Word joined(uint64_t a, uint64_t b, uint64_t c, uint64_t d) { return {_mm256_set_epi64x(d, c, b, a)}; }
inline Word repeated(uint64_t part) { return {_mm256_set1_epi64x(part)}; }
inline bool any(Word a) { return !_mm256_testz_si256(a.bits, a.bits); }
inline Word operator&(Word a, Word b) { return {_mm256_and_si256(a.bits, b.bits)}; }
inline Word operator|(Word a, Word b) { return {_mm256_or_si256(a.bits, b.bits)}; }
inline Word operator^(Word a, Word b) { return {_mm256_xor_si256(a.bits, b.bits)}; }
inline Word without(Word a, Word b) { return {_mm256_andnot_si256(b.bits, a.bits)}; }
inline Word add_parts(Word a, Word b) { return {_mm256_add_epi64(a.bits, b.bits)}; }
template <int BY> inline Word shifted_up(Word a) { return {_mm256_slli_epi64(a.bits, BY)}; }
template <int BY> inline Word shifted_down(Word a) { return {_mm256_srli_epi64(a.bits, BY)}; }

inline Word plus(Word a, Word b) { return {_mm256_add_epi16(a.bits, b.bits)}; }
inline Word minus(Word a, Word b) { return {_mm256_sub_epi16(a.bits, b.bits)}; }
inline Word capped_sum(Word a, Word b) { return {_mm256_adds_epu16(a.bits, b.bits)}; }
inline Word excess(Word a, Word b) { return {_mm256_subs_epu16(a.bits, b.bits)}; }
inline Word smaller(Word a, Word b) { return {_mm256_min_epu16(a.bits, b.bits)}; }
inline Word larger(Word a, Word b) { return {_mm256_max_epu16(a.bits, b.bits)}; }
inline Word equal(Word a, Word b) { return {_mm256_cmpeq_epi16(a.bits, b.bits)}; }
inline Word low_product(Word a, Word b) { return {_mm256_mullo_epi16(a.bits, b.bits)}; }
inline Word high_product(Word a, Word b) { return {_mm256_mulhi_epu16(a.bits, b.bits)}; }

#include "splitting/lane_tools.h"
#include "splitting/lane_gibbs.h"
#include "splitting/lane_smooth.h"
#include "splitting/lane_step.h"

} /* namespace satcount::avx2 */
SATCOUNT_END_TARGET

#else
namespace satcount {
namespace avx2 = portable;
} /* namespace satcount */
#endif
