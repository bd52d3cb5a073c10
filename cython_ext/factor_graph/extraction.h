/* From clauses to a reduced factor graph and its gates, as the arrays of satcount/cnf/factor_graph/graph.py, and from
 * an assignment of the graph back to a model. */
#pragma once
#include <random>

#include "reduction.h"
#include "sat/forward_order.h"

namespace factor_graph {

/* Whatever values its other variables have, the table allows at most one for this one. */
inline bool defines(const Graph& graph, const Factor& factor, int variable) {
    int step = int(graph.stride(factor.scope, variable)), span = step * graph.size(variable);
    for (int block = 0; block < length(factor.table); block += span)
        for (int first = block; first < block + step; first++) {
            int allowed = 0;
            for (int cell = first; cell < block + span; cell += step) allowed += factor.table[cell] > NEVER;
            graph.budget.work += 5 + graph.size(variable);
            if (allowed > 1) return false;
        }
    return true;
}

/* The factors that serve as gates. The first inputs are the variables that the fewest factors could define. */
inline std::vector<sat::Step> gates_in_order(const Graph& graph) {
    sat::IntRows scopes, outputs;
    std::vector<int> definable(graph.variables.size(), 0), guesses;
    for (const Factor& factor : graph.factors) {
        if (!factor.dead)
            for (int variable : factor.scope) {
                scopes.items.push_back(variable);
                if (factor.is_clause() ? factor.output == variable : defines(graph, factor, variable))
                    outputs.items.push_back(variable);
            }
        scopes.end_row(), outputs.end_row();
        // A table that defines all of its variables, as a parity does, says less about which is the output.
        const auto its = outputs[outputs.size() - 1];
        for (int variable : its) definable[variable] = std::max(definable[variable], its.size() == 1 ? 2 : 1);
    }
    const sat::IntRows factors_of = scopes.transposed(length(definable));
    for (int variable = 0; variable < length(definable); variable++)
        if (!graph.variables[variable].dead) guesses.push_back(variable);
    auto rank = [&](int variable) { return std::pair(definable[variable], -length(factors_of[variable])); };
    std::stable_sort(guesses.begin(), guesses.end(), [&](int a, int b) { return rank(a) < rank(b); });
    auto can_compute = [&](int factor, int variable) {
        return std::count(outputs[factor].begin(), outputs[factor].end(), variable) > 0;
    };
    return sat::ForwardOrder(scopes, factors_of, can_compute, guesses, graph.budget).steps;
}

class Extraction {
   public:
    Budget budget;

    double log_constant = 0;
    std::vector<int32_t> sizes, gates, definitions;
    std::vector<double> log_weights, log_tables, log_failures;
    std::vector<int64_t> table_starts = {0};
    sat::IntRows scopes, clauses, meanings;

    void load(int variables, const int32_t* literals, const int64_t* starts, int64_t rows) {
        problem.load(variables, literals, starts, rows);
        budget.work += 100 * starts[rows];
    }

    /* The weights are by literal code. Only a `reversible` extraction can complete assignments. */
    void run(const double* literal_weights, bool reversible) {
        int64_t allowance = budget.limit - budget.work;
        for (int lit = 2; lit < 2 * problem.variables + 2; lit++)
            if (literal_weights[lit] == NEVER) units.push_back(lit ^ 1);
        if (!propagate_units(problem, units, budget)) graph.constant = NEVER;
        // Each of the two searches has the whole allowance, so that the first cannot starve the second.
        if (graph.constant > NEVER) translate(GroupFinder(problem, budget).find(), literal_weights);
        budget.limit = budget.work + allowance;
        if (graph.constant > NEVER) Reduction(graph, reversible ? &departures : nullptr).run();
        log_constant = graph.constant;
        if (log_constant > NEVER && !budget.cancelled) flatten();
    }

