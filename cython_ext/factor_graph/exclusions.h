/* The graph of the literals that exclude each other: an edge for each binary clause. Its cliques say "at most one". */
#pragma once
#include "sat/literals.h"

namespace factor_graph {

using sat::Budget;
using sat::length;
using sat::remove_where;

using Lits = std::vector<int>;  // codes as in sat/literals.h

/* No clause has a variable twice. */
struct Problem {
    int variables = 0;
    std::vector<Lits> clauses;

    /* Sorts each clause, and leaves out tautologies. */
    void load(int count, const int32_t* literals, const int64_t* starts, int64_t rows) {
        variables = count;
        sat::Literals clause;
        for (int64_t row = 0; row < rows; row++)
            if (sat::read_clause(literals + starts[row], literals + starts[row + 1], clause))
                clauses.emplace_back(clause.begin(), clause.end());
    }
};

class Exclusions {
public:
    Exclusions(const Problem& problem, Budget& work)
        : budget(work), neighbours(2 * size_t(problem.variables) + 2), marked(neighbours.size(), 0) {
        for (const Lits& clause : problem.clauses)
            if (length(clause) == 2) {
                neighbours[clause[0] ^ 1].push_back(clause[1] ^ 1);
                neighbours[clause[1] ^ 1].push_back(clause[0] ^ 1);
            }
        for (Lits& others : neighbours) {
            std::sort(others.begin(), others.end());
            others.erase(std::unique(others.begin(), others.end()), others.end());
        }
    }

    size_t size() const { return neighbours.size(); }

    /* The literals that may not be true beside this one, sorted. */
    const Lits& operator[](int lit) const { return neighbours[lit]; }

    bool has(int lit, int other) const {
        return std::binary_search(neighbours[lit].begin(), neighbours[lit].end(), other);
    }

    /* Grows a clique to at most `most` members. Each candidate excludes all that it has now, and those that exclude
     * most other candidates go first. */
    Lits grown(Lits clique, const Lits& candidates, int most) {
        std::vector<std::pair<int, int>> ranked;
        for (int lit : candidates) marked[lit] = 1;
        for (int lit : candidates) {
            int shared = 0;
            for (int other : neighbours[lit]) shared += marked[other];
            budget.work += 10 + length(neighbours[lit]);
            ranked.emplace_back(-shared, lit);
        }
        for (int lit : candidates) marked[lit] = 0;
        std::sort(ranked.begin(), ranked.end());
        const int given = length(clique);
        for (auto [rank, lit] : ranked) {
            auto is_excluded = [&, lit = lit](int member) { return has(member, lit); };
            if (length(clique) < most && std::all_of(clique.begin() + given, clique.end(), is_excluded))
                clique.push_back(lit);
        }
        return clique;
    }

    void remove_edges_among(const Lits& members) {
        for (int lit : members) marked[lit] = 1;
        for (int lit : members) {
            budget.work += 10 + length(neighbours[lit]);
            remove_where(neighbours[lit], [&](int other) { return marked[other]; });
        }
        for (int lit : members) marked[lit] = 0;
    }

private:
    Budget& budget;
    std::vector<Lits> neighbours;
    std::vector<uint8_t> marked;  // 0 between calls
};

}  // namespace factor_graph
