/* Finds XORs among clauses. One of k variables is the 2^(k-1) clauses over them that have one parity of negations. */
#pragma once
#include "problem.h"
#include "sat/rows.h"

namespace preprocess {

/* A bit for each literal of a short clause. */
inline int negations_of(const Literals& clause) {
    int bits = 0;
    for (Literal lit : clause) bits = 2 * bits + (lit & 1);
    return bits;
}

/* Each clause must be sorted. Calls `found` with the indices of the clauses of each XOR that is so wide, and
 * `repeated` with the index of each such clause that is the same as an earlier one. */
template <class Found, class Repeated>
void find_xors(const Problem& problem, int narrowest, int widest, Budget& budget, Found found, Repeated repeated) {
    const std::vector<Literals>& clauses = problem.clauses;
    auto compare = [&](int first, int second) {  // 0 for two clauses of one XOR
        const Literals &a = clauses[first], &b = clauses[second];
        if (a.size() != b.size()) return length(a) - length(b);
        int parity = 0;
        for (size_t at = 0; at < a.size(); at++) {
            if (a[at] >> 1 != b[at] >> 1) return a[at] < b[at] ? -1 : 1;
            parity ^= a[at] ^ b[at];
        }
        return !parity ? 0 : satcount_popcount(negations_of(a)) & 1 ? 1 : -1;
    };
    IntRows led_by(problem.variables + 1, [&](auto put) {
        for (int index = 0; index < length(clauses); index++)
            if (length(clauses[index]) >= narrowest && length(clauses[index]) <= widest)
                put(variable_of(clauses[index][0]), index);
    });
    std::vector<int> sorted, group;
    std::vector<int> last_group(1 << (widest - 1), -1);  // by the negations but the last: where they were last seen
    for (Variable variable = 1; variable <= problem.variables && !budget.stopped(); variable++) {
        sorted.assign(led_by[variable].begin(), led_by[variable].end());
        std::stable_sort(sorted.begin(), sorted.end(), [&](int a, int b) { return compare(a, b) < 0; });
        budget.work += 10 + 60 * length(sorted);
        for (size_t first = 0, last = 0; first < sorted.size(); first = last) {
            int distinct = 0;
            for (; last < sorted.size() && !compare(sorted[first], sorted[last]); last++) {
                int& seen = last_group[negations_of(clauses[sorted[last]]) >> 1];
                if (seen == sorted[first]) repeated(sorted[last]);
                else seen = sorted[first], distinct++;
            }
            if (distinct != 1 << (length(clauses[sorted[first]]) - 1)) continue;
            group.assign(sorted.begin() + first, sorted.begin() + last);
            found(group);
        }
    }
}

}  // namespace preprocess
