// Whole numbers, which may be complex, cut to their leading limbs: floating point of any precision.
#pragma once
#include "gaussian.h"

namespace exact {

// An operation is off by less than 2^(2 - 32 (limbs - 1)) of the product, or of the sum of the two moduli.
// It packs as its mantissa and then its exponent, which counts limbs.
class Floating {
public:
    explicit Floating(u32 limbs) : limbs(limbs) {}

    void set(u32 value) { mantissa.set(value), exponent = 0; }
    u32 words() const { return mantissa.words() + 1; }
    bool sign() const { return mantissa.sign(); }
    void pack(u32* words) const { mantissa.pack(words), words[mantissa.words()] = exponent; }
    void unpack(const u32* words, u32 size, bool sign) {
        mantissa.unpack(words, size - 1, sign), exponent = words[size - 1];
    }

    i64 multiply(const Floating& other) {
        const i64 work = mantissa.multiply(other.mantissa);
        exponent += other.exponent;
        cut();
        return work;
    }

    // It spoils the other.
    void add(Floating& other) {
        if (mantissa.is_zero() || (!other.mantissa.is_zero() && top() < other.top())) std::swap(*this, other);
        if (other.mantissa.is_zero() || other.top() + limbs < top()) return;
        const u32 lower = std::min(exponent, other.exponent);
        mantissa.double_up(32 * (exponent - lower)), other.mantissa.double_up(32 * (other.exponent - lower));
        mantissa.add(other.mantissa);
        exponent = lower;
        cut();
    }

private:
    Gaussian mantissa;
    u32 exponent = 0, limbs;

    u32 top() const { return exponent + mantissa.longest(); }

    void cut() {
        if (mantissa.longest() <= limbs) return;
        const u32 excess = mantissa.longest() - limbs;
        mantissa.drop_limbs(excess), exponent += excess;
    }
};

}  // namespace exact
