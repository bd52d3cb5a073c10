// The two kinds of number that a search adds and multiplies. Both pack themselves into 32-bit words.
#pragma once
#include <cmath>
#include <cstring>

#include "cnf.h"

namespace exact {

constexpr double LOG_2 = 0.6931471805599453;

// A signed integer of any size. It keeps its buffer, so reusing one allocates nothing.
class Integer {
public:
    void set(u32 value) {
        limbs.clear();
        negative = false;
        if (value) limbs.push_back(value);
    }
    bool is_zero() const { return limbs.empty(); }
    u32 words() const { return u32(limbs.size()); }
    const u32* data() const { return limbs.data(); }
    bool sign() const { return negative; }

    void unpack(const u32* words, u32 size, bool sign) {
        limbs.assign(words, words + size);
        negative = sign;
    }

    double log() const {
        if (is_zero()) return -INFINITY;
        size_t lowest = limbs.size() > 3 ? limbs.size() - 3 : 0;
        double top = 0;
        for (size_t at = limbs.size(); at-- > lowest;) top = top * 4294967296.0 + limbs[at];
        return std::log(top) + 32 * LOG_2 * double(lowest);
    }

    void double_up(u32 times) {
        if (times % 32) scale(u32(1) << times % 32);
        if (times >= 32 && !is_zero()) limbs.insert(limbs.begin(), times / 32, 0);
    }

    // Gives the work done.
    i64 multiply(const Integer& other) {
        if (is_zero() || other.is_zero()) return set(0), 1;
        negative ^= other.negative;
        size_t size = limbs.size(), other_size = other.limbs.size();
        if (other_size == 1) return scale(other.limbs[0]), i64(size);
        limbs.resize(size + other_size, 0);
        // From the top down, so that each limb is read before the product reaches it.
        for (size_t at = size; at-- > 0;) {
            u64 factor = limbs[at], carry = 0;
            limbs[at] = 0;
            size_t to = at;
            for (u32 limb : other.limbs) {
                carry += factor * limb + limbs[to];
                limbs[to++] = u32(carry);
                carry >>= 32;
            }
            for (; carry; carry >>= 32) {
                carry += limbs[to];
                limbs[to++] = u32(carry);
            }
        }
        trim();
        return i64(size * other_size);
    }

    void add(const Integer& other) {
        size_t size = std::max(limbs.size(), other.limbs.size());
        limbs.resize(size, 0);
        i64 direction = negative == other.negative ? 1 : -1, carry = 0;
        for (size_t at = 0; at < size; ++at) {
            carry += i64(limbs[at]) + (at < other.limbs.size() ? direction * other.limbs[at] : 0);
            limbs[at] = u32(carry);
            carry = (carry - i64(limbs[at])) / 4294967296LL;
        }
        if (carry > 0) limbs.push_back(1);
        if (carry < 0) {  // the other was larger, and the limbs hold the two's complement of the difference
            negative = !negative;
            bool passed_lowest = false;
            for (u32& limb : limbs) {
                limb = passed_lowest ? ~limb : 0 - limb;
                passed_lowest |= limb != 0;
            }
        }
        trim();
    }

private:
    std::vector<u32> limbs;  // lowest first, and the last is not 0
    bool negative = false;

    void trim() {
        while (!limbs.empty() && !limbs.back()) limbs.pop_back();
    }

    void scale(u32 factor) {
        u64 carry = 0;
        for (u32& limb : limbs) {
            carry += u64(limb) * factor;
            limb = u32(carry);
            carry >>= 32;
        }
        if (carry) limbs.push_back(u32(carry));
    }
};

// A double with an exponent of its own, which neither overflows nor underflows.
class Real {
public:
    void set(u32 value) { parts = {double(value), 0}; }
    bool is_zero() const { return parts.mantissa == 0; }
    u32 words() const { return 4; }
    const void* data() const { return &parts; }
    bool sign() const { return false; }  // the mantissa carries it
    void unpack(const u32* words, u32, bool) { std::memcpy(&parts, words, sizeof parts); }
    double log() const { return std::log(std::fabs(parts.mantissa)) + LOG_2 * double(parts.exponent); }
    void double_up(u32 times) { parts.exponent += times; }

    i64 multiply(const Real& other) {
        parts.mantissa *= other.parts.mantissa;
        parts.exponent += other.parts.exponent;
        keep_in_range();
        return 2;
    }

    void add(const Real& other) {
        if (other.is_zero()) return;
        Parts addend = other.parts;
        if (is_zero() || addend.exponent > parts.exponent) std::swap(parts, addend);
        i64 gap = std::clamp<i64>(addend.exponent - parts.exponent, -2000, 0);
        parts.mantissa += gap ? std::ldexp(addend.mantissa, int(gap)) : addend.mantissa;
        keep_in_range();
    }

private:
    struct Parts {
        double mantissa;
        i64 exponent;  // of 2
    } parts{0, 0};

    void keep_in_range() {
        double size = std::fabs(parts.mantissa);
        if (size > 1e-60 && size < 1e60) return;
        int shift;
        parts.mantissa = std::frexp(parts.mantissa, &shift);
        parts.exponent += shift;
    }
};

}  // namespace exact
