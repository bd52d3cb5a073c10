// Lists the models of a formula that is mostly binary clauses, by forward checking (Haralick and Elliott, 1980).
//
// A node of the search is one row of clause_planes.h, and clause_choice.h says where it branches. Nothing is learned or
// cached, so this pays where models are few and conflicts teach little.
#pragma once
#include "clause_choice.h"
#include "numbers.h"
#include "vectorised.h"

namespace exact {

class ForwardChecking {
public:
    Budget budget;
    bool failed = false;  // the projections that it has met outgrew the memory
    u64 models = 0;       // told apart by the shown variables
    Real total;           // their weight
    u64 branchings = 0;
    double done = 0;             // the share of the tree, if all literals of a clause had subtrees of one size
    std::vector<double> shares;  // of the tree, below each node that waits

    ForwardChecking(const Cnf& cnf, u64 seed, i64 memory_bytes)
        : planes(cnf, budget.work),
          chooser(planes, cnf.literal_bound()),
          shown(planes.row_size - planes.literals_at),
          states(size_t(cnf.variables + 1) * planes.row_size),
          units(LANES * planes.groups.size() + 1),
          salt(seed),
          most_seen(size_t(memory_bytes) / (3 * sizeof(Key))) {
        for (Variable variable = 1; variable <= cnf.variables; ++variable) {
            shown[2 * variable / LANES].set(2 * variable % LANES, cnf.roles[variable] == SHOWN);
            if (cnf.roles[variable] == HIDDEN) seen.resize(64);
        }
        shares.reserve(cnf.variables + 1);
        if (assign_root(cnf)) shares.push_back(1);
    }

    void set_weight(Literal literal, Real weight) { weights.push_back({literal, weight}); }

    // True once it has ended or failed.
    SATCOUNT_VECTORISED SATCOUNT_FLATTENED bool advance() {
        while (!shares.empty() && !failed && !budget.spent()) visit();
        return shares.empty() || failed;
    }

    // The true literals of a node that waits.
    Literals literals_of(size_t node) const {
        Literals literals;
        const Lanes* falses = &states[node * planes.row_size + planes.literals_at];
        for (u32 at = 0; at < shown.size(); ++at)
            falses[at].each([&](u32 lane) { literals.push_back((LANES * at + lane) ^ 1); });
        return literals;
    }

    // Puts back a node of an earlier search of this formula, on top of those that wait.
    void add_node(const Literals& literals, double share) {
        Lanes* state = &states[shares.size() * planes.row_size];
        std::fill_n(state, planes.row_size, Lanes());
        for (Literal literal : literals) planes.assign(state, state, literal);
        shares.push_back(share);
    }

private:
    static constexpr u64 BRANCHINGS_PER_MODEL = 30;  // with fewer, dead ends are too rare for scores to pay
    using Key = std::array<u64, 2>;

    const ClausePlanes planes;
    ClauseChoice chooser;
    std::vector<Lanes> shown;   // the positive literal of each such variable
    std::vector<Lanes> states;  // a stack of the nodes that wait, one row each
    Literals units;
    std::vector<std::pair<Literal, Real>> weights;
    std::vector<Key> seen;  // where variables are hidden: the hashes of the projections met so far
    const u64 salt;
    const size_t most_seen;

    // The unit clauses, and the negations of the literals that fail by themselves. If these are consistent, every node
    // extends to a model of the binary clauses.
    bool assign_root(const Cnf& cnf) {
        Literals forced{FALSE_LITERAL ^ 1};
        forced.insert(forced.end(), cnf.units.begin(), cnf.units.end());
        for (Literal literal = 2; literal < cnf.literal_bound(); ++literal)
            if (planes.is_false(planes.closure(literal), literal)) forced.push_back(literal ^ 1);
        for (Literal literal : forced) planes.assign(states.data(), states.data(), literal);
        return std::none_of(forced.begin(), forced.end(), [&](Literal x) { return planes.is_false(states.data(), x); });
    }

    // The top node ends, or gives way to its two children.
    void visit() {
        Lanes* state = &states[(shares.size() - 1) * planes.row_size];
        const double share = shares.back();
        budget.work += 20;
        if (!propagate(state) || is_known(state)) return done += share, shares.pop_back();
        Choice choice = chooser.choose(state, ++branchings > BRANCHINGS_PER_MODEL * models);
        if (!choice.ways) {
            const Variable variable = first_unassigned_shown(state);
            if (variable == NONE) return done += share, shares.pop_back(), take_model(state);
            choice = {2 * variable, 2};
        }
        planes.assign(state + planes.row_size, state, choice.literal);
        planes.assign(state, state, choice.literal ^ 1);
        shares.back() -= share / choice.ways;
        shares.push_back(share / choice.ways);
    }

    // False on a conflict. The units of a round are assigned together: where two clash, each falsifies the other's
    // clause.
    bool propagate(Lanes* state) {
        Literal *const first = units.data(), *round = first, *last = first;
        do {
            for (; round < last; ++round) planes.assign(state, state, *round, 0, planes.literals_at);
            for (const ClausePlanes::Group& group : planes.groups) {
                const auto [empty, single] = planes.at_most<1>(state, group);
                if (empty) return chooser.blame(&group - planes.groups.data(), empty), false;
                (single & ~state[group.satisfied]).each([&](u32 lane) {
                    last = planes.list_open(state, group, lane, last);
                });
            }
        } while (round < last);
        for (round = first; round < last; ++round)
            planes.assign(state, state, *round, planes.literals_at, planes.row_size);
        return true;
    }

    Variable first_unassigned_shown(const Lanes* state) const {
        for (u32 at = 0; at < shown.size(); ++at)
            for (u32 word = 0; word < LANES / 64; ++word) {
                const u64 falses = state[planes.literals_at + at].words[word];
                if (const u64 open = shown[at].words[word] & ~(falses | falses >> 1))
                    return (LANES * at + 64 * word + satcount_lowest_bit(open)) / 2;
            }
        return NONE;
    }

    // Whether the node fixes a projection that has been counted.
    bool is_known(const Lanes* state) {
        return !seen.empty() && first_unassigned_shown(state) == NONE && slot_of(key_of(state))[0];
    }

    Key key_of(const Lanes* state) {
        Key key{salt, ~salt};
        for (u32 at = 0; at < shown.size(); ++at)
            for (int word = 0; word < Lanes::WORDS; ++word)
                for (u64& half : key)
                    half = Random{half ^ (state[planes.literals_at + at] & shown[at]).words[word]}.word();
        budget.work += 20 + 12 * i64(shown.size());
        return {key[0] | 1, key[1]};
    }

    Key& slot_of(const Key& key) {
        size_t at = key[1] & (seen.size() - 1);
        while (seen[at][0] && seen[at] != key) at = (at + 1) & (seen.size() - 1);
        return seen[at];
    }

    void take_model(const Lanes* state) {
        Real weight(1);
        for (const auto& [literal, factor] : weights)
            if (!planes.is_false(state, literal)) weight.multiply(factor);
        total.add(weight);
        ++models;
        budget.work += 5 + 3 * i64(weights.size());
        if (seen.empty()) return;
        const Key key = key_of(state);
        slot_of(key) = key;
        if (2 * models < seen.size() || (failed = seen.size() > most_seen)) return;
        for (const Key& old : std::exchange(seen, std::vector<Key>(2 * seen.size())))
            if (old[0]) slot_of(old) = old;
    }
};

}  // namespace exact
