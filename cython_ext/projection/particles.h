/* A population of assignments to the support, each with a witness, that climbs a ladder of levels.
 *
 * From one level to the next the particles are weighed, resampled and moved. The product of the mean weights is an
 * unbiased estimate of the chance that a drawn assignment has a witness, provided that the ladder and the moves were
 * fixed beforehand. There are two ladders: ever longer prefixes of the support, and ever less tilted chances.
 */
#pragma once
#include <numeric>

#include "projection/oracle.h"

namespace projection {

class Particles {
   public:
    Particles(const Question& question, i64 count, Random seeded, Budget& work)
        : size(count), random(seeded), budget(work), oracle(question, work), coins(question.problem.variables + 1),
          sheets((count + LANES - 1) / LANES, oracle.at_rest()), before(coins.size()), weights(2 * count) {
        extras.reserve(count);
    }

   protected:
    const i64 size;
    Random random;
    Budget& budget;
    Oracle oracle;
    std::vector<Coin> coins;          // by variable
    std::vector<Assignments> sheets;  // each holds the particles of one set of lanes
    std::vector<Assignments> twins;   // a second candidate for each particle, if the ladder has such
    Assignments before;
    std::vector<double> weights;  // of each particle, and then of its twin
    Variables given;

    Lanes lanes_of(size_t sheet) const { return Lanes::first(size - i64(sheet) * LANES); }

    /* Draws `block` of the given variables afresh, and keeps that where there is still a witness. This is Metropolis's
     * rule, as the proposal is the law itself but for the witness. Gives the share that was kept. */
    double move(int block) {
        block = std::min(block, length(given));
        i64 kept = 0;
        for (size_t sheet = 0; sheet < sheets.size() && !budget.spent(); sheet++) {
            Assignments& values = sheets[sheet];
            for (int at = 0; at < block; at++) {
                std::swap(given[at], given[at + random.below(length(given) - at)]);
                before[at] = values[given[at]];
                values[given[at]] = coins[given[at]].toss(random, budget.work);
            }
            Lanes asked;
            for (int at = 0; at < block; at++)
                if (values[given[at]] ^ before[at]) asked |= oracle.broken_by(given[at], values);
            asked &= lanes_of(sheet);
            Lanes refused = asked & ~oracle.decide(values, span_of(given), asked).yes;
            for (int at = 0; at < block; at++) values[given[at]].take(before[at], refused);
            kept += (lanes_of(sheet) & ~refused).count();
            budget.work += 50 + 15 * block;
        }
        return double(kept) / double(size);
    }

    /* Systematic resampling by `weights`, in which a survivor keeps its lane. Gives the log of their mean. */
    double resample() {
        const double mean = std::accumulate(weights.begin(), weights.end(), 0.0) / double(size);
        if (!mean) return -INFINITY;
        double reached = -double(random.word() >> 11) * 0x1p-53;
        i64 made = 0, last = 2 * size - 1;
        while (!weights[last]) last--;
        extras.clear();
        for (i64 candidate = 0; candidate < 2 * size; candidate++) {
            reached += weights[candidate] / mean;
            i64 due = candidate >= last ? size : std::clamp(i64(std::ceil(reached)), made, size);
            bool has_lane = due > made && !(candidate & 1 && weights[candidate - 1]);
            extras.insert(extras.end(), due - made - has_lane, candidate);
            weights[candidate] = has_lane, made = due;
        }
        for (i64 particle = 0; particle < size; particle++) {
            if (weights[2 * particle] || weights[2 * particle + 1]) continue;
            i64 source = extras.back() / 2;
            const Assignments& from = (extras.back() & 1 ? twins : sheets)[source / LANES];
            Assignments& to = sheets[particle / LANES];
            for (size_t variable = 1; variable < to.size(); variable++)
                to[variable].set(particle % LANES, from[variable][source % LANES]);
            extras.pop_back();
            budget.work += 2 * length(to);
        }
        for (size_t sheet = 0; sheet < twins.size(); sheet++) {
            Lanes replaced;
            lanes_of(sheet).each([&](int lane) { replaced.set(lane, weights[2 * (sheet * LANES + lane) + 1]); });
            for (size_t variable = 1; variable < coins.size(); variable++)
                sheets[sheet][variable].take(twins[sheet][variable], replaced);
        }
        budget.work += 30 * size + 3 * i64(twins.size() * coins.size());
        return std::log(mean);
    }

