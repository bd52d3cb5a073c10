/* Bundles clauses into the factors that belief propagation should see whole. Together they say what the clauses say.
 *
 * Unlike the groups of groups.h, these overlap: a Latin square has one for each cell, row and column.
 */
#pragma once
#include <climits>
#include <map>
#include <numeric>

#include "exclusions.h"
#include "sat/rows.h"

namespace factor_graph {

class BeliefFactors {
public:
    enum Kind : int32_t { CLAUSE, AT_MOST_ONE, EXACTLY_ONE, TABLE };  // as in enumeration/remainder.pxd

    Problem problem;
    Budget budget;

    std::vector<int32_t> kinds;
    sat::IntRows literals;            // as in DIMACS
    std::vector<uint64_t> forbidden;  // of a table: bit r forbids the row in which literal i has the truth of r's bit i

    /* A binary clause that joins no other factor is an AT_MOST_ONE of two. */
    void find() {
        Exclusions exclusions(problem, budget);
        std::vector<Lits> groups, others;
        for (Lits& clause : problem.clauses)
            if (length(clause) != 2)
                (is_exactly_one(clause, exclusions) ? groups : others).push_back(std::move(clause));
        remove_repeats(groups), remove_repeats(others);
        for (const Lits& group : groups) exclusions.remove_edges_among(group);
        add_tables(others, exclusions);
        for (const Lits& group : groups) add(EXACTLY_ONE, group);
        add_cliques(exclusions);
    }

private:
    static constexpr int WIDEST_TABLE = 6;  // its rows are the bits of one word

    void add(Kind kind, const Lits& members, uint64_t rows = 0) {
        kinds.push_back(kind), forbidden.push_back(rows);
        for (int lit : members) literals.items.push_back(sat::to_dimacs(lit));
        literals.end_row();
    }

    static void remove_repeats(std::vector<Lits>& clauses) {
        std::sort(clauses.begin(), clauses.end());
        clauses.erase(std::unique(clauses.begin(), clauses.end()), clauses.end());
    }

    static bool is_exactly_one(const Lits& clause, const Exclusions& exclusions) {
        for (int second = 1; second < length(clause); second++)
            for (int first = 0; first < second; first++)
                if (!exclusions.has(clause[first], clause[second])) return false;
        return length(clause) > 2;
    }

    /* One factor for the clauses over one set of variables and over its subsets, which a gate has. */
    void add_tables(const std::vector<Lits>& clauses, Exclusions& exclusions) {
        std::map<Lits, std::vector<Lits>> by_scope[WIDEST_TABLE + 1];  // by size; a scope is of positive literals
        for (const Lits& clause : clauses) {
            Lits scope = clause;
            for (int& lit : scope) lit &= ~1;
            if (length(scope) > WIDEST_TABLE) add(CLAUSE, clause);
            else by_scope[length(scope)][scope].push_back(clause);
        }
        for (int size = WIDEST_TABLE; size >= 0; size--)
            for (auto& [scope, members] : by_scope[size]) {
                if (budget.work += 200, budget.stopped()) return;
                for (int chosen = 7; chosen < (1 << size) - 1; chosen++) {
                    Lits subset;
                    for (int at = 0; at < size; at++)
                        if (chosen >> at & 1) subset.push_back(scope[at]);
                    if (auto found = by_scope[length(subset)].extract(subset))
                        members.insert(members.end(), found.mapped().begin(), found.mapped().end());
                }
                add_table(scope, members, exclusions);
            }
    }

    void add_table(const Lits& scope, std::vector<Lits>& members, Exclusions& exclusions) {
        Lits both_signs;
        for (int lit : scope) both_signs.push_back(lit), both_signs.push_back(lit ^ 1);
        const size_t clauses = members.size();
        for (int first : both_signs)
            for (int second : both_signs)
                if (first < second && exclusions.has(first, second)) members.push_back({first ^ 1, second ^ 1});
        // A lone pair is more likely an edge of some larger at-most-one group than part of a gate.
        if (clauses == 1 && members.size() <= 2) return add(CLAUSE, members[0]);
        exclusions.remove_edges_among(both_signs);
        uint64_t rows = 0;
        for (const Lits& clause : members) {
            int falsifying = 0, places = 0;
            for (int lit : clause) {
                int place = int(std::find(scope.begin(), scope.end(), lit & ~1) - scope.begin());
                places |= 1 << place, falsifying |= (lit & 1) << place;
            }
            for (int row = 0; row < 1 << length(scope); row++) rows |= uint64_t((row & places) == falsifying) << row;
        }
        add(TABLE, scope, rows);
    }

    /* Splits the edges that are left into cliques, greedily. */
    void add_cliques(Exclusions& exclusions) {
        Lits busiest(exclusions.size()), common;
        std::iota(busiest.begin(), busiest.end(), 0);
        auto is_busier = [&](int a, int b) { return exclusions[a].size() > exclusions[b].size(); };
        std::stable_sort(busiest.begin(), busiest.end(), is_busier);
        for (int first : busiest)
            while (!exclusions[first].empty() && !budget.stopped()) {
                const int second = exclusions[first].back();
                const Lits &its = exclusions[first], &others = exclusions[second];
                common.clear();
                std::set_intersection(its.begin(), its.end(), others.begin(), others.end(), back_inserter(common));
                const Lits clique = exclusions.grown({first, second}, common, INT_MAX);
                exclusions.remove_edges_among(clique);
                add(AT_MOST_ONE, clique);
            }
    }
};

}  // namespace factor_graph
