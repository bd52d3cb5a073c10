// Closes the small subtrees that stochastic enumeration meets: it hands their factors to exact search's small counter.
// That gets no cache, so that a replicate does not depend on the ones before it.
#pragma once
#include "exact/small.h"

namespace enumeration {

using namespace exact;

class Closer {
public:
    static constexpr u32 MOST_VARIABLES = 52;  // so that a double holds every count exactly

    void allow(u32 highest_variable) { places.resize(highest_variable + 1); }

    void start() {
        shared = {};
        counter.clear();
        variables = 0, fits = true;
    }

    void add_variable(Variable variable, bool is_shown, double when_true, double when_false) {
        Real* three = weights[places[variable] = variables++];
        const bool is_weighted = is_shown && (when_true != 1 || when_false != 1);
        if (is_weighted)
            three[0] = Real(when_true), three[1] = Real(when_false), three[2] = Real(when_true + when_false);
        counter.add_variable(is_shown ? SHOWN : HIDDEN, is_weighted ? three : nullptr);
    }

    void add_pair(Literal a, Literal b) { counter.formula.add_pair(local(a), local(b)), shared.work += 2; }

    // An edge has a literal's `code`. Literal i is negated if bit i is set.
    template <class Edge>
    void add_clause(const Edge* edges, int size, u64 negated) {
        if (size == 2) return add_pair(edges[0].code ^ (negated & 1), edges[1].code ^ (negated >> 1 & 1));
        fits = fits && counter.formula.add_clause();
        for (int at = 0; at < size && fits; ++at)
            counter.formula.add_member(local(edges[at].code) ^ (negated >> at & 1));
        shared.work += 2 * size;
    }

    // False if the clauses were too many, or the count takes too long.
    bool count(Real& total, i64& work) {
        const bool is_counted = fits && counter.count(false, MOST_WORK, total);
        work += shared.work;
        return is_counted;
    }

private:
    static constexpr i64 MOST_WORK = 6000;

    SmallShared shared;
    SmallCounter<Real, 1, 2> counter{shared};
    std::vector<u32> places;  // by variable: its number in the counter
    Real weights[MOST_VARIABLES][3];
    u32 variables = 0;
    bool fits = true;

    Literal local(Literal literal) const { return 2 * places[variable_of(literal)] + (literal & 1); }
};

}  // namespace enumeration
