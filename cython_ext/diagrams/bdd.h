// Reduced ordered binary decision diagrams (Bryant 1986), shared and with negated edges. Equal functions are equal
// edges.
#pragma once
#include "exact/memory.h"

namespace diagrams {

using namespace sat;

using Edge = u32;  // twice a vertex, plus 1 to negate its function
constexpr Edge ZERO = 0, ONE = 1;

// Level 0 is tested first. The low edge is never negated. Vertex 0 is the constant, below all levels.
struct Vertex {
    u32 level;
    Edge low, high;
};

// An operation was given up: it needed more than `most_vertices`, or the stop came due. All edges stay valid.
struct GivenUp {};

template <class T>
using Large = std::vector<T, exact::TableAllocator<T>>;

inline u64 hash_of(u64 first, u64 second) {
    u64 mixed = first * 0x9e3779b97f4a7c15ULL + second * 0xd6e8feb86659fd93ULL;
    return (mixed ^ mixed >> 32) * 0xbf58476d1ce4e5b9ULL >> 32;
}

class Bdds {
public:
    static constexpr i64 VERTEX_BYTES = 64;  // with its share of both tables, and of their growth

    Large<Vertex> vertices{{NONE, ZERO, ZERO}};  // children come first
    size_t most_vertices = 0;

    explicit Bdds(Budget& budget) : budget(budget) { index(); }

    u32 level_of(Edge edge) const { return vertices[edge >> 1].level; }

    // The function where the variable of this level has this value. No higher level occurs in it.
    Edge cofactor(Edge edge, u32 level, bool value) const {
        const Vertex& vertex = vertices[edge >> 1];
        return vertex.level != level ? edge : (value ? vertex.high : vertex.low) ^ (edge & 1);
    }

    Edge make(u32 level, Edge low, Edge high) {
        if (low == high) return low;
        const u32 negated = low & 1;
        const Vertex wanted{level, low ^ negated, high ^ negated};
        u32* slot = slot_for(wanted);
        if (*slot) return 2 * *slot + negated;
        if (vertices.size() >= most_vertices) throw GivenUp();
        const u32 number = *slot = u32(vertices.size());
        vertices.push_back(wanted);
        if (2 * vertices.size() > unique.size()) index();
        return 2 * number + negated;
    }

    Edge both(Edge a, Edge b) {
        if (a > b) std::swap(a, b);
        if (a == ZERO || (a ^ 1) == b) return ZERO;
        return a == ONE || a == b ? b : expanded<&Bdds::both>(a, b);
    }

    Edge either(Edge a, Edge b) { return both(a ^ 1, b ^ 1) ^ 1; }

    // Its operands are remembered with the larger first, which tells them from those of `both`.
    Edge differ(Edge a, Edge b) {
        const u32 negated = (a ^ b) & 1;
        const Edge larger = std::max(a, b) & ~1u, smaller = std::min(a, b) & ~1u;
        return negated ^ (larger == smaller ? ZERO
                          : smaller == ZERO ? larger
                                            : expanded<&Bdds::differ>(larger, smaller));
    }

    // Drops the vertices that no root reaches, and renumbers the others in the roots too.
    void collect(std::vector<Edge>& roots) {
        std::vector<u32> numbers(vertices.size(), 0);
        for (Edge root : roots) numbers[root >> 1] = 1;
        for (size_t at = vertices.size(); --at;)
            if (numbers[at]) numbers[vertices[at].low >> 1] = numbers[vertices[at].high >> 1] = 1;
        auto renumbered = [&](Edge edge) { return 2 * numbers[edge >> 1] + (edge & 1); };
        u32 kept = 1;
        numbers[0] = 0;
        for (size_t at = 1; at < vertices.size(); ++at) {
            if (!numbers[at]) continue;
            vertices[kept] = {vertices[at].level, renumbered(vertices[at].low), renumbered(vertices[at].high)};
            numbers[at] = kept++;
        }
        for (Edge& root : roots) root = renumbered(root);
        budget.work += 5 * i64(vertices.size());
        vertices.resize(kept);
        index();
    }

    // After `vertices` has changed. It forgets all results.
    void index() {
        size_t size = 1024;
        while (size < 3 * vertices.size()) size *= 2;
        unique.assign(size, 0);
        results.assign(size / 2, {});
        for (u32 number = 1; number < vertices.size(); ++number) *slot_for(vertices[number]) = number;
        step_work = size < (1 << 17) ? 30 : size < (1 << 21) ? 60 : 150;
        budget.work += 3 * i64(size) + step_work / 4 * i64(vertices.size());
    }

private:
    struct Result {
        Edge a, b, result;
    };

    Budget& budget;
    Large<u32> unique;      // vertices by hash, in open addressing
    Large<Result> results;  // by hash; a later one takes an earlier one's place
    i64 step_work = 0;

    u32* slot_for(const Vertex& wanted) {
        const size_t mask = unique.size() - 1;
        size_t at = hash_of(u64(wanted.level) << 32 | wanted.low, wanted.high) & mask;
        for (; unique[at]; at = (at + 1) & mask) {
            const Vertex& found = vertices[unique[at]];
            if (found.low == wanted.low && found.high == wanted.high && found.level == wanted.level) break;
        }
        return &unique[at];
    }

    // Recursion goes as deep as the operands have levels.
    template <Edge (Bdds::*operation)(Edge, Edge)>
    Edge expanded(Edge a, Edge b) {
        const u64 hash = hash_of(a, b);
        if (const Result& known = results[hash & (results.size() - 1)]; known.a == a && known.b == b)
            return known.result;
        budget.work += step_work;
        if (budget.stopped()) throw GivenUp();
        const u32 level = std::min(level_of(a), level_of(b));
        const Edge high_a = cofactor(a, level, true), high_b = cofactor(b, level, true);
        const Edge low = (this->*operation)(cofactor(a, level, false), cofactor(b, level, false));
        const Edge result = make(level, low, (this->*operation)(high_a, high_b));
        results[hash & (results.size() - 1)] = {a, b, result};
        return result;
    }
};

}  // namespace diagrams