   private:
    std::vector<i64> extras;  // candidates, once for each offspring that needs another's lane
};

inline double chance_of(double log_odds) { return 1 / (1 + std::exp(-log_odds)); }

/* Stochastic enumeration with moves. Level k holds the values of the first k variables that have a witness. */
class Prefixes : public Particles {
   public:
    using Particles::Particles;

    /* Gives the log of the estimate. */
    double climb(const Variables& order, const double* log_odds, int moves, int block) {
        if (!oracle.decide(before, span_of(given), Lanes::first(1)).yes) return -INFINITY;
        for (Assignments& values : sheets)
            for (size_t variable = 1; variable < values.size(); variable++)
                values[variable] = Lanes::all(before[variable][0]);
        twins = sheets;
        double log_chance = 0;
        for (Variable variable : order) {
            if (budget.spent() || log_chance == -INFINITY) break;
            for (int made = 0; made < moves && !given.empty(); made++) move(block);
            given.push_back(variable);
            coins[variable] = Coin(log_odds[variable]);
            const double chances[] = {chance_of(-log_odds[variable]), chance_of(log_odds[variable])};
            for (size_t sheet = 0; sheet < sheets.size(); sheet++) {
                Assignments& twin = twins[sheet] = sheets[sheet];
                twin[variable] = ~twin[variable];
                Lanes asked = oracle.broken_by(variable, twin) & lanes_of(sheet);
                Lanes forks = ~asked | oracle.decide(twin, span_of(given), asked).yes;
                lanes_of(sheet).each([&](int lane) {
                    double* pair = &weights[2 * (sheet * LANES + lane)];
                    pair[0] = chances[!twin[variable][lane]], pair[1] = forks[lane] * chances[twin[variable][lane]];
                });
            }
            log_chance += resample();
        }
        return log_chance;
    }
};

struct Level {
    double power;
    int block, moves;
};

/* Splitting. Each tilted literal has its chance raised to a power, which rises from where hits are common up to 1. */
class Tilts : public Particles {
   public:
    Tilts(const Question& question, i64 count, Random seeded, Budget& work, const double* odds,
          const Literals& literals)
        : Particles(question, count, seeded, work), tilted(literals), log_odds(odds), log_ratios(count) {
        given = question.support;
        for (Variable variable : given) coins[variable] = Coin(log_odds[variable]);
    }

    double climb(const std::vector<Level>& ladder) {
        start(ladder[0].power);
        double log_chance = resample();
        for (size_t at = 1; at < ladder.size() && log_chance > -INFINITY && !budget.spent(); at++) {
            for (int made = 0; made < ladder[at - 1].moves; made++) move(ladder[at - 1].block);
            log_chance += weigh(ladder[at].power);
            log_chance += resample();
            tilt(ladder[at].power);
        }
        return log_chance;
    }

    /* A pilot, which fits each level to its particles. Empty where tilting is not needed, or does not help. */
    std::vector<Level> plan(double renewal) {
        if (start(LEAST_POWER) < COMMON) return {};
        double next = 1;
        for (; start(next) < COMMON; next *= 0.7)
            if (next < LEAST_POWER || budget.spent()) return {};
        if (next == 1) return {};
        resample();
        std::vector<Level> ladder;
        double block = 1 + length(given) / 16;
        while (!budget.spent()) {
            Level level{power, 0, 0};
            if (power == 1) return ladder.push_back(level), ladder;
            for (double renewed = 0; renewed < renewal * length(given) && level.moves < MOST_MOVES; level.moves++) {
                double kept = move(int(std::lround(block)));
                renewed += kept * block;
                block = std::clamp(block * std::exp((kept - KEPT) / 2), 1.0, double(length(given)));
            }
            level.block = int(std::lround(block));
            ladder.push_back(level);
            next = next_power();
            weigh(next), resample(), tilt(next);
        }
        return {};
    }

