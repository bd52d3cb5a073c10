/* Gives gates their outputs and an order, so that few variables are left to be inputs.
 *
 * Peeling needs no guess: a variable that is in one gate only, and that the gate can compute, may be computed last.
 * It stalls on a gate that is really a constraint, such as what a fixed output leaves behind. To tell those, inputs are
 * guessed and gates followed forwards. A gate whose variables all became known without it is spare, and the longer
 * after a guess that happened, the less the guess is to blame. Peeling then goes on, and gives up a spare gate, the
 * latest first, only when it stalls.
 */
#pragma once
#include <cmath>

#include "sat/forward_order.h"
#include "simulation/netlist.h"

namespace simulation {

class Orientation {
   public:
    /* `log_odds` is by variable: of its weight when true to that when false. */
    Orientation(const Problem& given, const Netlist& found, const double* odds, Budget& work)
        : problem(given), netlist(found), log_odds(odds), budget(work) {}

    /* Do the gates compute every variable from the shown ones? Then the projection changes no count. */
    bool shown_fix_all() {
        std::vector<int> shown;
        for (Variable variable = 1; variable <= problem.variables; variable++)
            if (problem.counted(variable)) shown.push_back(variable);
        if (shown.size() == problem.variables) return true;
        index_gates(std::vector<uint8_t>(netlist.gates.size(), 1));
        ForwardOrder order = follow(shown);
        return order.inputs.size() + order.steps.size() == problem.variables;
    }

    /* Each step reads only inputs and the outputs of the steps before it. */
    std::vector<Step> steps() {
        Peeling start(*this);
        start.peel();
        index_gates(start.live);
        Peeling best = start;
        std::vector<int> order = busiest_first();
        for (int attempt = 0; attempt < ATTEMPTS && !order.empty() && !budget.stopped(); attempt++) {
            // Guesses that lie close together set off the rest of a deep circuit; scattered ones never do.
            if (attempt) order = breadth_first(attempt == 1 ? order.front() : order.back(), order);
            Peeling peeling = start;
            for (int gate : spare_gates(likely_inputs_first(order))) peeling.give_up(gate);
            if (peeling.gain > best.gain) best = std::move(peeling);
        }
        return {best.steps.rbegin(), best.steps.rend()};
    }

   private:
    static constexpr int ATTEMPTS = 3;
    const Problem& problem;
    const Netlist& netlist;
    const double* log_odds;
    Budget& budget;
    IntRows gates_of;  // by variable

    struct Peeling {
        Orientation* of;
        std::vector<uint8_t> live;      // by gate
        std::vector<int> degree, last;  // by variable: how many live gates have it, and the XOR of their numbers
        std::vector<uint8_t> needed;    // by variable: a weight or a constraint depends on it
        std::vector<int> ready[2];      // by `needed`. The others go first, since they never have to be computed
        std::vector<Step> steps;
        double gain = 0;  // the log of the factor by which the steps raise the share of hits

        explicit Peeling(Orientation& owner)
            : of(&owner), live(owner.netlist.gates.size(), 1), degree(owner.problem.variables + 1, 0), last(degree),
              needed(degree.size(), 0) {
            for (int gate = 0; gate < length(live); gate++)
                for (int variable : of->netlist.variables_of[gate]) degree[variable]++, last[variable] ^= gate;
            for (int index = 0; index < length(of->problem.clauses); index++)
                if (!of->netlist.in_gate[index])
                    for (Literal lit : of->problem.clauses[index]) needed[variable_of(lit)] = 1;
            for (int variable = 1; variable < length(degree); variable++) {
                needed[variable] |= of->log_odds[variable] != 0;
                if (degree[variable] == 1) ready[0].push_back(variable);
            }
            of->budget.work += 3 * of->problem.size();
        }

