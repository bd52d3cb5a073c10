// Sets of variables as shared binary tries, so that equal sets are equal numbers and near ones differ in few nodes.
#pragma once
#include "builder.h"

namespace ddnnf {

class VariableSets {
public:
    static constexpr u32 EMPTY = 0;

    explicit VariableSets(u32 variables) : singles(variables + 1, EMPTY), slots(1024, EMPTY) {
        while (u64(64) << height <= variables) ++height;
    }

    size_t nodes() const { return tries.size(); }
    u32 size_of(u32 set) const { return tries[set].size; }

    u32 single(Variable variable) {
        if (singles[variable] != EMPTY) return singles[variable];
        u32 set = interned(u64(1) << variable % 64, 0);
        for (u32 level = 1; level <= height; ++level)
            set = interned(u64(set) << 32 * (variable / 64 >> (level - 1) & 1), level);
        return singles[variable] = set;
    }

    u32 all(u32 variables) {
        std::vector<u32> sets;
        for (Variable first = 0; first <= variables; first += 64) {
            u64 word = ~u64(0) >> (63 - std::min(63u, variables - first)) & ~u64(first == 0);
            u32 set = interned(word, 0);
            for (u32 level = 1; level <= height; ++level)
                set = interned(u64(set) << 32 * (first / 64 >> (level - 1) & 1), level);
            sets.push_back(set);
        }
        return united(sets);
    }

    u32 united(const std::vector<u32>& sets) { return stack = sets, united_from(0, height); }

    // The circuit in which the variables of `set` that are not in its `subset` are free.
    u32 free_between(u32 subset, u32 set, Builder& builder) { return free_between(subset, set, height, 0, builder); }

private:
    struct Trie {
        u64 content;  // on level 0, a bit for each of 64 variables; above, the two halves
        u32 size;
        u32 level;
    };

    u32 height = 0;
    std::vector<Trie> tries{{0, 0, 0}};
    std::vector<u32> singles, slots, stack, factors;

    u32 half(u32 set, u32 side) const { return u32(tries[set].content >> 32 * side); }

    u32& slot_for(u64 content, u32 level) {
        size_t at = ((content ^ content >> 29) + level) * 0x9e3779b97f4a7c15ULL >> 32;
        for (;; ++at) {
            u32& slot = slots[at & (slots.size() - 1)];
            if (slot == EMPTY || (tries[slot].content == content && tries[slot].level == level)) return slot;
        }
    }

    u32 interned(u64 content, u32 level) {
        if (!content) return EMPTY;
        if (2 * tries.size() > slots.size()) {
            slots.assign(2 * slots.size(), EMPTY);
            for (u32 set = 1; set < tries.size(); ++set) slot_for(tries[set].content, tries[set].level) = set;
        }
        u32& slot = slot_for(content, level);
        if (slot != EMPTY) return slot;
        const u32 size = level ? size_of(u32(content)) + size_of(u32(content >> 32)) : satcount_popcount(content);
        tries.push_back({content, size, level});
        return slot = u32(tries.size() - 1);
    }

    // Of the sets on the stack from `first` on, which it takes off.
    u32 united_from(size_t first, u32 level) {
        const size_t end = stack.size();
        u64 content = 0;
        u32 set = first < end ? stack[first] : EMPTY;
        if (std::any_of(stack.begin() + first, stack.end(), [&](u32 other) { return other != set; })) {
            for (size_t at = first; !level && at < end; ++at) content |= tries[stack[at]].content;
            for (u32 side = 0; level && side < 2; ++side) {
                for (size_t at = first; at < end; ++at)
                    if (u32 part = half(stack[at], side)) stack.push_back(part);
                content |= u64(united_from(end, level - 1)) << 32 * side;
            }
            set = interned(content, level);
        }
        stack.resize(first);
        return set;
    }

    u32 free_between(u32 subset, u32 set, u32 level, Variable first, Builder& builder) {
        if (subset == set) return ALWAYS;
        if (level) {
            const u32 low = free_between(half(subset, 0), half(set, 0), level - 1, first, builder);
            return builder.product(
                low, free_between(half(subset, 1), half(set, 1), level - 1, first + (32u << level), builder));
        }
        factors.clear();
        for (u64 rest = tries[set].content & ~tries[subset].content; rest; rest &= rest - 1)
            factors.push_back(builder.either(first + satcount_lowest_bit(rest)));
        return builder.product_of(factors);
    }
};

}  // namespace ddnnf
