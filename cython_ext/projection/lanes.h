/* One bit of each of 256 assignments, which are called lanes. */
#pragma once
#include "bits.h"
#include "simulation/coins.h"

namespace projection {

using namespace sat;

constexpr int LANES = 256;

/* The loops are short and fixed, so compilers turn them into vector operations. */
struct alignas(32) Lanes {
    static constexpr int WORDS = LANES / 64;
    u64 words[WORDS] = {};

    static Lanes all(bool value) { return of([&](int) { return 0 - u64(value); }); }
    static Lanes first(i64 count) {
        return of(
            [&](int at) { return count >= 64 * (at + 1) ? ~u64(0) : ~(~u64(0) << std::max<i64>(0, count - 64 * at)); });
    }

    template <class Word>
    static Lanes of(Word word) {
        Lanes lanes;
        for (int at = 0; at < WORDS; at++) lanes.words[at] = word(at);
        return lanes;
    }

    Lanes operator~() const { return of([&](int at) { return ~words[at]; }); }
    Lanes operator&(const Lanes& other) const { return of([&](int at) { return words[at] & other.words[at]; }); }
    Lanes operator|(const Lanes& other) const { return of([&](int at) { return words[at] | other.words[at]; }); }
    Lanes operator^(const Lanes& other) const { return of([&](int at) { return words[at] ^ other.words[at]; }); }
    void operator&=(const Lanes& other) { *this = *this & other; }
    void operator|=(const Lanes& other) { *this = *this | other; }
    void take(const Lanes& source, const Lanes& where) { *this = *this ^ ((*this ^ source) & where); }

    explicit operator bool() const { return words[0] | words[1] | words[2] | words[3]; }
    bool operator[](int lane) const { return words[lane >> 6] >> (lane & 63) & 1; }
    void set(int lane, bool value) { words[lane >> 6] ^= u64((*this)[lane] != value) << (lane & 63); }

    int count() const {
        int total = 0;
        for (u64 word : words) total += satcount_popcount(word);
        return total;
    }

    template <class Visit>
    void each(Visit visit) const {
        for (int at = 0; at < WORDS; at++)
            for (u64 word = words[at]; word; word &= word - 1) visit(64 * at + satcount_lowest_bit(word));
    }
};

/* By variable, the lanes in which it is true. */
using Assignments = std::vector<Lanes>;

inline Lanes true_in(const Assignments& values, Literal literal) {
    return values[variable_of(literal)] ^ Lanes::all(literal & 1);
}

class Coin {
   public:
    explicit Coin(double log_odds = 0) : digits(simulation::digits_of(log_odds)), flip(0 - u64(log_odds > 0)) {}

    Lanes toss(Random& random, i64& work) const {
        return Lanes::of([&](int) { return simulation::biased_word(random, digits, work) ^ flip; });
    }

   private:
    u64 digits, flip;
};

}  // namespace projection
