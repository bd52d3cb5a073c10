// Greedy elimination orders of a graph, and the tree decompositions that they give.
#pragma once
#include <cmath>
#include <queue>
#include <tuple>
#include <unordered_set>

#include "bits.h"
#include "cnf.h"

namespace exact {

// Vertex `order[i]` had the neighbours `bags[i]` when it went. The vertices of the core were too dense to go.
struct Elimination {
    std::vector<u32> order, core;
    Rows bags;

    template <class Bag>
    void add(u32 vertex, const Bag& bag) {
        order.push_back(vertex);
        bags.items.insert(bags.items.end(), bag.begin(), bag.end());
        bags.end_row();
    }

    // Go on with an elimination of the rest, in which vertex i stands for `names[i]`.
    void append(const Elimination& rest, const std::vector<u32>& names) {
        core.clear();
        for (u32 vertex : rest.core) core.push_back(names[vertex]);
        for (u32 at = 0; at < rest.order.size(); ++at) {
            order.push_back(names[rest.order[at]]);
            for (u32 member : rest.bags[at]) bags.items.push_back(names[member]);
            bags.end_row();
        }
    }
};

// The bags of a given order, in time linear in their size. False, and unfinished, if one exceeds `widest`.
inline bool eliminate_in_order(const Rows& graph, const std::vector<u32>& order, u32 widest, Elimination& result) {
    std::vector<u32> ranks(graph.size()), met_by(graph.size(), NONE);
    std::vector<u32> last_child(graph.size(), NONE), sibling(graph.size()), bag;  // by rank
    for (u32 rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
    for (u32 rank = 0; rank < order.size(); ++rank) {
        u32 parent = NONE;
        auto meet = [&](Span<const u32> members) {
            for (u32 member : members) {
                if (ranks[member] <= rank || met_by[member] == rank) continue;
                met_by[member] = rank;
                bag.push_back(member);
                parent = std::min(parent, ranks[member]);
            }
        };
        bag.clear();
        meet(graph[order[rank]]);
        for (u32 child = last_child[rank]; child != NONE; child = sibling[child]) meet(result.bags[child]);
        if (bag.size() > widest) return false;
        result.add(order[rank], bag);
        if (parent != NONE) sibling[rank] = last_child[parent], last_child[parent] = rank;
    }
    return true;
}

// The next vertex to go is that of the lowest tier with the least (fill-in + degree_weight * degree) * factor + bias.
struct Greed {
    std::vector<u8> tiers;
    std::vector<float> factors, biases;
    float degree_weight = 0.01f;

    explicit Greed(u32 vertices) : tiers(vertices, 1), factors(vertices, 1), biases(vertices, 0) {}

    static Greed at_random(u32 vertices, Random& random) {
        Greed greed(vertices);
        greed.degree_weight *= float(1 << random.below(10));
        float noise = 0.02f * float(1 << random.below(8));
        for (float& factor : greed.factors) factor += noise * float(random.below(1024)) / 1024;
        return greed;
    }
};

// Eliminates vertices of low degree from a graph that is too large for a matrix.
class SparseEliminator {
public:
    i64 work = 0;

    static constexpr u32 MOST_DEGREE = 40;
    Elimination result;  // its core is as `rest` left it

    // Vertices of tier 0 go first, as far as their degrees allow.
    SparseEliminator(const Rows& graph, const std::vector<u8>& tiers)
        : tiers(tiers), neighbours(graph.size()), degrees(graph.size()), stamps(graph.size()) {
        for (u32 vertex = 0; vertex < graph.size(); ++vertex) {
            neighbours[vertex].assign(graph[vertex].begin(), graph[vertex].end());
            degrees[vertex] = graph[vertex].size();
            offer(vertex);
        }
        work += 100 * i64(graph.size()) + 2 * i64(graph.items.size());
    }

    // Until `target` vertices are left, or none of tier 0 can go and the others exceed the degree. False at the limit.
    bool run(u32 target, u32 most_degree, i64 work_limit) {
        while (degrees.size() - result.order.size() > target && lowest <= MOST_DEGREE + 1 + most_degree) {
            if (work >= work_limit) return false;
            if (queues[lowest].empty()) {
                ++lowest;
                continue;
            }
            u32 vertex = queues[lowest].front();
            queues[lowest].pop();
            if (degrees[vertex] <= MOST_DEGREE && queue_of(vertex) == lowest) eliminate(vertex);
        }
        return true;
    }

    // The graph that is left. Its vertex i is `result.core[i]`.
    Rows rest() {
        std::vector<u32> places(degrees.size());
        result.core.clear();
        for (u32 vertex = 0; vertex < degrees.size(); ++vertex)
            if (degrees[vertex] != GONE) places[vertex] = u32(result.core.size()), result.core.push_back(vertex);
        Rows graph;
        for (u32 vertex : result.core) {
            for (u32 neighbour : neighbours_of(vertex)) graph.items.push_back(places[neighbour]);
            graph.end_row();
        }
        return graph;
    }

private:
    static constexpr u32 GONE = NONE, HUB_DEGREE = 500;

    const std::vector<u8>& tiers;
    std::vector<std::vector<u32>> neighbours;  // may still list vertices that are gone
    std::vector<u32> degrees, bag;
    std::queue<u32> queues[2 * (MOST_DEGREE + 1)];  // by tier and degree; a vertex may still be in an earlier one
    u32 lowest = 0;
    std::unordered_set<u64> hub_pairs;  // that are known to be linked
    std::vector<i64> stamps;
    i64 stamp = 0;

    u32 queue_of(u32 vertex) const { return degrees[vertex] + (tiers[vertex] ? MOST_DEGREE + 1 : 0); }

    void offer(u32 vertex) {
        if (degrees[vertex] > MOST_DEGREE) return;
        queues[queue_of(vertex)].push(vertex);
        lowest = std::min(lowest, queue_of(vertex));
    }

    const std::vector<u32>& neighbours_of(u32 vertex) {
        std::vector<u32>& list = neighbours[vertex];
        work += 30 + 3 * i64(list.size());
        remove_where(list, [&](u32 other) { return degrees[other] == GONE; });
        return list;
    }

    // Was this member of the bag linked with all later ones before? From now on it counts as linked.
    bool note_hub_pairs(size_t first) {
        bool known = true;
        for (size_t second = first + 1; second < bag.size(); ++second, work += 30) {
            auto [low, high] = std::minmax(bag[first], bag[second]);
            known &= !hub_pairs.insert(u64(low) << 32 | high).second;
        }
        return known;
    }

    void eliminate(u32 vertex) {
        bag = neighbours_of(vertex);
        degrees[vertex] = GONE;
        result.add(vertex, bag);
        for (u32 member : bag) --degrees[member];
        // Each pair is looked up in the shorter list, so that the list of a hub is seldom read.
        auto by_degree = [&](u32 a, u32 b) { return std::tie(degrees[a], a) < std::tie(degrees[b], b); };
        std::sort(bag.begin(), bag.end(), by_degree);
        for (size_t first = 0; first + 1 < bag.size(); ++first) {
            if (degrees[bag[first]] > HUB_DEGREE && note_hub_pairs(first)) continue;
            ++stamp;
            for (u32 known : neighbours_of(bag[first])) stamps[known] = stamp;
            for (size_t second = first + 1; second < bag.size(); ++second) {
                if (stamps[bag[second]] == stamp) continue;
                neighbours[bag[first]].push_back(bag[second]), ++degrees[bag[first]];
                neighbours[bag[second]].push_back(bag[first]), ++degrees[bag[second]];
                work += 30;
            }
        }
        for (u32 member : result.bags[result.bags.size() - 1]) offer(member);
        work += 200;
    }
};

// Eliminates by least fill-in on an adjacency matrix, keeping each vertex's fill-in up to date.
class DenseEliminator {
public:
    i64 work = 0;

    explicit DenseEliminator(const Rows& graph)
        : size(graph.size()), words((size + 63) / 64), matrix(size_t(size) * words, 0), degrees(size), fills(size) {
        for (u32 vertex = 0; vertex < size; ++vertex) {
            for (u32 neighbour : graph[vertex]) flip(vertex, neighbour);
            degrees[vertex] = graph[vertex].size();
        }
        for (u32 vertex = 0; vertex < size; ++vertex) {
            i64 degree = degrees[vertex], linked = 0;
            for (u32 neighbour : graph[vertex]) linked += count_common(vertex, neighbour);
            fills[vertex] = (degree * (degree - 1) - linked) / 2;
        }
        work += i64(graph.items.size()) * (4 + words);
    }

    Elimination run(const Greed& greed, i64 work_limit) {
        const std::vector<u8>& tiers = greed.tiers;
        Elimination result;
        std::vector<u32>& left = result.core;
        for (u32 vertex = 0; vertex < size; ++vertex) left.push_back(vertex);
        std::stable_sort(left.begin(), left.end(), [&](u32 a, u32 b) { return tiers[a] > tiers[b]; });
        while (!left.empty() && work < work_limit) {
            size_t chosen = 0, at = left.size();
            float lowest = INFINITY;
            for (u8 tier = tiers[left.back()]; at-- > 0 && tiers[left[at]] == tier;) {
                u32 vertex = left[at];
                float score = float(fills[vertex]) + greed.degree_weight * float(degrees[vertex]);
                score = score * greed.factors[vertex] + greed.biases[vertex];
                if (score < lowest) lowest = score, chosen = at;
                work += 2;
            }
            eliminate(left[chosen], result);
            left.erase(left.begin() + chosen);
        }
        return result;
    }

private:
    u32 size, words;
    std::vector<u64> matrix;
    std::vector<u32> degrees;
    std::vector<i64> fills;

    u64* row(u32 vertex) { return &matrix[size_t(vertex) * words]; }
    void flip(u32 vertex, u32 other) { row(vertex)[other / 64] ^= u64(1) << other % 64; }

    i64 count_common(u32 a, u32 b) {
        i64 common = 0;
        for (u32 word = 0; word < words; ++word) common += satcount_popcount(row(a)[word] & row(b)[word]);
        return common;
    }

    void link(u32 a, u32 b) {
        i64 common = 0;
        for (u32 word = 0; word < words; ++word)
            for (u64 both = row(a)[word] & row(b)[word]; both; both &= both - 1)
                --fills[64 * word + satcount_lowest_bit(both)], ++common;
        fills[a] += degrees[a]++ - common;
        fills[b] += degrees[b]++ - common;
        flip(a, b);
        flip(b, a);
        work += 20 + 2 * words + common;
    }

    void eliminate(u32 vertex, Elimination& result) {
        for (u32 word = 0; word < words; ++word)
            for (u64 bits = row(vertex)[word]; bits; bits &= bits - 1)
                result.bags.items.push_back(64 * word + satcount_lowest_bit(bits));
        result.bags.end_row();
        result.order.push_back(vertex);
        Span<const u32> bag = result.bags[result.bags.size() - 1];
        for (u32 first = 0; first < bag.size() && fills[vertex]; ++first) {
            for (u32 second = 0; second < first; ++second)
                if (!(row(bag[first])[bag[second] / 64] >> bag[second] % 64 & 1)) link(bag[first], bag[second]);
            work += first;
        }
        for (u32 member : bag) {
            fills[member] -= degrees[member]-- - bag.size();
            flip(member, vertex);
        }
        work += 50 + words + 5 * i64(bag.size());
    }
};

}  // namespace exact
