// The count of every node, in the numbers of exact search. Under assumptions only the nodes above them are redone.
#pragma once
#include "builder.h"
#include "exact/floating.h"

namespace ddnnf {

class AnyCounts {
public:
    virtual ~AnyCounts() = default;
    virtual void set_weight(Literal literal, const u32* words, u32 size, bool sign) = 0;  // others weigh 1
    // False if the budget's stop came due. Throws bad_alloc past `most_bytes`.
    virtual bool count(const Literals& assumed, Budget& budget, std::vector<u32>& words, bool& sign) = 0;
};

template <class Number>
class Counts final : public AnyCounts {
public:
    Counts(const Circuit& circuit, i64 most_bytes, const Number& blank = {})
        : circuit(circuit), most_words(size_t(most_bytes) / 4), first(blank), second(blank) {
        slots.reserve(circuit.size());
        first.set(0), slots.push_back(stored(first));
        first.set(1), slots.resize(circuit.leaves(), stored(first));
    }

    void set_weight(Literal literal, const u32* words, u32 size, bool sign) override {
        first.unpack(words, size, sign);
        slots[literal] = stored(first);
    }

    bool count(const Literals& assumed, Budget& budget, std::vector<u32>& words, bool& sign) override {
        while (slots.size() < circuit.size()) {
            if (budget.stopped()) return false;
            slots.push_back(computed(u32(slots.size()), budget));
        }
        const Restoring restoring{*this, pool.size()};
        if (!assumed.empty() && !redo_above(assumed, budget)) return false;
        const Slot root = slots.back();
        words.assign(pool.begin() + root.start, pool.begin() + root.start + root.size);
        sign = root.sign;
        return true;
    }

private:
    struct Slot {
        u64 start : 38, size : 25, sign : 1;
    };

    // However a question ends, it leaves the counts under no assumption.
    struct Restoring {
        Counts& of;
        size_t words;
        ~Restoring() {
            for (; !of.replaced.empty(); of.replaced.pop_back())
                of.slots[of.replaced.back().first] = of.replaced.back().second;
            of.pool.resize(words);
        }
    };

    const Circuit circuit;
    const size_t most_words;
    std::vector<u32> pool;  // the numbers, packed
    std::vector<Slot> slots;
    std::vector<std::pair<u32, Slot>> replaced;
    exact::Rows parents;
    std::vector<u64> stale;  // a bit for each node
    Number first, second;

    Slot stored(const Number& number) {
        const size_t start = pool.size();
        if (start + number.words() > most_words) throw std::bad_alloc();
        pool.resize(start + number.words());
        number.pack(pool.data() + start);
        return {start, number.words(), number.sign()};
    }

    static bool is_same(Slot a, Slot b) { return a.start == b.start && a.size == b.size; }

    Slot computed(u32 number, Budget& budget) {
        const Node node = circuit[number];
        const Slot left = slots[node.left], right = slots[node.right()], neutral = slots[!node.is_sum()];
        budget.work += 10;
        if (is_same(left, neutral)) return right;
        if (is_same(right, neutral)) return left;
        if (is_same(left, slots[NEVER]) || is_same(right, slots[NEVER])) return slots[NEVER];
        first.unpack(pool.data() + left.start, left.size, left.sign);
        second.unpack(pool.data() + right.start, right.size, right.sign);
        if (node.is_sum()) first.add(second);
        else budget.work += first.multiply(second);
        return stored(first);
    }

    void replace(u32 number, Slot slot) {
        if (is_same(slot, slots[number])) return;
        replaced.emplace_back(number, slots[number]);
        slots[number] = slot;
        for (u32 parent : parents[number])
            stale[(parent + circuit.leaves()) / 64] |= u64(1) << (parent + circuit.leaves()) % 64;
    }

    bool redo_above(const Literals& assumed, Budget& budget) {
        if (!parents.size()) find_parents();
        stale.assign(circuit.size() / 64 + 1, 0);
        for (Literal literal : assumed) replace(literal ^ 1, slots[NEVER]);
        for (u32 word = 0; word < stale.size(); ++word)
            for (; stale[word]; stale[word] &= stale[word] - 1) {
                if (budget.stopped()) return false;
                const u32 number = 64 * word + satcount_lowest_bit(stale[word]);
                replace(number, computed(number, budget));
            }
        return true;
    }

    void find_parents() {
        exact::Rows children;
        for (const Node* node = circuit.nodes; node != circuit.nodes + circuit.inner; ++node) {
            children.items.insert(children.items.end(), {node->left, node->right()});
            children.end_row();
        }
        parents = children.transposed(circuit.size());
    }
};

// Whole numbers are cut to so many limbs, unless that is 0.
inline AnyCounts* new_counts(const Circuit& circuit, bool real, i64 most_bytes, u32 limbs) {
    if (limbs) return new Counts<exact::Floating>(circuit, most_bytes, exact::Floating(limbs));
    if (real) return new Counts<exact::Real>(circuit, most_bytes);
    return new Counts<exact::Gaussian>(circuit, most_bytes);
}

}  // namespace ddnnf
