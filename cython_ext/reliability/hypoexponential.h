/* The chance that independent exponential times add up to more than 1, as a logarithm, however small it is. */
#pragma once
#include <algorithm>
#include <cmath>

namespace satcount {

/* By partial fractions, from the slowest rate up; NaN if the terms cancel. Where failures are rare the rates lie far
   apart and the first few terms are the whole sum. `rates` ascend. */
inline double log_tail_by_fractions(const double* rates, int count) {
    double log_first = 0, sum = 0, largest = 0;
    for (int j = 0, negligible = 0; j < count && negligible < 2; j++) {
        double product = 1, log_term = -rates[j];
        for (int i = 0; i < count; i++) {
            if (i == j) continue;
            product *= rates[i] / std::fabs(rates[i] - rates[j]);
            if (product > 1e200 || product < 1e-200) {
                log_term += std::log(product);
                product = 1;
            }
        }
        log_term += std::log(product);
        if (j == 0) log_first = log_term;
        double term = std::exp(log_term - log_first);
        largest = std::max(largest, term);
        if (!(term < 1e4) || log_first > 10) return NAN;
        sum += j & 1 ? -term : term;
        negligible = term < 1e-17 ? negligible + 1 : 0;
    }
    return sum > 1e-4 * largest ? log_first + std::log(sum) : NAN;
}

/* By uniformisation, which adds only positive terms: the stages advance at the ticks of one clock as fast as the
   fastest rate, and mass[i] is the chance, scaled, of being in stage i after so many ticks. */
template <class Cancelled>
inline double log_tail_by_ticks(const double* rates, int count, double* mass, Cancelled cancelled) {
    const double fastest = rates[count - 1], per_tick = 1 / fastest;
    double log_weight = -fastest, log_tail = -fastest;
    std::fill(mass, mass + count + 1, 0.0);
    mass[count - 1] = 1;
    double total = 1;
    for (double tick = 1; total > 0; tick++) {
        const double scale = per_tick / total;
        log_weight += std::log(total * fastest / tick);
        total = 0;
        for (int i = int(std::max(0.0, count - 1 - tick)); i < count; i++) {
            double arriving = i + 1 < count ? mass[i + 1] * rates[i + 1] : 0;
            double next = (mass[i] * (fastest - rates[i]) + arriving) * scale;
            total += mass[i] = next > 1e-290 ? next : 0;
        }
        const double log_term = log_weight + std::log(total);
        log_tail = std::max(log_tail, log_term) + std::log1p(std::exp(-std::fabs(log_tail - log_term)));
        if (tick > fastest - rates[0] && log_term < log_tail - 40) break;
        if (std::fmod(tick, 64) == 0 && cancelled()) break;
    }
    return std::min(log_tail, 0.0);
}

/* `scratch` has room for count + 1 numbers. */
inline double log_hypoexponential_tail(const double* rates, int count, double* scratch, bool (*due)(void*),
                                       void* stop) {
    const double quick = log_tail_by_fractions(rates, count);
    if (!std::isnan(quick)) return std::min(quick, 0.0);
    return log_tail_by_ticks(rates, count, scratch, [=] { return due(stop); });
}

}  // namespace satcount
