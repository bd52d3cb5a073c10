/* One bit of each of 256 assignments, which are called lanes. */
#pragma once
#include "sat/lanes.h"
#include "simulation/coins.h"

namespace projection {

using namespace sat;

/* By variable, the lanes in which it is true. */
using Assignments = std::vector<Lanes>;

inline Lanes true_in(const Assignments& values, Literal literal) {
    return values[variable_of(literal)] ^ Lanes::all(literal & 1);
}

class Coin {
   public:
    explicit Coin(double log_odds = 0) : digits(simulation::digits_of(log_odds)), flip(0 - u64(log_odds > 0)) {}

    Lanes toss(Random& random, i64& work) const {
        return Lanes::of([&](int) { return simulation::biased_word(random, digits, work) ^ flip; });
    }

   private:
    u64 digits, flip;
};

}  // namespace projection
