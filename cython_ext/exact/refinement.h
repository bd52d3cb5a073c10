// Improves an elimination by doing the region around one of its widest bags anew.
#pragma once
#include "dissection.h"
#include "orders.h"

namespace exact {

// The elimination is complete, and its vertices of tier 0 come first. Those stay as they are.
class Refinement {
public:
    i64 work = 0;

    Refinement(const Rows& graph, const std::vector<u8>& tiers, const Elimination& old, Random& random)
        : graph(graph), old(old), random(random), ranks(graph.size(), NONE), filled(graph.size()) {
        while (fixed < old.order.size() && !tiers[old.order[fixed]]) ++fixed;
        for (u32 at = fixed; at < old.order.size(); ++at) {
            for (u32 member : old.bags[at]) {
                filled[old.order[at]].push_back(member);
                filled[member].push_back(old.order[at]);
            }
        }
        work += 25 * i64(old.bags.items.size()) + 200 * i64(graph.size());
    }

    Elimination run() {
        if (fixed == old.order.size()) return old;
        u32 chosen = fixed;
        auto appeal = [&](u32 at) { return old.bags[at].size() + random.below(5); };
        for (u32 at = fixed, highest = 0; at < old.order.size(); ++at)
            if (u32 score = appeal(at); score > highest) highest = score, chosen = at;
        rank_from(chosen);
        u32 region = std::min(u32(ranked.size()), (old.bags[chosen].size() + 2) * (3 + random.below(14)) / 2);

        Elimination result;
        for (u32 at = 0; at < fixed; ++at) result.add(old.order[at], old.bags[at]);
        for (u32 rank = u32(ranked.size()); rank-- > region;) {
            std::vector<u32>& bag = filled[ranked[rank]];
            remove_where(bag, [&](u32 other) { return ranks[other] > rank; });
            result.add(ranked[rank], bag);
        }
        Rows inside = torso(result, region);
        Greed greed = Greed::at_random(region, random);
        if (random.below(5) < 2) {
            Dissection dissection(inside, random);
            greed.tiers = dissection.tiers(1, INT64_MAX);
            work += dissection.work;
        }
        DenseEliminator eliminator(inside);
        Elimination inner = eliminator.run(greed, INT64_MAX);
        work += eliminator.work;
        result.append(inner, ranked);
        return result;
    }

private:
    const Rows& graph;
    const Elimination& old;
    Random& random;
    u32 fixed = 0;
    std::vector<u32> ranks, ranked;
    std::vector<std::vector<u32>> filled;  // the graph with the elimination's fill-in, which is chordal

    // Maximum cardinality search. On a chordal graph, eliminating in the reverse order adds no edge.
    void rank_from(u32 at) {
        std::vector<u32> counts(graph.size(), 0), start(old.bags[at].begin(), old.bags[at].end());
        std::vector<std::vector<u32>> by_count(graph.size() + 1);
        by_count[0].assign(old.order.begin() + fixed, old.order.end());
        u32 highest = 0;
        auto take = [&](u32 vertex) {
            ranks[vertex] = u32(ranked.size());
            ranked.push_back(vertex);
            for (u32 other : filled[vertex]) {
                if (ranks[other] != NONE) continue;
                by_count[++counts[other]].push_back(other);
                highest = std::max(highest, counts[other]);
            }
        };
        take(old.order[at]);
        for (u32 member : start) take(member);
        while (ranked.size() < old.order.size() - fixed) {
            while (by_count[highest].empty()) --highest;
            std::vector<u32>& candidates = by_count[highest];
            std::swap(candidates[random.below(u32(candidates.size()))], candidates.back());
            u32 vertex = candidates.back();
            candidates.pop_back();
            if (ranks[vertex] == NONE) take(vertex);
        }
    }

    // The graph on the first ranks, once all that is outside has been eliminated.
    Rows torso(const Elimination& outside, u32 region) {
        u32 words = (region + 63) / 64;
        std::vector<u64> matrix(size_t(region) * words, 0), clique(words);
        for (u32 at = 0; at < outside.order.size(); ++at) {
            std::fill(clique.begin(), clique.end(), 0);
            for (u32 member : outside.bags[at])
                if (ranks[member] < region) clique[ranks[member] / 64] |= u64(1) << ranks[member] % 64;
            for (u32 member : outside.bags[at])
                for (u32 word = 0; word < words && ranks[member] < region; ++word)
                    matrix[size_t(ranks[member]) * words + word] |= clique[word];
        }
        Rows rows;
        for (u32 rank = 0; rank < region; ++rank) {
            u64* row = &matrix[size_t(rank) * words];
            for (u32 other : graph[ranked[rank]])
                if (ranks[other] < region) row[ranks[other] / 64] |= u64(1) << ranks[other] % 64;
            row[rank / 64] &= ~(u64(1) << rank % 64);
            for (u32 word = 0; word < words; ++word)
                for (u64 bits = row[word]; bits; bits &= bits - 1)
                    rows.items.push_back(64 * word + satcount_lowest_bit(bits));
            rows.end_row();
        }
        return rows;
    }
};

}  // namespace exact
