// Reduced ordered binary decision diagrams (Bryant 1986), shared and with negated edges. Equal functions are equal
// edges.
#pragma once
#include "bits.h"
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
        const u32 hash = hash_of_vertex(wanted), number = u32(vertices.size());
        satcount_prefetch(&unique[hash & mask]);
        // The newest vertex has no parent yet, so none has to be looked for.
        if (std::max(low, high) >> 1 != number - 1)
            if (const u32 found = find(wanted, hash)) return 2 * found + negated;
        if (number >= most_vertices) throw GivenUp();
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
        mask = u32(size - 1), entered = 1;
        enter_the_rest();
        step_work = size < (1 << 17) ? 30 : size < (1 << 21) ? 50 : 110;
        budget.work += 3 * i64(size) + step_work / 4 * i64(vertices.size());
    }

private:
    static constexpr u32 AHEAD = 16;

    struct Result {
        Edge a, b, result;
    };

    Budget& budget;
    Large<u32> unique;          // by hash, in open addressing: a vertex, and above `mask` the rest of its hash
    Large<Result> results;      // by hash; a later one takes an earlier one's place
    u32 mask = 0, entered = 1;  // the vertices from `entered` on are not yet in `unique`
    i64 step_work = 0;

    static u32 hash_of_vertex(const Vertex& vertex) {
        return u32(hash_of(u64(vertex.level) << 32 | vertex.low, vertex.high));
    }

    void enter_the_rest() {
        for (; entered < vertices.size(); ++entered) {
            if (entered + AHEAD < vertices.size())
                satcount_prefetch(&unique[hash_of_vertex(vertices[entered + AHEAD]) & mask]);
            const u32 hash = hash_of_vertex(vertices[entered]);
            u32 at = hash & mask;
            while (unique[at]) at = (at + 1) & mask;
            unique[at] = entered | (hash & ~mask);
        }
    }

    // Its number, or 0.
    u32 find(const Vertex& wanted, u32 hash) {
        enter_the_rest();
        for (u32 at = hash & mask; unique[at]; at = (at + 1) & mask) {
            if ((unique[at] ^ hash) & ~mask) continue;
            const Vertex& found = vertices[unique[at] & mask];
            if (found.low == wanted.low && found.high == wanted.high && found.level == wanted.level)
                return unique[at] & mask;
        }
        return 0;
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
        // What the high branch will read arrives while the low one is done.
        satcount_prefetch(&results[hash_of(std::min(high_a, high_b), std::max(high_a, high_b)) & (results.size() - 1)]);
        satcount_prefetch(&vertices[high_a >> 1]), satcount_prefetch(&vertices[high_b >> 1]);
        const Edge low = (this->*operation)(cofactor(a, level, false), cofactor(b, level, false));
        const Edge result = make(level, low, (this->*operation)(high_a, high_b));
        results[hash & (results.size() - 1)] = {a, b, result};
        return result;
    }
};

}  // namespace diagrams
