/* Splits a formula at one clause into causes, whose assignments to the support together are those of the formula.
 *
 * A cause is the formula with one literal of that root clause in its place. Most of it then no longer matters: a
 * variable outside the support whose resolvents are all tautologies can satisfy its clauses whatever the others are,
 * so it is peeled off, and takes those clauses with it. What cannot be peeled is the core. A cause is the core and the
 * cone of its literal: the peeled clauses that the literal needs.
 */
#pragma once
#include <cmath>
#include <numeric>

#include "preprocess/circuit.h"
#include "sat/solver.h"

namespace projection {

using namespace preprocess;

/* Afterwards the only units are those of the support. Variables that gates compute from it are DEFINED. */
inline void propagate_and_define(Problem& problem, Budget& budget) {
    Solver<> solver(problem.variables, budget);
    for (const Literals& clause : problem.clauses) solver.add_clause(clause);
    if (solver.refuted || !solver.propagate()) return problem.refute();
    auto is_true = [&](Literal literal) { return solver.values[literal] > 0; };
    remove_where(problem.clauses, [&](Literals& clause) { return std::any_of(clause.begin(), clause.end(), is_true); });
    for (Literals& clause : problem.clauses)
        remove_where(clause, [&](Literal literal) { return is_true(literal ^ 1); });
    Circuit(problem, budget).recover();
    for (Literal literal : solver.trail)
        if (problem.counted(variable_of(literal))) problem.clauses.push_back({literal});
}

class Peeling {
   public:
    std::vector<Literals> causes;  // each is its literal, and then the indices of its other clauses

    /* No causes if no clause splits the formula into markedly smaller ones. */
    Peeling(const Problem& given, Budget& work)
        : problem(given), budget(work), lists(given.occurrences()), taker(given.clauses.size(), IN_CORE),
          is_peeled(given.variables + 1, 0), is_queued(is_peeled), marks(2 * given.variables + 2, 0), wanted(marks),
          in_cone(given.clauses.size(), 0), obstacles(given.variables + 1, {-1, -1}) {
        budget.work += 30 * problem.size();
        for (Variable variable = 1; variable <= problem.variables; variable++) enqueue(variable);
        peel();
        const i64 size = problem.size() - freed;
        double least_cost = 1;
        i64 most_freed = 0;
        std::vector<Literals> found;
        for (int root : widest_first()) {
            if (budget.spent() || least_cost < GOOD_ENOUGH) break;
            take_out(root);
            if (freed > length(problem.clauses[root]) && freed >= most_freed) {
                const double cost = split(problem.clauses[root], size - freed, size, found);
                if (cost < least_cost) least_cost = cost, most_freed = freed, causes.swap(found);
            }
            put_back();
        }
    }

   private:
    static constexpr Variable IN_CORE = 0, ROOT = NONE;
    static constexpr int STEEPNESS = 8;  // counting is taken to cost this power of a formula's size
    static constexpr int CAUSES_A_GATE = 4;  // a cone with more than one part in so many is split at its OR gate
    static constexpr double GOOD_ENOUGH = 1e-3;  // a cost that ends the search for a root
    static constexpr i64 MOST_LITERALS = 20'000'000;  // of all causes together

    const Problem& problem;
    Budget& budget;
    const std::vector<std::vector<int>> lists;  // by literal
    std::vector<Variable> taker;                // by clause
    std::vector<u8> is_peeled, is_queued;       // by variable
    std::vector<u8> marks, wanted, in_cone;     // by literal, literal and clause; 0 between calls
    std::vector<std::pair<int, int>> obstacles;  // by variable: two clauses whose resolvent is no tautology
    std::vector<Variable> queue, peeled;
    std::vector<int> taken, sides[2];
    i64 freed = 0;  // the literals in `taken`

    void enqueue(Variable variable) {
        if (problem.counted(variable) || is_peeled[variable] || is_queued[variable]) return;
        is_queued[variable] = 1, queue.push_back(variable);
    }

    void take(int clause, Variable by) {
        taker[clause] = by, taken.push_back(clause), freed += length(problem.clauses[clause]);
        for (Literal literal : problem.clauses[clause]) enqueue(variable_of(literal));
        budget.work += 10 + 5 * length(problem.clauses[clause]);
    }

    void peel() {
        for (size_t next = 0; next < queue.size(); next++) {
            const Variable variable = queue[next];
            is_queued[variable] = 0;
            if (budget.spent() || !is_blocked(variable)) continue;
            is_peeled[variable] = 1, peeled.push_back(variable);
            for (const auto& side : sides)
                for (int clause : side) take(clause, variable);
        }
        queue.clear();
    }

