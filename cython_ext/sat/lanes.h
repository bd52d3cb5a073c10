// A vector of 256 bits, whose places are called lanes.
#pragma once
#include "bits.h"
#include "literals.h"

namespace sat {

constexpr int LANES = 256;

struct alignas(32) Lanes {
    static constexpr int WORDS = LANES / 64;
#if defined(__GNUC__)
    typedef u64 Words __attribute__((vector_size(32)));
    Words words = {};

    Lanes operator~() const { return {~words}; }
    Lanes operator&(const Lanes& other) const { return {words & other.words}; }
    Lanes operator|(const Lanes& other) const { return {words | other.words}; }
    Lanes operator^(const Lanes& other) const { return {words ^ other.words}; }
#else
    u64 words[WORDS] = {};

    Lanes operator~() const {
        return of([&](int at) { return ~words[at]; });
    }
    Lanes operator&(const Lanes& other) const {
        return of([&](int at) { return words[at] & other.words[at]; });
    }
    Lanes operator|(const Lanes& other) const {
        return of([&](int at) { return words[at] | other.words[at]; });
    }
    Lanes operator^(const Lanes& other) const {
        return of([&](int at) { return words[at] ^ other.words[at]; });
    }
#endif

    static Lanes all(bool value) {
        return of([&](int) { return 0 - u64(value); });
    }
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

    void operator&=(const Lanes& other) { *this = *this & other; }
    void operator|=(const Lanes& other) { *this = *this | other; }
    void take(const Lanes& source, const Lanes& where) { *this = *this ^ ((*this ^ source) & where); }

    explicit operator bool() const { return words[0] | words[1] | words[2] | words[3]; }
    bool operator[](int lane) const { return words[lane >> 6] >> (lane & 63) & 1; }
    void set(int lane, bool value) { words[lane >> 6] ^= u64((*this)[lane] != value) << (lane & 63); }

    int count() const {
        int total = 0;
        for (int at = 0; at < WORDS; at++) total += satcount_popcount(words[at]);
        return total;
    }

    // Some lane is set.
    int lowest() const {
        int at = 0;
        while (!words[at]) at++;
        return 64 * at + satcount_lowest_bit(words[at]);
    }

    template <class Visit>
    void each(Visit visit) const {
        for (int at = 0; at < WORDS; at++)
            for (u64 word = words[at]; word; word &= word - 1) visit(64 * at + satcount_lowest_bit(word));
    }
};

}  // namespace sat
