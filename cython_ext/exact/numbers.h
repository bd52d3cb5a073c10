// The kinds of number that a search adds and multiplies. All pack themselves into 32-bit words.
#pragma once
#include <cmath>
#include <cstring>

#include "limbs.h"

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
    void pack(u32* words) const { std::copy(limbs.begin(), limbs.end(), words); }
    bool sign() const { return negative; }
    void drop_limbs(u32 count) { limbs.erase(limbs.begin(), limbs.begin() + std::min<size_t>(count, limbs.size())); }
    void negate() { negative = !negative; }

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
        u32 few[KARATSUBA_LIMBS];  // so that short products allocate nothing
        std::vector<u32> many;
        if (size <= KARATSUBA_LIMBS) std::copy(limbs.begin(), limbs.end(), few);
        else many.swap(limbs);
        const u32* own = many.empty() ? few : many.data();
        limbs.assign(size + other_size, 0);
        i64 work = multiply_limbs({own, own + size}, span_of(other.limbs), limbs.data());
        trim();
        return work;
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

// A count below 2^128, which needs no buffer.
class Compact {
public:
    void set(u32 value) { low = value, high = 0; }
    bool is_zero() const { return !(low | high); }
    u32 words() const { return high ? 3 + (high >> 32 != 0) : (low != 0) + (low >> 32 != 0); }
    bool sign() const { return false; }

    void pack(u32* words) const {
        const u32 all[] = {u32(low), u32(low >> 32), u32(high), u32(high >> 32)};
        std::memcpy(words, all, sizeof all);
    }

    // Reads four words, of which those past the size are 0.
    void unpack(const u32* words, u32, bool) {
        low = words[0] | u64(words[1]) << 32;
        high = words[2] | u64(words[3]) << 32;
    }

    void double_up(u32 times) {
        if (times >= 64) high = low << (times - 64), low = 0;
        else high = high << times | low >> 1 >> (63 - times), low <<= times;
    }

    i64 multiply(const Compact& other) {
        u64 a = u32(low), b = low >> 32, c = u32(other.low), d = other.low >> 32;
        u64 middle = b * c + (a * c >> 32), other_middle = a * d + u32(middle);
        high = high * other.low + low * other.high + b * d + (middle >> 32) + (other_middle >> 32);
        low *= other.low;
        return 2;
    }

    void add(const Compact& other) {
        low += other.low;
        high += other.high + (low < other.low);
    }

private:
    u64 low = 0, high = 0;
};

// A double with an exponent of its own, which neither overflows nor underflows.
class Real {
public:
    Real() = default;
    explicit Real(double value) : parts{value, 0} { keep_in_range(); }

    void set_log(double log) {
        const bool is_near = std::abs(log) < 100 || log == -INFINITY;
        parts.exponent = is_near ? 0 : i64(log / LOG_2);
        parts.mantissa = std::exp(log - LOG_2 * double(parts.exponent));
    }

    double over(const Real& divisor) const {
        const double ratio = parts.mantissa / divisor.parts.mantissa;
        const i64 gap = std::clamp<i64>(parts.exponent - divisor.parts.exponent, -3000, 3000);
        return gap ? std::ldexp(ratio, int(gap)) : ratio;
    }

    double log_over(const Real& divisor) const {
        const double ratio = over(divisor);
        return std::isnormal(ratio) ? std::log(ratio) : log() - divisor.log();
    }

    void set(u32 value) { parts = {double(value), 0}; }
    bool is_zero() const { return parts.mantissa == 0; }
    u32 words() const { return 4; }
    void pack(u32* words) const { std::memcpy(words, &parts, sizeof parts); }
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

// A product of many factors, multiplied as a balanced tree: one by one they would take quadratic time.
template <class Number>
class Product {
public:
    Number latest;  // the product of the factors since the last long one was set aside

    void set(u32 value) { latest.set(value), aside.clear(); }
    bool is_zero() const { return latest.is_zero(); }

    double log() const {
        double sum = latest.log();
        for (const Number& factor : aside) sum += factor.log();
        return sum;
    }

    i64 multiply(const Number& factor) {
        i64 work = latest.multiply(factor);
        if (latest.words() < KARATSUBA_LIMBS) return work;
        for (; !aside.empty() && aside.back().words() < 2 * latest.words(); aside.pop_back())
            work += latest.multiply(aside.back());
        aside.push_back(std::move(latest));
        latest.set(1);
        return work;
    }

    // Leaves the whole product in `latest`.
    i64 gather() {
        i64 work = 0;
        for (; !aside.empty(); aside.pop_back()) work += latest.multiply(aside.back());
        return work;
    }

private:
    std::vector<Number> aside;  // each at least twice as long as the next
};

// By variable: the weight when true, the weight when false and their sum.
template <class Number>
class Weights {
public:
    explicit Weights(u32 variables) : variables(variables) {}

    bool any() const { return !numbers.empty(); }
    const Number* of(Variable variable) const {
        return any() && places[variable] != NONE ? &numbers[places[variable]] : nullptr;
    }

    Number& slot(Variable variable, u32 which) {
        places.resize(variables + 1, NONE);
        if (places[variable] == NONE) {
            places[variable] = u32(numbers.size());
            numbers.resize(numbers.size() + 3);
        }
        return numbers[places[variable] + which];
    }

private:
    u32 variables;
    std::vector<u32> places;
    std::vector<Number> numbers;
};

}  // namespace exact
