/* What every pass works on: clauses of literal codes, a role for each variable, and a budget.
 * A pass that runs out leaves its problem valid, only less simple. */
#pragma once
#include "bits.h"
#include "sat/literals.h"

namespace preprocess {

using namespace sat;

/* While it lives, the budget also ends once a third of it has passed with no call of `renew`. */
class Patience {
   public:
    explicit Patience(Budget& work) : budget(work), limit(work.limit), span((work.limit - work.work) / 3) { renew(); }
    ~Patience() { budget.limit = budget.spent() ? std::min(limit, budget.work) : limit; }
    void renew() { budget.limit = std::min(limit, budget.work + span); }

   private:
    Budget& budget;
    int64_t limit, span;
};

/* The count is the weight of the assignments to the SHOWN and WEIGHTED variables that extend to a model.
 * Those fix the value of each DEFINED variable. Only WEIGHTED variables have weights other than 1. */
enum Role : uint8_t { HIDDEN, DEFINED, SHOWN, WEIGHTED };

/* No clause has a variable twice. */
struct Problem {
    u32 variables = 0;
    std::vector<Literals> clauses;
    std::vector<uint8_t> roles;
    std::vector<std::vector<int32_t>> solved_rows;  // XORs that have left, each with an odd number of true literals
    bool was_cut_short = false;  // more work might have made it simpler

    void load(u32 count, const int32_t* literals, const int64_t* starts, int64_t rows, const uint8_t* given_roles) {
        variables = count;
        roles.assign(given_roles, given_roles + count + 1);
        clauses.reserve(rows);
        Literals clause;
        for (int64_t row = 0; row < rows; row++)
            if (read_clause(literals + starts[row], literals + starts[row + 1], clause)) clauses.push_back(clause);
    }

    void store(int32_t* literals, int64_t* starts) const {
        int64_t filled = 0;
        for (const Literals& clause : clauses) {
            *starts++ = filled;
            for (Literal lit : clause) literals[filled++] = to_dimacs(lit);
        }
        *starts = filled;
    }

    int64_t size() const {
        int64_t total = 0;
        for (const Literals& clause : clauses) total += length(clause);
        return total;
    }

    bool counted(Variable variable) const { return roles[variable] >= SHOWN; }

    void refute() { clauses.assign(1, Literals()); }

    void drop(const std::vector<uint8_t>& unwanted) {
        size_t kept = 0;
        for (size_t index = 0; index < clauses.size(); index++)
            if (index >= unwanted.size() || !unwanted[index]) clauses[kept++].swap(clauses[index]);
        clauses.resize(kept);
    }

    /* By literal, the indices of its clauses. */
    std::vector<std::vector<int>> occurrences() const {
        std::vector<std::vector<int>> lists(2 * variables + 2);
        for (int index = 0; index < length(clauses); index++)
            for (Literal lit : clauses[index]) lists[lit].push_back(index);
        return lists;
    }
};

}  // namespace preprocess
