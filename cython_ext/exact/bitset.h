// Sets of a fixed, small size.
#pragma once
#include "bits.h"
#include "cnf.h"

namespace exact {

#if defined(__GNUC__) && defined(__x86_64__) && !defined(__POPCNT__)
// The compiler may not assume the instruction, though nearly every processor has it.
static const bool HAS_POPCNT = (__builtin_cpu_init(), __builtin_cpu_supports("popcnt"));

inline u32 count_bits(u64 word) {
    if (__builtin_expect(!HAS_POPCNT, 0)) return u32(satcount_popcount(word));
    __asm__ volatile("popcnt %0, %0" : "+r"(word) : : "cc");
    return u32(word);
}
#else
inline u32 count_bits(u64 word) { return u32(satcount_popcount(word)); }
#endif

template <u32 WORDS>
struct Bitset {
    static constexpr u32 CAPACITY = 64 * WORDS;
    u64 words[WORDS] = {};

    void add(u32 member) { words[member / 64] |= u64(1) << member % 64; }
    void remove(u32 member) { *this -= of(member); }
    bool has(u32 member) const { return words[member / 64] >> member % 64 & 1; }

    static Bitset of(u32 member) {
        Bitset set;
        for (u32 at = 0; at < WORDS; ++at) set.words[at] = u64(member / 64 == at) << member % 64;
        return set;
    }

    explicit operator bool() const {
        u64 any = 0;
        for (u64 word : words) any |= word;
        return any;
    }

    u32 size() const {
        u32 members = 0;
        for (u64 word : words) members += count_bits(word);
        return members;
    }

    // The set is not empty.
    u32 lowest() const {
        u64 word = words[WORDS - 1];
        u32 base = 64 * (WORDS - 1);
        for (u32 at = WORDS - 1; at-- > 0;) {
            base = words[at] ? 64 * at : base;
            word = words[at] ? words[at] : word;
        }
        return base + u32(satcount_lowest_bit(word));
    }

    u32 take_lowest() {
        const u32 member = lowest();
        return remove(member), member;
    }

    template <class Visit>
    void for_each(Visit visit) const {
        for (u32 at = 0; at < WORDS; ++at)
            for (u64 word = words[at]; word; word &= word - 1) visit(64 * at + u32(satcount_lowest_bit(word)));
    }

    Bitset& operator|=(const Bitset& other) {
        for (u32 at = 0; at < WORDS; ++at) words[at] |= other.words[at];
        return *this;
    }
    Bitset& operator&=(const Bitset& other) {
        for (u32 at = 0; at < WORDS; ++at) words[at] &= other.words[at];
        return *this;
    }
    Bitset& operator-=(const Bitset& other) {
        for (u32 at = 0; at < WORDS; ++at) words[at] &= ~other.words[at];
        return *this;
    }
    friend Bitset operator^(Bitset set, const Bitset& other) {
        for (u32 at = 0; at < WORDS; ++at) set.words[at] ^= other.words[at];
        return set;
    }
    friend Bitset operator|(Bitset set, const Bitset& other) { return set |= other; }
    friend Bitset operator&(Bitset set, const Bitset& other) { return set &= other; }
    friend Bitset operator-(Bitset set, const Bitset& other) { return set -= other; }
};

}  // namespace exact
