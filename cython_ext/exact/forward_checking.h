// Lists the models of a formula that is mostly binary clauses, by forward checking (Haralick and Elliott, 1980).
//
// A node of the search is one row of clause_planes.h, and clause_choice.h says where it branches. Nothing is learned or
// cached, so this pays where models are few and conflicts teach little.
#pragma once
#include "backlog.h"
#include "clause_choice.h"
#include "vectorised.h"

namespace exact {

// One for each thread. Those of one search have the same formula, weights and backlog.
class ForwardChecking {
public:
    using Waiting = std::vector<std::pair<Literals, double>>;  // nodes, by their true literals and their shares

    Budget budget;

    ForwardChecking(const Cnf& cnf, Backlog& backlog)
        : backlog(backlog),
          planes(cnf, budget.work),
          chooser(planes, cnf.literal_bound()),
          shown(planes.row_size - planes.literals_at),
          states(size_t(cnf.variables + 1) * planes.row_size),
          units(LANES * planes.groups.size() + 1) {
        for (Variable variable = 1; variable <= cnf.variables; ++variable) {
            shown[2 * variable / LANES].set(2 * variable % LANES, cnf.roles[variable] == SHOWN);
            hides_some |= cnf.roles[variable] == HIDDEN;
        }
        shares.reserve(cnf.variables + 1);
    }

    void set_weight(Literal literal, Real weight) { weights.push_back({literal, weight}); }

    // One of these two comes before any thread advances.
    void start(const Cnf& cnf) {
        if (assign_root(cnf)) backlog.start({node_at(0, 1)}, {});
    }

    void resume(const Waiting& waiting, const Findings& earlier) {
        Backlog::Nodes nodes;
        for (const auto& [literals, share] : waiting) {
            Lanes* row = nodes.emplace_back(Backlog::Node{std::vector<Lanes>(planes.row_size), share}).row.data();
            for (Literal literal : literals) planes.assign(row, row, literal);
        }
        backlog.start(std::move(nodes), earlier);
    }

    // What `resume` needs.
    Findings state(Waiting& waiting) {
        Backlog::Nodes nodes;
        const Findings so_far = backlog.found(&nodes);
        for (const Backlog::Node& node : nodes) {
            Literals& literals = waiting.emplace_back(Literals(), node.share).first;
            for (u32 at = 0; at < shown.size(); ++at)
                node.row[planes.literals_at + at].each([&](u32 lane) { literals.push_back((LANES * at + lane) ^ 1); });
        }
        return so_far;
    }

    // It also returns if other threads have borrowed all that is left.
    void advance() try {
        Backlog::Nodes::iterator node;
        while (!backlog.failed && !budget.spent() && backlog.borrow(node, before)) {
            std::copy(node->row.begin(), node->row.end(), states.begin());
            shares.assign(1, node->share), found = {};
            search(std::min(budget.limit, budget.work + LOAN_WORK));
            Backlog::Nodes left_over;
            for (size_t at = 0; at < shares.size(); ++at) left_over.push_back(node_at(at, shares[at]));
            backlog.hand_in(node, std::move(left_over), found);
        }
    } catch (const std::bad_alloc&) {
        backlog.failed = true;
    }

private:
    static constexpr u64 BRANCHINGS_PER_MODEL = 30;  // with fewer, dead ends are too rare for scores to pay
    static constexpr i64 LOAN_WORK = 5000000;        // until a thread hands in
    using Key = Projections::Key;

    Backlog& backlog;
    const ClausePlanes planes;
    ClauseChoice chooser;
    std::vector<Lanes> shown;  // the positive literal of each such variable
    bool hides_some = false;
    std::vector<Lanes> states;   // a stack of the nodes below the borrowed one, one row each
    std::vector<double> shares;  // of the tree, below each of these
    Findings before, found;      // by all threads when it borrowed; and by itself since
    Literals units;
    std::vector<std::pair<Literal, Real>> weights;

    Backlog::Node node_at(size_t depth, double share) const {
        const Lanes* row = &states[depth * planes.row_size];
        return {{row, row + planes.row_size}, share};
    }

    // No exception can leave a vectorised function.
    SATCOUNT_VECTORISED SATCOUNT_FLATTENED void search(i64 limit) noexcept try {
        while (!shares.empty() && budget.work < limit) visit();
    } catch (const std::bad_alloc&) {
        backlog.failed = true;
    }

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
        if (!propagate(state) || is_known(state)) return found.done += share, shares.pop_back();
        const u64 branchings = before.branchings + ++found.branchings, models = before.models + found.models;
        Choice choice = chooser.choose(state, branchings > BRANCHINGS_PER_MODEL * models);
        if (!choice.ways) {
            const Variable variable = first_unassigned_shown(state);
            if (variable == NONE) return found.done += share, shares.pop_back(), take_model(state);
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
        return hides_some && first_unassigned_shown(state) == NONE && backlog.projections.has(key_of(state));
    }

    Key key_of(const Lanes* state) {
        Key key{backlog.projections.salt, ~backlog.projections.salt};
        for (u32 at = 0; at < shown.size(); ++at)
            for (int word = 0; word < Lanes::WORDS; ++word)
                for (u64& half : key)
                    half = Random{half ^ (state[planes.literals_at + at] & shown[at]).words[word]}.word();
        budget.work += 20 + 12 * i64(shown.size());
        return {key[0] | 1, key[1]};
    }

    // Another thread may have counted its projection meanwhile.
    void take_model(const Lanes* state) {
        if (hides_some && !backlog.projections.add(key_of(state))) return;
        Real weight(1);
        for (const auto& [literal, factor] : weights)
            if (!planes.is_false(state, literal)) weight.multiply(factor);
        found.total.add(weight);
        ++found.models;
        budget.work += 5 + 3 * i64(weights.size());
    }
};

}  // namespace exact
