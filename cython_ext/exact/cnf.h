// The formula as the exact counter sees it.
#pragma once
#include "sat/rows.h"

namespace exact {

using namespace sat;

// Models are told apart by the shown variables. A defined one has the same value in all models that agree on those,
// so the search may branch on it as if it were shown, and may drop it as if it were hidden.
enum Role : u8 { HIDDEN = 0, DEFINED = 1, SHOWN = 2 };

// No clause repeats a variable, and each has at least two literals.
struct Cnf {
    u32 variables;
    std::vector<u8> roles;
    Rows clauses;
    std::vector<Literal> units;

    Cnf(u32 variables, const u8* roles, const int32_t* literals, const i64* starts, i64 rows)
        : variables(variables), roles(roles, roles + variables + 1) {
        Literals clause;
        for (i64 row = 0; row < rows; ++row)
            if (read_clause(literals + starts[row], literals + starts[row + 1], clause)) add(clause);
    }

    u32 literal_bound() const { return 2 * variables + 2; }

private:
    void add(const Literals& clause) {
        if (clause.size() < 2) {
            units.push_back(clause.empty() ? FALSE_LITERAL : clause[0]);
            return;
        }
        clauses.append(clause);
    }
};

}  // namespace exact
