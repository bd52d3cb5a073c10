// Nested dissection, with separators from maximum flows. It sees narrow places that no greedy order does.
#pragma once
#include <numeric>

#include "sloan_order.h"

namespace exact {

class Dissection {
public:
    i64 work = 0;

    Dissection(const Rows& graph, Random& random) : graph(graph), random(random), places(graph.size(), NONE) {}

    // By vertex: `levels` + 1 in the first separator, one less in each of the next, and 1 in none.
    std::vector<u8> tiers(u32 levels, i64 work_limit) {
        std::vector<u8> tiers(graph.size(), 1);
        std::vector<u32> all(graph.size());
        std::iota(all.begin(), all.end(), 0);
        std::queue<std::pair<std::vector<u32>, u32>> regions;
        for (regions.emplace(all, levels); !regions.empty() && work < work_limit; regions.pop()) {
            const auto& [region, level] = regions.front();
            Rows inside = induced(graph, region);
            std::vector<u32> distances(region.size(), 0);
            for (u32 start = 0; start < region.size(); ++start) {
                if (distances[start]) continue;
                std::vector<u32> piece = spread_from(inside, start, distances), rest;
                if (piece.size() < SMALLEST_PIECE) continue;
                Rows local = induced(inside, piece);
                for (u32 vertex : separator_of(local, work_limit)) tiers[region[piece[vertex]]] = u8(level + 1);
                for (u32 vertex : piece)
                    if (tiers[region[vertex]] == 1) rest.push_back(region[vertex]);
                if (level > 1) regions.emplace(std::move(rest), level - 1);
            }
        }
        return tiers;
    }

private:
    static constexpr u32 SMALLEST_PIECE = 16, SOURCE = NONE - 1;

    const Rows& graph;
    Random& random;
    std::vector<u32> places;  // NONE between calls

    // The graph on these vertices, numbered as they are listed. Each row rises.
    Rows induced(const Rows& whole, const std::vector<u32>& vertices) {
        Rows rows;
        for (u32 at = 0; at < vertices.size(); ++at) places[vertices[at]] = at;
        for (u32 vertex : vertices) {
            for (u32 next : whole[vertex])
                if (places[next] != NONE) rows.items.push_back(places[next]);
            rows.end_row();
            work += 20 + 8 * i64(whole[vertex].size());
        }
        for (u32 vertex : vertices) places[vertex] = NONE;
        return rows.transposed(rows.size());
    }

    // Lays a connected graph along a line, by the distances from two far vertices, averaged over neighbours.
    std::vector<u32> line_through(const Rows& piece) {
        std::vector<u32> from_one(piece.size(), 0), from_other(piece.size(), 0);
        std::vector<u32> line = spread_from(piece, random.below(piece.size()), from_one);
        spread_from(piece, line[piece.size() - 1 - random.below(piece.size() / 4)], from_other);
        std::vector<float> positions(piece.size());
        for (u32 vertex : line) positions[vertex] = float(from_one[vertex]) - float(from_other[vertex]);
        u32 rounds = 1 << random.below(5);
        for (u32 round = 0; round < rounds; ++round) {
            for (u32 vertex : line) {
                float sum = positions[vertex];
                for (u32 next : piece[vertex]) sum += positions[next];
                positions[vertex] = sum / float(piece[vertex].size() + 1);
            }
        }
        std::stable_sort(line.begin(), line.end(), [&](u32 a, u32 b) { return positions[a] < positions[b]; });
        work += 100 * i64(piece.size()) + (6 + rounds) * i64(piece.items.size() + 5 * piece.size());
        return line;
    }

    // The fewest vertices that part the two ends of a line. Each vertex v is an arc of capacity 1 from 2v to 2v + 1.
    std::vector<u32> separator_of(const Rows& piece, i64 work_limit) {
        const std::vector<u32> line = line_through(piece);
        const Rows along = induced(piece, line);
        const u32 size = along.size(), end = u32(u64(size) * (15 + random.below(30)) / 100);
        std::vector<u32> feeders(size, NONE), parents;  // the former: where each vertex has its flow from
        std::vector<std::pair<u32, u32>> stack;
        for (bool augmented = true; augmented;) {  // a round finds many paths, as it visits nothing twice
            if (work > work_limit) return {};
            augmented = false;
            parents.assign(2 * size, NONE);
            for (u32 source = end; source-- > 0;) {
                for (stack.assign(1, {2 * source, SOURCE}); !stack.empty();) {
                    auto [node, parent] = stack.back();
                    stack.pop_back();
                    if (parents[node] != NONE) continue;
                    parents[node] = parent;
                    u32 vertex = node / 2, feeder = feeders[vertex];
                    work += 12 + (node & 1) * 3 * i64(along[vertex].size());
                    if (!(node & 1)) {
                        if (feeder != SOURCE) stack.emplace_back(2 * (feeder == NONE ? vertex : feeder) + 1, node);
                    } else if (vertex < size - end) {
                        if (feeder != NONE) stack.emplace_back(2 * vertex, node);
                        for (u32 next : along[vertex])
                            if (next >= end && parents[2 * next] == NONE) stack.emplace_back(2 * next, node);
                    } else {
                        augment(node, parents, feeders);
                        augmented = true;
                        break;
                    }
                }
            }
        }
        std::vector<u32> separator;
        for (u32 vertex = 0; vertex < size; ++vertex)
            if (parents[2 * vertex] != NONE && parents[2 * vertex + 1] == NONE) separator.push_back(line[vertex]);
        return separator;
    }

    static void augment(u32 node, const std::vector<u32>& parents, std::vector<u32>& feeders) {
        for (; node != SOURCE; node = parents[node]) {
            u32 parent = parents[node];
            if (!(node & 1)) feeders[node / 2] = parent == SOURCE ? SOURCE : parent == node + 1 ? NONE : parent / 2;
        }
    }
};

}  // namespace exact
