/* The gates that a formula's clauses hold, before any is given a place in a circuit.
 *
 * Each is true of every model, so any choice among them is sound. They may overlap, and form cycles.
 */
#pragma once
#include "preprocess/gates.h"
#include "preprocess/xors.h"

namespace simulation {

using namespace preprocess;

struct Gate {
    int output;  // 0 for an XOR, which can compute any one of its variables from the others
    bool total;  // whatever its inputs are, some value of the output satisfies its clauses

    bool can_compute(int variable) const { return !output || output == variable; }
};

class Netlist {
   public:
    std::vector<Gate> gates;
    IntRows clauses_of, variables_of;  // by gate
    std::vector<uint8_t> in_gate;    // by clause: it is part of a total gate, or repeated
    std::vector<uint8_t> repeated;   // by clause: it is short, and an earlier one is the same

    Netlist(const Problem& given, Budget& work)
        : in_gate(given.clauses.size(), 0), repeated(in_gate), problem(given), budget(work),
          marks(2 * given.variables + 2, 0) {
        auto add_xor = [this](const std::vector<int>& clauses) { add({0, true}, clauses); };
        auto set_aside = [this](int index) { in_gate[index] = repeated[index] = 1; };  // merging gates leaves repeats
        find_xors(problem, 2, WIDEST_PARITY, budget, add_xor, set_aside);
        find_directed();
    }

   private:
    static constexpr int WIDEST_PARITY = 7;
    static constexpr int MOST_GATES_A_VARIABLE = 3;
    const Problem& problem;
    Budget& budget;
    std::vector<uint8_t> marks;  // by literal; 0 between calls
    std::vector<int> chosen, variables;

    /* The clauses of one gate are set aside, or they would piece together false gates for its inputs. So variables
     * with few clauses go first: those of a busy one have mostly gone by its turn. */
    void find_directed() {
        IntRows occurrences(problem.variables + 1, [&](auto put) {
            for (int index = 0; index < length(problem.clauses); index++)
                if (!in_gate[index])
                    for (Literal lit : problem.clauses[index]) put(variable_of(lit), index);
        });
        budget.work += 6 * problem.size();
        IntRows by_degree(65, [&](auto put) {
            for (Variable variable = 1; variable <= problem.variables; variable++)
                put(std::min(64, length(occurrences[variable])), variable);
        });
        GateFinder finder(problem, budget);
        std::vector<int> doubted;
        for (int degree = 2; degree <= 64; degree++)
            for (int variable : by_degree[degree]) {
                if (budget.stopped()) return;
                int found = 0;
                while (found < MOST_GATES_A_VARIABLE && find(finder, variable, occurrences[variable])) {
                    if (!is_total(variable, finder.gate)) {
                        if (!found) doubted.push_back(variable);
                        break;
                    }
                    add({variable, true}, finder.gate);
                    found++;
                }
            }
        for (int variable : doubted)
            if (!budget.stopped() && find(finder, variable, occurrences[variable]))
                add({variable, is_total(variable, finder.gate)}, finder.gate);
    }

    /* Two ANDs may share a binary clause, so those stay. A unit clause is a constraint and no gate. */
    bool find(GateFinder& finder, int variable, Span<const int> occurrences) {
        chosen.clear();
        for (int index : occurrences) {
            int size = length(problem.clauses[index]);
            if (size == 2 || (size > 2 && !in_gate[index])) chosen.push_back(index);
        }
        budget.work += 20 + 10 * length(occurrences);
        auto is_new = [&](int index) { return !in_gate[index]; };
        return finder.find(variable, chosen) && std::any_of(finder.gate.begin(), finder.gate.end(), is_new);
    }

    /* No values of the inputs make one clause demand the output and another its negation. */
    bool is_total(Variable output, const std::vector<int>& gate) {
        auto has = [&](int index, Literal lit) {
            return std::binary_search(problem.clauses[index].begin(), problem.clauses[index].end(), lit);
        };
        auto clashes = [&](Literal lit) { return variable_of(lit) != output && marks[lit ^ 1]; };
        // The side of the first clause is marked: for an AND that is the one long clause.
        Literal side = 2 * output + !has(gate[0], 2 * output);
        bool total = true;
        for (int marked : gate) {
            if (!has(marked, side)) continue;
            for (Literal lit : problem.clauses[marked]) marks[lit] = 1;
            for (int other : gate) {
                const Literals& clause = problem.clauses[other];
                total = total && (has(other, side) || std::any_of(clause.begin(), clause.end(), clashes));
            }
            for (Literal lit : problem.clauses[marked]) marks[lit] = 0;
            budget.work += 15 * length(gate);
        }
        return total;
    }

    void add(Gate gate, const std::vector<int>& clauses) {
        variables.clear();
        for (int index : clauses) {
            in_gate[index] |= gate.total;
            for (Literal lit : problem.clauses[index]) variables.push_back(variable_of(lit));
        }
        budget.work += 40 + 10 * length(variables);
        std::sort(variables.begin(), variables.end());
        variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
        gates.push_back(gate);
        clauses_of.append(clauses);
        variables_of.append(variables);
    }
};

}  // namespace simulation
