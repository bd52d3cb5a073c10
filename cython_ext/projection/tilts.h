/* A population of assignments to the support, each with a witness, that climbs a ladder of levels.
 *
 * From one level to the next the particles are weighed, resampled and moved. The product of the mean weights is an
 * unbiased estimate of the chance that a drawn assignment has a witness, provided that the ladder and the moves were
 * fixed beforehand. The levels are ever less tilted chances.
 */
#pragma once
#include "projection/oracle.h"
#include "projection/resampling.h"

namespace projection {

class Particles {
   public:
    Particles(const Question& question, i64 count, Random seeded, Budget& work)
        : size(count), random(seeded), budget(work), oracle(question, work), coins(question.problem.variables + 1),
          sheets((count + LANES - 1) / LANES, oracle.at_rest()), before(coins.size()), weights(count),
          resampler(count) {}

   protected:
    const i64 size;
    Random random;
    Budget& budget;
    Oracle oracle;
    std::vector<Coin> coins;          // by variable
    std::vector<Assignments> sheets;  // each holds the particles of one set of lanes
    Assignments before;
    std::vector<double> weights;  // by particle
    Variables given;  // the support, in any order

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
            Lanes refused = asked & ~oracle.decide(values, asked).yes;
            for (int at = 0; at < block; at++) values[given[at]].take(before[at], refused);
            kept += (lanes_of(sheet) & ~refused).count();
            budget.work += 50 + 15 * block;
        }
        return double(kept) / double(size);
    }

    /* By `weights`. Gives the log of their mean. */
    double resample() {
        budget.work += 30 * size;
        return resampler(weights, random, [&](i64 source, i64 target) {
            Assignments &from = sheets[source / LANES], &to = sheets[target / LANES];
            for (size_t variable = 1; variable < to.size(); variable++)
                to[variable].set(target % LANES, from[variable][source % LANES]);
            budget.work += 2 * length(to);
        });
    }

   private:
    Resampler resampler;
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
            Lanes yes = oracle.decide(sheets[sheet], lanes_of(sheet)).yes;
            lanes_of(sheet).each([&](int lane) { weights[sheet * LANES + lane] = yes[lane]; });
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
            weights[particle] = std::exp(log_ratios[particle] - top);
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
