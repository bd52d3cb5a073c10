// Literals, and the few small types that everything built on the solver shares.
#pragma once
#include <algorithm>
#include <cstdint>
#include <vector>

namespace sat {

using u8 = uint8_t;
using i8 = int8_t;
using u32 = uint32_t;
using u64 = uint64_t;
using i64 = int64_t;

// As in common.pxd, v is 2v and -v is 2v + 1, so `literal ^ 1` negates. Variable 0 is a constant.
using Variable = u32;
using Literal = u32;
using Literals = std::vector<Literal>;

constexpr Literal FALSE_LITERAL = 0;
constexpr u32 NONE = ~u32(0);

inline Variable variable_of(Literal literal) { return literal >> 1; }
inline Literal from_dimacs(int32_t number) { return number > 0 ? 2 * number : 1 - 2 * number; }
inline int32_t to_dimacs(Literal literal) { return int32_t(variable_of(literal)) * (literal & 1 ? -1 : 1); }

// Gives the clause sorted, and with no literal twice. False for a tautology.
inline bool read_clause(const int32_t* first, const int32_t* last, Literals& clause) {
    clause.resize(size_t(last - first));
    std::transform(first, last, clause.begin(), from_dimacs);
    std::sort(clause.begin(), clause.end());
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    auto opposite = [](Literal a, Literal b) { return (a ^ 1) == b; };
    return std::adjacent_find(clause.begin(), clause.end(), opposite) == clause.end();
}

template <class T>
struct Span {
    T* first;
    T* last;
    T* begin() const { return first; }
    T* end() const { return last; }
    u32 size() const { return u32(last - first); }
    T& operator[](size_t index) const { return first[index]; }
};

template <class T>
Span<const T> span_of(const std::vector<T>& items) {
    return {items.data(), items.data() + items.size()};
}

template <class Container>
int length(const Container& items) {
    return static_cast<int>(items.size());
}

template <class T, class Test>
void remove_where(std::vector<T>& items, Test test) {
    items.erase(std::remove_if(items.begin(), items.end(), test), items.end());
}

// Steele and Vigna's SplitMix64.
struct Random {
    u64 state;

    u64 word() {
        u64 mixed = state += 0x9e3779b97f4a7c15ULL;
        mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9ULL;
        mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebULL;
        return mixed ^ (mixed >> 31);
    }
    u32 below(u32 bound) { return u32(((word() >> 32) * bound) >> 32); }
};

// Work is counted in roughly nanoseconds. budget.pxd ties a budget to a stop; until then only its limit ends it.
struct Budget {
    i64 work = 0, limit = 0, next_poll = INT64_MAX;
    int (*due)(void*) = nullptr;
    void* stop = nullptr;
    bool cancelled = false;

    bool spent() { return stopped() || work >= limit; }

    bool stopped() {
        if (work >= next_poll) {
            next_poll = work + 100000;
            cancelled = cancelled || due(stop);
        }
        return cancelled;
    }
};

}  // namespace sat
