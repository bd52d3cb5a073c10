/* A factor graph that can be edited. Its count is exp(constant) times the sum, over the values of the live variables,
 * of their weights and the live factors. All weights are logarithms. */
#pragma once
#include <bitset>
#include <cmath>
#include <limits>
#include <unordered_map>

#include "groups.h"
#include "logs.h"

namespace factor_graph {

constexpr double NEVER = -std::numeric_limits<double>::infinity();

using Values = std::bitset<MOST_VALUES>;
using Scope = std::vector<int>;  // ascending
using Logs = std::vector<double>;

struct Variable {
    Logs weights;              // by value
    Group meanings;            // by value: the formula's literals
    std::vector<int> factors;  // dead ones too, until `Graph::factors_of` is asked
    bool dead = false;
};

struct Term {
    int variable;
    Values values;
};

/* A table, whose last variable runs fastest; or a clause, which weighs `failure` unless some variable is in its set. */
struct Factor {
    Scope scope;
    Logs table;
    std::vector<int> sets;  // places in `Graph::sets`
    double failure = NEVER;
    int output = -1;  // of a clause: a variable that, in every model, is in its set just if no other one is
    bool dead = false;

    bool is_clause() const { return table.empty(); }
    int place_of(int variable) const { return int(std::find(scope.begin(), scope.end(), variable) - scope.begin()); }
    bool is_hard() const { return is_clause() ? failure == NEVER : std::count(table.begin(), table.end(), NEVER) > 0; }
};

class Graph {
   public:
    std::vector<Variable> variables;
    std::vector<Factor> factors;
    std::vector<Values> sets;
    double constant = 0;
    Budget& budget;

    explicit Graph(Budget& work) : budget(work) {}

    int size(int variable) const { return length(variables[variable].weights); }

    /* Of a table over the scope; a double, as it may be huge. */
    double cells(const Scope& scope) const {
        double product = 1;
        for (int variable : scope) product *= size(variable);
        return product;
    }

    /* How far apart a table over the scope keeps the variable's values; 0 if it is not there. */
    int64_t stride(const Scope& scope, int variable) const {
        int64_t product = 1;
        for (int at = length(scope) - 1; at >= 0; product *= size(scope[at--]))
            if (scope[at] == variable) return product;
        return 0;
    }

    const Values& set_of(const Factor& clause, int variable) const {
        return sets[clause.sets[clause.place_of(variable)]];
    }

    int add_variable(Logs weights, Group meanings) {
        if (weights.empty()) constant = NEVER;
        budget.work += 200;
        variables.push_back({std::move(weights), std::move(meanings), {}, false});
        return length(variables) - 1;
    }

    const std::vector<int>& factors_of(int variable) {
        std::vector<int>& list = variables[variable].factors;
        budget.work += 4 * length(list);
        remove_where(list, [&](int index) { return factors[index].dead; });
        return list;
    }

    /* Takes a factor out of the graph. */
    Factor remove(int index) {
        Factor factor = std::move(factors[index]);
        factors[index] = Factor();
        factors[index].dead = true;
        return factor;
    }

    /* A variable may have several terms. They are reordered. */
    void add_clause(std::vector<Term>& terms, double failure) {
        if (failure == 0) return;
        budget.work += 60 * length(terms);
        std::sort(terms.begin(), terms.end(), [](const Term& a, const Term& b) { return a.variable < b.variable; });
        Factor clause;
        clause.failure = failure;
        for (int at = 0; at < length(terms); at++) {
            const auto& [variable, values] = terms[at];
            if (at + 1 < length(terms) && terms[at + 1].variable == variable) terms[at + 1].values |= values;
            else if (int(values.count()) == size(variable)) return;
            else if (values.any()) clause.scope.push_back(variable), clause.sets.push_back(intern(values));
        }
        if (clause.scope.empty()) constant += failure;
        else if (length(clause.scope) == 1) multiply(clause.scope, variables[clause.scope[0]].weights, clause);
        else insert(std::move(clause));
    }

    /* It joins the table over the same scope, if there is one. */
    void add_table(Scope scope, Logs table) {
        remove_where(scope, [&](int variable) { return size(variable) == 1; });
        budget.work += 150 + 2 * length(table);
        if (std::all_of(table.begin(), table.end(), [&](double entry) { return entry == table[0]; })) {
            constant += table[0];
            return;
        }
        Logs* present = length(scope) == 1 ? &variables[scope[0]].weights : table_over(scope);
        if (present) {
            for (int cell = 0; cell < length(table); cell++) (*present)[cell] += table[cell];
            return;
        }
        by_scope[digest(scope)] = length(factors);
        insert({std::move(scope), std::move(table), {}});
    }

    Logs* table_over(const Scope& scope) {
        auto found = by_scope.find(digest(scope));
        if (found == by_scope.end() || factors[found->second].scope != scope) return nullptr;
        return &factors[found->second].table;
    }

    /* For each cell of a table over `scope`, its place in a table over `other`, whose further variables are 0. */
    std::vector<int> places(const Scope& scope, const Scope& other) {
        std::vector<int> found(size_t(cells(scope)), 0);
        int filled = 1;
        for (int at = length(scope) - 1; at >= 0; filled *= size(scope[at--])) {
            int step = int(stride(other, scope[at]));
            for (int cell = filled; cell < filled * size(scope[at]); cell++) found[cell] = found[cell - filled] + step;
        }
        budget.work += 50 + 4 * length(found);
        return found;
    }

    /* Multiplies a table by a factor whose scope lies within its own, which may be in any order. */
    void multiply(const Scope& scope, Logs& table, const Factor& factor) {
        if (factor.is_clause()) return add_failures(scope, 0, table.data(), length(table), factor);
        std::vector<int> from = places(scope, factor.scope);
        for (int cell = 0; cell < length(table); cell++) table[cell] += factor.table[from[cell]];
    }

    double log_at(const Factor& factor, const std::vector<int>& values) const {
        int64_t cell = 0;
        for (int at = 0; at < length(factor.scope); at++) {
            int variable = factor.scope[at];
            if (!factor.is_clause()) cell = cell * size(variable) + values[variable];
            else if (sets[factor.sets[at]][values[variable]]) return 0;
        }
        return factor.is_clause() ? factor.failure : factor.table[cell];
    }

    static uint64_t digest(const std::vector<int>& items) {
        uint64_t word = 0;
        for (int item : items) word = sat::Random{word + item}.word();
        return word;
    }

   private:
    std::unordered_map<uint64_t, int> by_scope;  // of tables; a collision only loses a merger
    std::unordered_map<Values, int> set_places;

    int intern(const Values& values) {
        auto [found, is_new] = set_places.try_emplace(values, length(sets));
        if (is_new) sets.push_back(values);
        return found->second;
    }

    void insert(Factor factor) {
        for (int variable : factor.scope) variables[variable].factors.push_back(length(factors));
        factors.push_back(std::move(factor));
    }

    void add_failures(const Scope& scope, int at, double* block, int span, const Factor& clause) {
        budget.work += 10;
        if (at == length(scope)) {
            *block += clause.failure;
            return;
        }
        int place = clause.place_of(scope[at]), values = size(scope[at]);
        for (int value = 0; value < values; value++)
            if (place == length(clause.scope) || !sets[clause.sets[place]][value])
                add_failures(scope, at + 1, block + value * (span / values), span / values, clause);
    }
};

}  // namespace factor_graph
