/* Systematic resampling in place: a survivor keeps its lane, and its further offspring take the lanes of the dead. */
#pragma once
#include <cmath>
#include <numeric>

#include "sat/literals.h"

namespace projection {

class Resampler {
   public:
    explicit Resampler(sat::i64 particles) { extras.reserve(particles); }

    /* Calls copy(source, target) for each replacement, and leaves all weights 1. Gives the log of their mean before. */
    template <class Copy>
    double operator()(std::vector<double>& weights, sat::Random& random, Copy copy) {
        using sat::i64;
        const i64 size = i64(weights.size());
        const double mean = std::accumulate(weights.begin(), weights.end(), 0.0) / double(size);
        if (!mean) return -INFINITY;
        double reached = -double(random.word() >> 11) * 0x1p-53;
        i64 made = 0, last = size - 1;
        while (!weights[last]) last--;
        extras.clear();
        for (i64 particle = 0; particle < size; particle++) {
            reached += weights[particle] / mean;
            i64 due = particle >= last ? size : std::clamp(i64(std::ceil(reached)), made, size);
            bool survives = due > made;
            extras.insert(extras.end(), due - made - survives, particle);
            weights[particle] = survives, made = due;
        }
        auto source = extras.begin();
        for (i64 particle = 0; particle < size; particle++)
            if (!weights[particle]) copy(*source++, particle), weights[particle] = 1;
        return std::log(mean);
    }

   private:
    std::vector<sat::i64> extras;  // particles, once for each offspring that needs another's lane
};

}  // namespace projection