        void peel() {
            while (!ready[0].empty() || !ready[1].empty()) {
                int kind = ready[0].empty(), variable = ready[kind].back(), gate = last[variable];
                ready[kind].pop_back();
                if (degree[variable] != 1 || !of->netlist.gates[gate].can_compute(variable)) continue;
                if (needed[variable] > kind) {
                    ready[1].push_back(variable);
                    continue;
                }
                steps.push_back({gate, variable});
                gain += std::log1p(std::exp(-std::abs(of->log_odds[variable])));
                remove(gate, needed[variable]);
            }
        }

        void give_up(int gate) {
            if (!live[gate]) return;
            remove(gate, true);
            peel();
        }

        void remove(int gate, bool is_needed) {
            live[gate] = 0;
            for (int variable : of->netlist.variables_of[gate]) {
                last[variable] ^= gate;
                needed[variable] |= is_needed;
                if (--degree[variable] == 1) ready[0].push_back(variable);
                of->budget.work += 25;
            }
        }
    };

    void index_gates(const std::vector<uint8_t>& live) {
        gates_of = IntRows(problem.variables + 1, [&](auto put) {
            for (int gate = 0; gate < length(live); gate++)
                if (live[gate])
                    for (int variable : netlist.variables_of[gate]) put(variable, gate), budget.work += 5;
        });
    }

    ForwardOrder follow(const std::vector<int>& guesses) const {
        auto can_compute = [this](int gate, int variable) { return netlist.gates[gate].can_compute(variable); };
        return ForwardOrder(netlist.variables_of, gates_of, can_compute, guesses, budget);
    }

    /* The first to give up first. */
    std::vector<int> spare_gates(const std::vector<int>& guesses) const {
        std::vector<std::pair<int, int>> ranked;
        for (auto [gate, age] : follow(guesses).spare)
            ranked.emplace_back(netlist.gates[gate].total ? -age : -int(problem.variables) - 1, gate);
        std::sort(ranked.begin(), ranked.end());
        std::vector<int> gates;
        for (auto [rank, gate] : ranked) gates.push_back(gate);
        return gates;
    }

    std::vector<int> busiest_first() const {
        std::vector<int> order;
        for (Variable variable = 1; variable <= problem.variables; variable++)
            if (gates_of[variable].size()) order.push_back(variable);
        auto busier = [&](int a, int b) { return gates_of[a].size() > gates_of[b].size(); };
        std::stable_sort(order.begin(), order.end(), busier);
        budget.work += 100 * int64_t(order.size());
        return order;
    }

    /* The same variables, by their distance from `root` or, where it does not reach, from the first one left. */
    std::vector<int> breadth_first(int root, const std::vector<int>& variables) const {
        std::vector<uint8_t> reached(problem.variables + 1, 0), crossed(netlist.gates.size(), 0);
        std::vector<int> order;
        auto reach = [&](int variable) {
            if (!reached[variable]) order.push_back(variable);
            reached[variable] = 1;
            budget.work += 20;
        };
        reach(root);
        for (size_t next = 0, other = 0; next < variables.size(); next++) {
            while (next == order.size()) reach(variables[other++]);
            for (int gate : gates_of[order[next]])
                if (!crossed[gate]) {
                    crossed[gate] = 1;
                    for (int variable : netlist.variables_of[gate]) reach(variable);
                }
        }
        return order;
    }

    /* Variables that no gate computes, then those with weights, then those with only an XOR or a partial gate. */
    std::vector<int> likely_inputs_first(const std::vector<int>& variables) const {
        std::vector<int> ranks[4];
        for (int variable : variables) {
            int rank = 0;
            for (int index : gates_of[variable]) {
                const Gate& gate = netlist.gates[index];
                if (gate.can_compute(variable)) rank = std::max(rank, gate.output && gate.total ? 3 : 2);
                budget.work += 10;
            }
            ranks[rank && log_odds[variable] != 0 ? 1 : rank].push_back(variable);
        }
        for (int rank = 1; rank < 4; rank++) ranks[0].insert(ranks[0].end(), ranks[rank].begin(), ranks[rank].end());
        return std::move(ranks[0]);
    }
};

}  // namespace simulation
