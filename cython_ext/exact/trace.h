// Whatever counts in `Traced` numbers writes down its sums and products instead, and so compiles a circuit.
#pragma once
#include "ddnnf/builder.h"
#include "numbers.h"

namespace exact {

// A node of the circuit that this thread is building.
class Traced {
public:
    static inline thread_local ddnnf::Builder* builder = nullptr;
    u32 node = ddnnf::NEVER;

    void set(u32 value) { node = value; }
    bool is_zero() const { return node == ddnnf::NEVER; }
    bool sign() const { return false; }
    double log() const { return 0; }
    u32 words() const { return !is_zero(); }
    void pack(u32* words) const { std::fill_n(words, this->words(), node); }
    void unpack(const u32* words, u32 size, bool) { node = size ? words[0] : ddnnf::NEVER; }
    void double_up(u32) {}  // each variable that is counted has its literals as weights
    i64 multiply(const Traced& other) { return node = builder->product(node, other.node), 0; }
    void add(const Traced& other) { node = builder->sum(node, other.node); }
};

// It makes no node until all factors are known, since one of them may be 0.
template <>
class Product<Traced> {
public:
    Traced latest;

    void set(u32 value) { latest.set(value), factors.clear(); }
    bool is_zero() const { return latest.is_zero(); }
    double log() const { return 0; }

    i64 multiply(const Traced& factor) {
        if (factor.is_zero()) set(0);
        else if (factor.node != ddnnf::ALWAYS) factors.push_back(factor.node);
        return 2;
    }

    i64 gather() {
        if (!is_zero() && !factors.empty()) set(Traced::builder->product_of(factors));
        return 0;
    }

private:
    std::vector<u32> factors;
};

// Gives each shown variable its literals as weights.
inline void weigh_by_literals(Weights<Traced>& weights, const std::vector<u8>& roles) {
    for (Variable variable = 1; variable < roles.size(); ++variable) {
        if (roles[variable] != SHOWN) continue;
        for (u32 sign : {0, 1}) weights.slot(variable, sign).set(2 * variable + sign);
        weights.slot(variable, 2).set(Traced::builder->either(variable));
    }
}

}  // namespace exact
