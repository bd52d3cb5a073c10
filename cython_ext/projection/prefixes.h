/* Stochastic enumeration with moves that stay among the models, on 256 particles at a time.
 *
 * The variables have a fixed order, and prefix k is the formula of the clauses that lie within the first k. A particle
 * is a model of a prefix. It is extended by one variable at a time, and weighs what that multiplies the count by. At
 * the end of a stage the particles are resampled, and each variable is flipped where the clauses allow it, by
 * Metropolis's rule. Those moves keep the law of the prefix's models, and need not connect them. The product of the
 * stages' mean weights is an unbiased estimate of the count, provided that the stages and the coins were fixed
 * beforehand.
 */
#pragma once
#include <iterator>

#include "projection/lanes.h"
#include "projection/resampling.h"
#include "vectorised.h"

namespace projection {

/* The formula in the order of its prefixes. Variable k of the order, from 0, has the literals 2k and 2k + 1. */
struct Prefixes {
    const u32 variables;
    std::vector<double> log_odds;
    // By literal, each clause that has it, earliest first: its last variable, its number of other literals, and those.
    std::vector<std::vector<u32>> rests;

    /* `place` is by the formula's variable, and `odds` by place. No clause is empty. */
    Prefixes(u32 count, const int32_t* place, const double* odds, const int32_t* literals, const i64* starts, i64 rows)
        : variables(count), log_odds(odds, odds + count), rests(2 * size_t(count)) {
        std::vector<Literals> clauses;
        Literals clause;
        for (i64 row = 0; row < rows; row++) {
            if (!read_clause(literals + starts[row], literals + starts[row + 1], clause)) continue;
            for (Literal& literal : clause) literal = 2 * place[variable_of(literal)] + (literal & 1);
            std::sort(clause.rbegin(), clause.rend());
            clauses.push_back(clause);
        }
        std::sort(clauses.begin(), clauses.end());
        for (const Literals& each : clauses)
            for (Literal literal : each) {
                std::vector<u32>& rest = rests[literal];
                rest.insert(rest.end(), {variable_of(each[0]), u32(each.size() - 1)});
                std::remove_copy(each.begin(), each.end(), std::back_inserter(rest), literal);
            }
        for (std::vector<u32>& rest : rests) rest.push_back(NONE);
    }
};

/* What a pilot finds. All are by variable. */
struct Course {
    std::vector<double> chances;  // of being drawn true, where both values are allowed
    std::vector<u8> ends_stage;
    std::vector<double> shares;  // of its last particles, in which the variable is true
};

class PrefixParticles {
public:
    PrefixParticles(const Prefixes& given, i64 sheet_count, int sweep_count, Random seeded, Budget& work)
        : prefixes(given),
          sheets(sheet_count),
          height((given.variables + 63) / 64 * 64),
          sweeps(sweep_count),
          random(seeded),
          budget(work),
          values(size_t(sheets) * height),
          weights(size_t(sheets) * LANES, 1),
          resampler(sheets * LANES),
          patterns(PATTERNS) {
        for (double odds : given.log_odds) coins.emplace_back(odds ? -std::log(std::expm1(std::abs(odds))) : 0);
        for (Lanes& pattern : patterns) pattern = Coin(LOG_ODDS_OF_FLIP).toss(random, budget.work);
        budget.work += 10 * i64(values.size());
    }

    /* The log of the count, if the heavier literal of each variable weighs 1. */
    double estimate(const Course& course) {
        double log_count = 0;
        for (u32 first = 0, last = 0; last < prefixes.variables && log_count > -INFINITY && !budget.spent(); last++) {
            if (!course.ends_stage[last] && last + 1 < prefixes.variables) continue;
            for (i64 sheet = 0; sheet < sheets; sheet++)
                for (u32 variable = first; variable <= last; variable++) extend(sheet, variable, course);
            log_count += end_stage(last), first = last + 1;
        }
        return log_count;
    }

    /* A pilot. It looks ahead, since weights that are uneven within a group of variables often even out at its end.
     * A stage ends where they last were even, and its chances are fitted to the weights ahead. False if it dies. */
    bool improve(Course& course) {
        std::vector<double> at_end;
        for (u32 first = 0; first < prefixes.variables && !budget.spent();) {
            u32 end = first;
            double mean = 1, effective = 1;
            for (u32 last = first; last < prefixes.variables && last <= end + LOOK_AHEAD && effective > RUINED;
                 last++) {
                for (i64 sheet = 0; sheet < sheets; sheet++) extend(sheet, last, course);
                double sum = 0, squares = 0;
                for (double weight : weights) sum += weight, squares += weight * weight;
                budget.work += 2 * i64(weights.size());
                mean = sum / double(weights.size());
                effective = mean > 1 / RANGE && mean < RANGE ? mean * sum / squares : 0;
                if (last == first || effective >= EFFECTIVE) end = last, at_end = weights;
            }
            for (; first <= end; first++) {
                if (effective) fit(first, mean / effective, course.chances[first]);
                course.ends_stage[first] = first == end;
            }
            weights.swap(at_end);
            if (end_stage(end) == -INFINITY) return false;
        }
        course.shares.assign(prefixes.variables, 0);
        for (i64 sheet = 0; sheet < sheets; sheet++)
            for (u32 variable = 0; variable < prefixes.variables; variable++)
                course.shares[variable] += rows_of(sheet)[variable].count() / double(weights.size());
        return true;
    }

private:
    static constexpr double EFFECTIVE = 0.5, RUINED = 0.08;  // shares of the particles, by their weights
    static constexpr double RANGE = 1e30;
    static constexpr double LOG_ODDS_OF_FLIP = 3;  // sure flips would never part two copies, and a fair coin is slower
    static constexpr u32 LOOK_AHEAD = 64, PATTERNS = 61;
    static constexpr double PRIOR_PARTICLES = 20, LEAST_CHANCE = 0.02;
    const Prefixes& prefixes;
    const i64 sheets;
    const u32 height;  // of a sheet: its variables, and padding
    const int sweeps;
    Random random;
    Budget& budget;
    std::vector<Lanes> values;
    std::vector<double> weights;  // by particle
    Resampler resampler;
    std::vector<Lanes> patterns;  // the lanes that try a flip. They may repeat, as they do not depend on the particles
    std::vector<Coin> coins;      // by variable: for a flip to its lighter value
    const Lanes signs[2] = {Lanes::all(false), Lanes::all(true)};

