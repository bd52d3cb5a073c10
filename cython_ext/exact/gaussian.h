// The integers that a search counts with. They take an imaginary part so that complex weights need no second search
// compiled; while that part is 0, it costs one test for each operation and no room in the cache.
#pragma once
#include "numbers.h"

namespace exact {

// A real one packs as its Integer, whose last word is never 0. Any other packs as the real part's words, the imaginary
// part's, then twice the number of those plus their sign, and a 0.
class Gaussian {
public:
    void set(u32 value) { real.set(value), imaginary.set(0); }
    bool is_zero() const { return real.is_zero() && is_real(); }
    u32 words() const { return real.words() + (is_real() ? 0 : imaginary.words() + 2); }
    bool sign() const { return real.sign(); }
    double log() const { return real.log(); }  // only counts with no signs give bounds
    u32 longest() const { return std::max(real.words(), imaginary.words()); }
    void drop_limbs(u32 count) { real.drop_limbs(count), imaginary.drop_limbs(count); }
    void double_up(u32 times) { real.double_up(times), imaginary.double_up(times); }

    void pack(u32* words) const {
        real.pack(words);
        if (is_real()) return;
        imaginary.pack(words + real.words());
        words[this->words() - 2] = 2 * imaginary.words() + imaginary.sign();
        words[this->words() - 1] = 0;
    }

    void unpack(const u32* words, u32 size, bool sign) {
        imaginary.set(0);
        if (size && !words[size - 1]) {
            u32 tag = words[size - 2];
            size -= 2 + tag / 2;
            imaginary.unpack(words + size, tag / 2, tag % 2);
        }
        real.unpack(words, size, sign);
    }

    i64 multiply(const Gaussian& other) {
        if (!other.is_real()) return multiply_by_complex(other);
        return real.multiply(other.real) + (is_real() ? 0 : imaginary.multiply(other.real));
    }

    void add(const Gaussian& other) {
        real.add(other.real);
        if (!other.is_real()) imaginary.add(other.imaginary);
    }

private:
    Integer real, imaginary;

    bool is_real() const { return imaginary.is_zero(); }

    i64 multiply_by_complex(const Gaussian& other) {
        static thread_local Integer to_real, to_imaginary;  // they keep their buffers
        to_real = imaginary, to_imaginary = real;
        i64 work = to_real.multiply(other.imaginary) + to_imaginary.multiply(other.imaginary);
        work += real.multiply(other.real) + imaginary.multiply(other.real);
        to_real.negate();
        real.add(to_real), imaginary.add(to_imaginary);
        return work + 2 * i64(words());
    }
};

}  // namespace exact