    /* Draws the variables that were summed out, given a value for each that stayed. Sets `truths[v - 1]` for each v. */
    void complete(const uint8_t* given, uint64_t seed, uint8_t* truths) const {
        std::mt19937_64 random(seed);
        std::vector<int> values(graph.variables.size(), 0);
        for (int variable = 0; variable < length(values); variable++)
            if (!graph.variables[variable].dead) values[variable] = *given++;
        for (auto departure = departures.rbegin(); departure != departures.rend(); ++departure) {
            int variable = departure->variable, drawn = 0;
            double total = NEVER;
            for (int& value = values[variable]; value < graph.size(variable); value++) {
                double weight = graph.variables[variable].weights[value];
                for (const Factor& factor : departure->factors) weight += graph.log_at(factor, values);
                total = log_add(total, weight);
                if (weight > NEVER && (random() >> 11) * 0x1p-53 < std::exp(weight - total)) drawn = value;
            }
            values[variable] = drawn;
        }
        for (int lit : units) truths[(lit >> 1) - 1] = !(lit & 1);
        for (int variable = 0; variable < length(values); variable++)
            for (int lit : graph.variables[variable].meanings[values[variable]]) truths[(lit >> 1) - 1] = !(lit & 1);
    }

   private:
    Problem problem;
    Graph graph{budget};
    Lits units;
    std::vector<Departure> departures;

    /* A variable in no group is a group by itself, with false as its value 0. */
    void translate(std::vector<Group> groups, const double* literal_weights) {
        std::vector<int> owner(problem.variables + 1, -1);
        std::vector<Values> where_true(problem.variables + 1);
        auto add = [&](Group group) {
            Logs weights(group.size(), 0);
            for (int value = 0; value < length(group); value++)
                for (int lit : group[value]) {
                    weights[value] += literal_weights[lit];
                    owner[lit >> 1] = length(graph.variables);
                    where_true[lit >> 1][value] = !(lit & 1);
                }
            graph.add_variable(std::move(weights), std::move(group));
        };
        for (int lit : units) graph.constant += literal_weights[lit], owner[lit >> 1] = 0;  // now in no clause
        for (Group& group : groups) add(std::move(group));
        for (int variable = 1; variable <= problem.variables && !budget.stopped(); variable++)
            if (owner[variable] < 0) add({{2 * variable + 1}, {2 * variable}});
        std::vector<Term> terms;
        for (const Lits& clause : problem.clauses) {
            if (graph.constant == NEVER || budget.stopped()) break;
            terms.clear();
            for (int lit : clause) {
                terms.push_back({owner[lit >> 1], where_true[lit >> 1]});
                if (lit & 1) terms.back().values ^= ~Values() >> (MOST_VALUES - graph.size(owner[lit >> 1]));
            }
            graph.add_clause(terms, NEVER);
        }
        problem.clauses = {};
    }

    void flatten() {
        std::vector<int> number(graph.variables.size()), first_value(number), factor_number(graph.factors.size());
        for (int variable = 0; variable < length(number); variable++) {
            const Variable& its = graph.variables[variable];
            if (its.dead) continue;
            number[variable] = length(sizes);
            first_value[variable] = length(log_weights);
            sizes.push_back(length(its.weights));
            log_weights.insert(log_weights.end(), its.weights.begin(), its.weights.end());
            for (const Lits& lits : its.meanings) {
                for (int lit : lits) meanings.items.push_back(lit & 1 ? -(lit >> 1) : lit >> 1);
                meanings.end_row();
            }
        }
        for (int index = 0; index < length(graph.factors); index++) {
            const Factor& factor = graph.factors[index];
            if (factor.is_clause()) continue;
            factor_number[index] = length(table_starts) - 1;
            for (int variable : factor.scope) scopes.items.push_back(number[variable]);
            scopes.end_row();
            log_tables.insert(log_tables.end(), factor.table.begin(), factor.table.end());
            table_starts.push_back(int64_t(log_tables.size()));
        }
        for (int index = 0; index < length(graph.factors); index++) {
            const Factor& factor = graph.factors[index];
            if (factor.dead || !factor.is_clause()) continue;
            factor_number[index] = length(table_starts) - 1 + length(log_failures);
            for (int at = 0; at < length(factor.scope); at++)
                for (int value = 0; value < graph.size(factor.scope[at]); value++)
                    if (graph.sets[factor.sets[at]][value])
                        clauses.items.push_back(first_value[factor.scope[at]] + value);
            clauses.end_row();
            log_failures.push_back(factor.failure);
        }
        for (auto [index, variable] : gates_in_order(graph)) {
            gates.push_back(number[variable]);
            definitions.push_back(factor_number[index]);
        }
    }
};

}  // namespace factor_graph
