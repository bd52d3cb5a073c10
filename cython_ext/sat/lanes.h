// A vector of 256 bits, whose places are called lanes.
#pragma once
#include "bits.h"
#include "literals.h"

namespace sat {

constexpr int LANES = 256;

struct alignas(32) Lanes {
    static constexpr int WORDS = LANES / 64;
    u64 words[WORDS] = {};

#if defined(__GNUC__)
    // Compilers would split loops over the words. No member has this type, since functions of different instruction
    // sets would pass it differently.
    typedef u64 Vector __attribute__((vector_size(32), may_alias));
#define SATCOUNT_BY_LANES(operation)                                               \
    Lanes operator operation(const Lanes& other) const {                           \
        Lanes lanes;                                                               \
        *(Vector*)&lanes = *(const Vector*)this operation * (const Vector*)&other; \
        return lanes;                                                              \
    }
#else
#define SATCOUNT_BY_LANES(operation)                                            \
    Lanes operator operation(const Lanes& other) const {                        \
        return of([&](int at) { return words[at] operation other.words[at]; }); \
    }
#endif
    SATCOUNT_BY_LANES(&)
    SATCOUNT_BY_LANES(|)
    SATCOUNT_BY_LANES(^)
#undef SATCOUNT_BY_LANES
    Lanes operator~() const {
        return *this ^ Lanes {
            {
                ~u64(0), ~u64(0), ~u64(0), ~u64(0)
            }
        };
    }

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
