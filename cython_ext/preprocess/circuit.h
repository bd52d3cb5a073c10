/* Recovers a circuit from the clauses: few inputs, from which gates compute the other variables in some order.
 *
 * It looks for a variable's gate only once the inputs are known. So it finds definitions that a `Netlist`, which lists
 * gates beforehand, does not have. */
#pragma once
#include <deque>

#include "gates.h"

namespace preprocess {

class Circuit {
   public:
    Circuit(Problem& given, Budget& work)
        : problem(given), budget(work), finder(given, work), lists(given.occurrences()), ready(given.variables + 1),
          known(given.variables + 1, 0), queued(known), signs(known) {
        budget.work += 25 * problem.size() + 100 * int64_t(problem.variables);
    }

    /* Makes each gate's output DEFINED. A gate reads only variables that were known before it, so there is no cycle.
     * Gives the variables that stay SHOWN, the likeliest true inputs first. */
    std::vector<int> recover() {
        for (const Literals& clause : problem.clauses) unknown.push_back(length(clause));
        std::vector<int> inputs, candidates = ranked();
        for (Variable variable = 1; variable <= problem.variables; variable++)
            if (problem.roles[variable] == WEIGHTED) learn(variable);
        follow_gates();
        for (Variable variable : candidates) {
            if (known[variable]) continue;
            inputs.push_back(variable);
            learn(variable);
            follow_gates();
        }
        return inputs;
    }

   private:
    Problem& problem;
    Budget& budget;
    GateFinder finder;
    std::vector<std::vector<int>> lists;
    std::vector<std::vector<int>> ready;  // by variable: the clauses in which it alone is unknown
    std::vector<uint8_t> known, queued, signs;
    std::vector<int> unknown;  // by clause
    std::deque<int> queue;

    /* Variables with no gate come first, then those with a doubtful one, then those with an XOR, which has no
     * direction. Ties go to the busiest. */
    std::vector<int> ranked() {
        std::vector<std::pair<int64_t, int>> keys;
        std::vector<int> clauses, order;
        for (Variable variable = 1; variable <= problem.variables; variable++) {
            if (problem.roles[variable] != SHOWN) continue;
            clauses = lists[2 * variable];
            clauses.insert(clauses.end(), lists[2 * variable + 1].begin(), lists[2 * variable + 1].end());
            int64_t kind = 0;
            if (!budget.spent() && finder.find(variable, clauses))
                kind = !finder.is_total(variable) ? 1 : finder.is_parity() ? 2 : 3;
            keys.emplace_back((kind << 32) - length(clauses), variable);
        }
        std::sort(keys.begin(), keys.end());
        for (const auto& key : keys) order.push_back(key.second);
        return order;
    }

    void learn(Variable variable) {
        known[variable] = 1;
        if (budget.spent()) return;
        for (Literal lit : {2 * variable, 2 * variable + 1})
            for (int index : lists[lit]) {
                budget.work += 15;
                if (--unknown[index] != 1) continue;
                const Literals& clause = problem.clauses[index];
                auto is_unknown = [this](Literal its) { return !known[variable_of(its)]; };
                Literal last = *std::find_if(clause.begin(), clause.end(), is_unknown);
                ready[variable_of(last)].push_back(index);
                if ((signs[variable_of(last)] |= 1 << (last & 1)) != 3 || queued[variable_of(last)]) continue;
                queued[variable_of(last)] = 1;
                queue.push_back(variable_of(last));
            }
    }

    void follow_gates() {
        for (; !queue.empty() && !budget.spent(); queue.pop_front()) {
            Variable variable = queue.front();
            queued[variable] = 0;
            if (known[variable] || !finder.find(variable, ready[variable])) continue;
            problem.roles[variable] = DEFINED;
            learn(variable);
        }
    }
};

inline std::vector<int> recover_circuit(Problem& problem, Budget& budget) {
    return Circuit(problem, budget).recover();
}

}  // namespace preprocess
