/* Independent assignments to the support, put to the oracle: fresh ones, or rows that another sampler drew. */
#pragma once
#include "projection/oracle.h"

namespace projection {

struct Hits {
    i64 sure = 0, open = 0;
};

/* `log_odds` is by variable: of its weight when true to that when false. */
inline Hits draw(const Question& question, const double* log_odds, i64 draws, i64 call_work, Random random,
                 Budget& budget) {
    Oracle oracle(question, budget);
    Assignments values = oracle.at_rest();
    std::vector<Coin> coins;
    for (Variable variable : question.support) coins.emplace_back(log_odds[variable]);
    Hits hits;
    for (; draws > 0 && !budget.stopped(); draws -= LANES) {
        for (int at = 0; at < length(coins); at++) values[question.support[at]] = coins[at].toss(random, budget.work);
        Verdict verdict = oracle.decide(values, Lanes::first(draws), call_work);
        hits.sure += verdict.yes.count(), hits.open += verdict.open.count();
    }
    return hits;
}

/* An assignment in each row. */
struct Matrix {
    u8* cells;
    i64 count, width;
    const int32_t* column_of;  // by variable
};

/* Adds 1 to `found` for each row whose support extends to a model. With `writes`, the row gets that model. */
inline void extend(const Question& question, Matrix rows, bool writes, int32_t* found, Budget& budget) {
    Oracle oracle(question, budget);
    Assignments values = oracle.at_rest();
    for (i64 first = 0; first < rows.count && !budget.stopped(); first += LANES) {
        const Lanes asked = Lanes::first(rows.count - first);
        asked.each([&](int lane) {
            const u8* row = rows.cells + (first + lane) * rows.width;
            for (Variable variable : question.support) values[variable].set(lane, row[rows.column_of[variable]]);
            budget.work += 2 * length(question.support);
        });
        oracle.decide(values, asked).yes.each([&](int lane) {
            found[first + lane]++;
            u8* row = rows.cells + (first + lane) * rows.width;
            for (Variable variable = 1; writes && variable < values.size(); variable++)
                row[rows.column_of[variable]] = values[variable][lane];
            budget.work += writes ? 2 * length(values) : 0;
        });
    }
}

}  // namespace projection
