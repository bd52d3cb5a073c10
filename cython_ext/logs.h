// Sums of numbers that are kept as their logarithms.
#pragma once
#include <algorithm>
#include <cmath>

inline double log_add(double a, double b) {
    const double larger = std::max(a, b), smaller = std::min(a, b);
    return smaller == -INFINITY ? larger : larger + std::log1p(std::exp(smaller - larger));
}