   private:
    static constexpr double COMMON = 0.1, LEAST_POWER = 1e-4, KEPT = 0.4, EFFECTIVE = 0.7;
    static constexpr int MOST_MOVES = 200;
    const Literals& tilted;
    const double* log_odds;
    std::vector<double> log_ratios;  // by particle
    double power = 1;

    double log_chance_of(Literal literal) const {
        double odds = literal & 1 ? -log_odds[variable_of(literal)] : log_odds[variable_of(literal)];
        return std::min(odds, 0.0) - std::log1p(std::exp(-std::abs(odds)));
    }

    static double log_complement(double log_chance) { return std::log(-std::expm1(log_chance)); }

    void tilt(double to) {
        power = to;
        for (Literal literal : tilted) {
            double log_chance = power * log_chance_of(literal), odds = log_chance - log_complement(log_chance);
            coins[variable_of(literal)] = Coin(literal & 1 ? -odds : odds);
        }
        budget.work += 80 * length(tilted);
    }

    /* Independent draws, which weigh 1 if they have a witness. Gives their share. */
    double start(double first_power) {
        tilt(first_power);
        i64 hits = 0;
        for (size_t sheet = 0; sheet < sheets.size(); sheet++) {
            for (Variable variable : given) sheets[sheet][variable] = coins[variable].toss(random, budget.work);
            Lanes yes = oracle.decide(sheets[sheet], span_of(given), lanes_of(sheet)).yes;
            lanes_of(sheet).each([&](int lane) { weights[2 * (sheet * LANES + lane)] = yes[lane]; });
            hits += yes.count();
        }
        return double(hits) / double(size);
    }

    /* Sets the weights that lead to the next power, over a common factor whose log it gives. */
    double weigh(double next) {
        double common = 0;
        std::fill(log_ratios.begin(), log_ratios.end(), 0.0);
        for (Literal literal : tilted) {
            double log_chance = log_chance_of(literal), when_true = (next - power) * log_chance;
            double when_false = log_complement(next * log_chance) - log_complement(power * log_chance);
            bool is_usual = power * log_chance > std::log(0.5);  // only the lanes with the rarer value are visited
            double difference = is_usual ? when_false - when_true : when_true - when_false;
            common += is_usual ? when_true : when_false;
            for (size_t sheet = 0; sheet < sheets.size(); sheet++)
                (true_in(sheets[sheet], literal ^ is_usual) & lanes_of(sheet)).each([&](int lane) {
                    log_ratios[sheet * LANES + lane] += difference, budget.work += 2;
                });
        }
        double top = *std::max_element(log_ratios.begin(), log_ratios.end());
        for (i64 particle = 0; particle < size; particle++)
            weights[2 * particle] = std::exp(log_ratios[particle] - top);
        budget.work += 20 * size + length(tilted) * (100 + 10 * length(sheets));
        return common + top;
    }

    /* The longest step, by halves, whose weights leave most particles effective. */
    double next_power() {
        for (double step = std::min(power, 1 - power);; step *= 0.7) {
            double next = std::min(1.0, power + step), sum = 0, squares = 0;
            if (1 - next < 1e-9) next = 1;
            weigh(next);
            for (double weight : weights) sum += weight, squares += weight * weight;
            if (sum * sum >= EFFECTIVE * double(size) * squares) return next;
        }
    }
};

}  // namespace projection
