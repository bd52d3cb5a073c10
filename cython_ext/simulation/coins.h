/* Biased coins, 64 at a time. */
#pragma once
#include <cmath>

#include "sat/literals.h"

namespace simulation {

constexpr int RANDOM_WORD_WORK = 2;

/* The binary digits of the chance of the rarer side. */
inline uint64_t digits_of(double log_odds) { return uint64_t(0x1p64 / (1 + std::exp(std::abs(log_odds)))); }

/* Each bit is set with the chance 0.digits: its lane reads a uniform number until that differs from the chance. */
inline uint64_t biased_word(sat::Random& random, uint64_t digits, int64_t& work) {
    uint64_t word = 0;
    for (uint64_t undecided = ~uint64_t(0); digits && undecided; digits <<= 1) {
        uint64_t differs = random.word() & undecided;
        word |= differs & (0 - (digits >> 63));
        undecided ^= differs;
        work += RANDOM_WORD_WORK;
    }
    return word;
}

}  // namespace simulation