    /* Leaves its clauses in `sides`. */
    bool is_blocked(Variable variable) {
        const auto [one, other] = obstacles[variable];
        budget.work += 5;
        if (one >= 0 && taker[one] == IN_CORE && taker[other] == IN_CORE) return false;
        for (int sign : {0, 1}) {
            sides[sign] = lists[2 * variable + sign];
            budget.work += 10 + 2 * length(sides[sign]);
            remove_where(sides[sign], [&](int clause) { return taker[clause] != IN_CORE; });
        }
        const int fewer = sides[1].size() < sides[0].size();
        auto clashes = [&](Literal literal) { return marks[literal ^ 1] && variable_of(literal) != variable; };
        auto resolves_to_tautology = [&](int clause) {
            budget.work += 10;
            return std::any_of(problem.clauses[clause].begin(), problem.clauses[clause].end(), clashes);
        };
        return std::all_of(sides[fewer].begin(), sides[fewer].end(), [&](int clause) {
            for (Literal literal : problem.clauses[clause]) marks[literal] = 1;
            auto found = std::find_if_not(sides[!fewer].begin(), sides[!fewer].end(), resolves_to_tautology);
            const bool all = found == sides[!fewer].end();
            if (!all) obstacles[variable] = {clause, *found};
            for (Literal literal : problem.clauses[clause]) marks[literal] = 0;
            budget.work += 2 * length(problem.clauses[clause]);
            return all;
        });
    }

    void take_out(int root) {
        taken.clear(), peeled.clear(), freed = 0;
        take(root, ROOT);
        peel();
    }

    void put_back() {
        for (int clause : taken) taker[clause] = IN_CORE;
        for (Variable variable : peeled) is_peeled[variable] = 0;
    }

    /* The clauses that could be the root. Those of the top gates free as much as the one that asserts them. */
    std::vector<int> widest_first() const {
        std::vector<int> candidates(problem.clauses.size());
        std::iota(candidates.begin(), candidates.end(), 0);
        auto width = [&](int clause) { return length(problem.clauses[clause]); };
        remove_where(candidates, [&](int clause) { return taker[clause] != IN_CORE || width(clause) < 2; });
        std::stable_sort(candidates.begin(), candidates.end(), [&](int a, int b) { return width(a) > width(b); });
        return candidates;
    }

    /* Adds the cone to `cause`, and gives its size. A hidden variable brings only the clauses that oppose the sign that
     * is wanted of it. A defined one brings all, so that a search may branch on it. */
    i64 add_cone(Literal top, Literals& cause) {
        const size_t first = cause.size();
        Literals reached;
        i64 size = 0;
        auto want = [&](Literal literal) {
            if (is_peeled[variable_of(literal)] && !wanted[literal]) wanted[literal] = 1, reached.push_back(literal);
        };
        want(top);
        for (size_t next = 0; next < reached.size(); next++) {
            const Literal literal = reached[next];
            const Variable variable = variable_of(literal);
            if (problem.roles[variable] == DEFINED) want(literal ^ 1);
            budget.work += 10 + 2 * length(lists[literal ^ 1]);
            for (int clause : lists[literal ^ 1]) {
                if (taker[clause] != variable || in_cone[clause]) continue;
                in_cone[clause] = 1, cause.push_back(clause), size += length(problem.clauses[clause]);
                for (Literal other : problem.clauses[clause])
                    if (variable_of(other) != variable) want(other);
            }
        }
        for (Literal literal : reached) wanted[literal] = 0;
        for (size_t at = first; at < cause.size(); at++) in_cone[cause[at]] = 0;
        budget.work += 8 * size;
        return size;
    }

    /* The one clause that the literal needs, if there is just one: the literal is then an OR of that clause's others.
     */
    const Literals* gate_of(Literal literal) const {
        const Literals* gate = nullptr;
        for (int clause : lists[literal ^ 1]) {
            if (taker[clause] != variable_of(literal)) continue;
            if (gate) return nullptr;
            gate = &problem.clauses[clause];
        }
        return gate;
    }

    /* Gives what counting the causes would cost, as a share of counting the formula. It breaks off at 1. */
    double split(Literals tops, i64 core_size, i64 size, std::vector<Literals>& found) {
        found.clear();
        Literals core, cause;
        for (size_t clause = 0; clause < taker.size(); clause++)
            if (taker[clause] == IN_CORE) core.push_back(u32(clause));
        std::vector<u8> is_top(marks.size(), 0);
        for (Literal top : tops) is_top[top] = 1;
        double cost = 0;
        for (i64 next = 0, total = 0; next < length(tops); next++) {
            const Literal top = tops[next];
            cause.assign(1, top);
            const i64 cone_size = add_cone(top, cause);
            if (const Literals* gate = CAUSES_A_GATE * cone_size > size - core_size ? gate_of(top) : nullptr) {
                for (Literal input : *gate)
                    if (input != (top ^ 1) && !is_top[input]) is_top[input] = 1, tops.push_back(input);
            } else {
                cause.insert(cause.end(), core.begin(), core.end());
                found.push_back(cause);
                cost += std::pow(double(core_size + cone_size) / double(size), STEEPNESS);
                total += core_size + cone_size, budget.work += length(cause);
            }
            if (cost >= 1 || total > MOST_LITERALS || budget.spent()) return 1;
        }
        return cost;
    }
};

}  // namespace projection