    Lanes* rows_of(i64 sheet) { return &values[size_t(sheet) * height]; }

    /* The lanes in which a clause of the prefix up to `last` has no other true literal. */
    Lanes needing(Literal literal, const Lanes* rows, u32 last, i64& work) const {
        Lanes needed;
        const u32 *const first = prefixes.rests[literal].data(), *at = first;
        while (*at <= last) {
            Lanes satisfied;
            const u32* const end = at + 2 + at[1];
            for (at += 2; at < end; at++) satisfied |= rows[*at >> 1] ^ signs[*at & 1];
            needed |= ~satisfied;
        }
        work += 2 + 3 * (at - first) / 4;
        return needed;
    }

    SATCOUNT_VECTORISED void extend(i64 sheet, u32 variable, const Course& course) {
        Lanes* rows = rows_of(sheet);
        const Lanes must = needing(2 * variable, rows, variable, budget.work);
        const Lanes must_not = needing(2 * variable + 1, rows, variable, budget.work), free = ~(must | must_not);
        const double chance = course.chances[variable], odds = prefixes.log_odds[variable];
        const double when_true = std::exp(std::min(odds, 0.0)), when_false = std::exp(std::min(-odds, 0.0));
        const Lanes drawn = free & Coin(std::log(chance / (1 - chance))).toss(random, budget.work);
        rows[variable] = must | drawn;
        auto scale = [&, own = &weights[sheet * LANES]](const Lanes& where, double factor) {
            if (factor != 1) where.each([&](int lane) { own[lane] *= factor; }), budget.work += 15 + where.count();
        };
        scale(must & must_not, 0), scale(must, when_true), scale(must_not, when_false);
        scale(drawn, when_true / chance), scale(free & ~drawn, when_false / (1 - chance));
        budget.work += 50;
    }

    void fit(u32 variable, double typical_weight, double& chance) {
        double all = PRIOR_PARTICLES * typical_weight, when_true = all * chance;
        for (i64 sheet = 0; sheet < sheets; sheet++) {
            const Lanes* rows = rows_of(sheet);
            const Lanes forced = needing(2 * variable, rows, variable, budget.work) |
                                 needing(2 * variable + 1, rows, variable, budget.work);
            (~forced).each([&](int lane) {
                all += weights[sheet * LANES + lane], when_true += weights[sheet * LANES + lane] * rows[variable][lane];
            });
            budget.work += 3 * (~forced).count();
        }
        const double least = LEAST_CHANCE * std::exp(-std::abs(prefixes.log_odds[variable]));
        chance = std::clamp(when_true / all, std::max(least, 1e-9), 1 - std::max(least, 1e-9));
    }

    double end_stage(u32 last) {
        for (i64 sheet = 0; sheet < sheets; sheet++) transpose(rows_of(sheet), last);
        const double log_mean = resampler(weights, random, [&](i64 source, i64 target) {
            const Lanes* from = rows_of(source / LANES) + source % 64;
            Lanes* to = rows_of(target / LANES) + target % 64;
            for (u32 row = 0; row <= last; row += 64)
                to[row].words[target % LANES / 64] = from[row].words[source % LANES / 64];
        });
        budget.work += sheets * LANES * (15 + last / 20);
        for (i64 sheet = 0; sheet < sheets && !budget.spent(); sheet++) {
            transpose(rows_of(sheet), last);
            for (int made = 0; made < sweeps; made++) sweep(rows_of(sheet), last);
        }
        return log_mean;
    }

    /* Each square of 64 variables by 64 lanes, so that a word holds one particle's values; or back. */
    SATCOUNT_VECTORISED static void transpose(Lanes* rows, u32 last) {
        for (Lanes* square = rows; square <= rows + last; square += 64) {
            u64 low = 0xffffffff;
            for (int half = 32; half; half /= 2, low ^= low << half)
                for (int row = 0; row < 64; row = (row + half + 1) & ~half) {
                    Lanes &upper = square[row], &lower = square[row + half];
                    const Lanes differs =
                        Lanes::of([&](int at) { return (upper.words[at] >> half ^ lower.words[at]) & low; });
                    upper = upper ^ Lanes::of([&](int at) { return differs.words[at] << half; });
                    lower = lower ^ differs;
                }
        }
    }

    SATCOUNT_VECTORISED void sweep(Lanes* rows, u32 last) {
        i64 work = 0;
        for (u32 variable = 0, pattern = random.below(PATTERNS); variable <= last; variable++) {
            const Lanes free = ~(needing(2 * variable, rows, last, work) | needing(2 * variable + 1, rows, last, work));
            Lanes flipped = free & patterns[pattern = pattern + 1 < PATTERNS ? pattern + 1 : 0];
            if (const double odds = prefixes.log_odds[variable]; odds && flipped)
                flipped &= coins[variable].toss(random, work) | (rows[variable] ^ signs[odds > 0]);
            rows[variable] = rows[variable] ^ flipped;
        }
        budget.work += work;
    }
};

}  // namespace projection
