// One pass up a circuit gives the weight of each node. One pass down gives the root's derivative by each node, which
// for a literal is the weight of the models that have it, less the literal's own. Nothing is divided, so 0 may occur.
#pragma once
#include "builder.h"
#include "exact/numbers.h"
#include "vectorised.h"

namespace ddnnf {

using exact::Real;

template <class Number>
using Values = std::vector<Number, exact::TableAllocator<Number>>;  // by node

// The literals' values are given.
template <class Number>
SATCOUNT_VECTORISED void go_up(const Circuit circuit, Number* values) noexcept {
    values[NEVER].set(0), values[ALWAYS].set(1);
    Number* next = values + circuit.leaves();
    for (const Node* node = circuit.nodes; node != circuit.nodes + circuit.inner; ++node) {
        Number value = values[node->left];
        if (node->is_sum()) value.add(values[node->right()]);
        else value.multiply(values[node->tagged]);
        *next++ = value;
    }
}

// The derivatives are 0 at first. Those of the inner nodes are 0 again afterwards.
template <class Number>
SATCOUNT_VECTORISED void go_down(const Circuit circuit, const Number* values, Number* derivatives) noexcept {
    derivatives[circuit.root()].set(1);
    for (u32 number = circuit.root(); number >= circuit.leaves(); --number) {
        const Node node = circuit[number];
        Number to_left = derivatives[number], to_right = to_left;
        derivatives[number].set(0);
        if (!node.is_sum()) to_left.multiply(values[node.tagged]), to_right.multiply(values[node.left]);
        derivatives[node.left].add(to_left);
        derivatives[node.right()].add(to_right);
    }
}

// A circuit under one vector of weights, of any range. It never changes, so threads may share one.
class Weighed {
public:
    Weighed(const Circuit& circuit, const double* log_weights) : circuit(circuit), values(circuit.size()) {
        for (Literal literal = 2; literal < circuit.leaves(); ++literal) values[literal].set_log(log_weights[literal]);
        go_up(circuit, values.data());
    }

    double log_total() const { return values.back().log(); }

    double log_ratio(u32 node, u32 divisor) const { return values[node].log_over(values[divisor]); }

    // By literal: the logarithm of the share of the weight that its models have. The total is not 0.
    void write_log_shares(double* log_shares) const {
        Values<Real> derivatives(circuit.size());
        go_down(circuit, values.data(), derivatives.data());
        for (Literal literal = 2; literal < circuit.leaves(); ++literal) {
            derivatives[literal].multiply(values[literal]);
            log_shares[literal] = derivatives[literal].log_over(values.back());
        }
    }

    // Writes the value of each variable v at `model[v - 1]`. The total is not 0. `waiting` is scratch.
    void draw(Random& random, u8* model, std::vector<u32>& waiting) const {
        descend(circuit, model, waiting, [&](u32 number) {
            const Real& left = values[circuit[number].left];
            return values[circuit[number].right()].is_zero() ||
                   double(random.word() >> 11) * 0x1p-53 < left.over(values[number]);
        });
    }

    // From the root into both children of each product, and the left child of a sum if `goes_left`, or else the right.
    template <class GoesLeft>
    static void descend(const Circuit& circuit, u8* model, std::vector<u32>& waiting, GoesLeft goes_left) {
        for (waiting.assign(1, circuit.root()); !waiting.empty();) {
            u32 number = waiting.back();
            waiting.pop_back();
            while (number >= circuit.leaves()) {
                const Node node = circuit[number];
                if (!node.is_sum()) waiting.push_back(node.left);
                number = node.is_sum() && goes_left(number) ? node.left : node.right();
            }
            if (number > ALWAYS) model[variable_of(number) - 1] = !(number & 1);
        }
    }

private:
    const Circuit circuit;
    Values<Real> values;
};

// Logarithms in which a sum is the larger of two.
struct Heaviest {
    double log = -INFINITY;

    void set(u32 value) { log = value ? 0 : -INFINITY; }
    void multiply(const Heaviest& other) { log += other.log; }
    void add(const Heaviest& other) { log = std::max(log, other.log); }
};

// False if every model has a literal whose logarithm is minus infinity.
inline bool find_heaviest(const Circuit& circuit, const double* log_weights, u8* model) {
    Values<Heaviest> values(circuit.size());
    for (Literal literal = 2; literal < circuit.leaves(); ++literal) values[literal].log = log_weights[literal];
    go_up(circuit, values.data());
    if (values.back().log == -INFINITY) return false;
    std::vector<u32> waiting;
    auto goes_left = [&](u32 number) { return values[circuit[number].left].log == values[number].log; };
    Weighed::descend(circuit, model, waiting, goes_left);
    return true;
}

}  // namespace ddnnf
