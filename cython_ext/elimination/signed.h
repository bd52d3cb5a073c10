// Rings for weights that may be negative or complex. Their factors are clauses, and their weights are given as numbers.
//
// Sums may cancel, so the rounding is bounded by the same sum over the moduli, times the roundings on the way of a
// term.
#pragma once
#include "rings.h"

namespace elimination {

// An unevaluated sum of two doubles, with about 106 bits (Dekker 1971). It needs operations that round one by one.
struct Pair {
    double high = 0, low = 0;

    static Pair sum_of(double a, double b) {
        const double sum = a + b, part = sum - a;
        return {sum, (a - (sum - part)) + (b - part)};
    }
    static Pair halves_of(double a) {
        const double spread = (0x1p27 + 1) * a, upper = spread - (spread - a);
        return {upper, a - upper};
    }

    Pair operator+(Pair other) const {
        const Pair sum = sum_of(high, other.high);
        return sum_of(sum.high, sum.low + (low + other.low));
    }
    Pair operator*(Pair other) const {
        const Pair a = halves_of(high), b = halves_of(other.high);
        const double product = high * other.high;
        const double lost = ((a.high * b.high - product) + a.high * b.low + a.low * b.high) + a.low * b.low;
        const double rest = lost + (high * other.low + low * other.high), sum = product + rest;
        return {sum, rest - (sum - product)};
    }
    Pair operator-() const { return {-high, -low}; }
    bool operator==(Pair other) const { return high == other.high; }
    bool operator>(Pair other) const { return high > other.high; }
};

struct ComplexPair {
    Pair real, imaginary;

    ComplexPair operator+(ComplexPair other) const { return {real + other.real, imaginary + other.imaginary}; }
    ComplexPair operator*(ComplexPair other) const {
        return {real * other.real + -(imaginary * other.imaginary), real * other.imaginary + imaginary * other.real};
    }
    bool operator==(ComplexPair other) const { return real == other.real && imaginary == other.imaginary; }
    bool operator>(ComplexPair other) const { return real > other.real; }  // only 0 and 1 are compared
};

// A value is one, two or four doubles. Each weight comes as four: its real part's two, and its imaginary part's.
template <class Number>
struct Signed {
    using Value = Number;
    static constexpr u32 PARTS = sizeof(Value) / sizeof(double);
    static constexpr Value zero{}, one{1};
    static constexpr double SLOWNESS = PARTS == 1 ? 1.5 : PARTS == 2 ? 8 : 30;
    static constexpr double UNIT = PARTS == 1 ? ROUNDING : 0x1p-102;  // of one operation, at most

    const double* weights;

    Value of(double log) const { return log == LOG_ZERO ? zero : one; }
    Value times(Value a, Value b) const { return a * b; }
    Value plus(Value a, Value b) const { return a + b; }

    Value weight(u32 index) const { return from_parts(weights + 4 * size_t(index)); }

    static double size_of(Value value) {
        if constexpr (PARTS == 1) return std::abs(value);
        else if constexpr (PARTS == 2) return std::abs(value.high);
        else return larger(std::abs(value.real.high), std::abs(value.imaginary.high));
    }

    static Value doubled(Value value, i64 times) {
        double parts[PARTS];
        std::memcpy(parts, &value, sizeof value);
        for (double& part : parts) part = std::ldexp(part, int(std::clamp<i64>(times, -4000, 4000)));
        return from_parts(parts);
    }

private:
    static Value from_parts(const double* parts) {
        Value value;
        std::memcpy(static_cast<void*>(&value), parts, sizeof value);
        return value;
    }
};

template <class Ring>
constexpr bool is_signed = false;
template <class Number>
constexpr bool is_signed<Signed<Number>> = true;

}  // namespace elimination
