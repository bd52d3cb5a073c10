// Orders that move a narrow front from one end of a graph to the other. They suit strips, grids and unrolled programs,
// on which eliminating by degree opens many fronts that then collide.
#pragma once
#include <cmath>
#include <queue>

#include "cnf.h"

namespace exact {

// Lists the component of `start`, nearest first, and gives each vertex its distance plus 1. They must all have had 0.
inline std::vector<u32> spread_from(const Rows& graph, u32 start, std::vector<u32>& distances) {
    std::vector<u32> queue{start};
    distances[start] = 1;
    for (size_t at = 0; at < queue.size(); ++at)
        for (u32 next : graph[queue[at]])
            if (!distances[next]) distances[next] = distances[queue[at]] + 1, queue.push_back(next);
    return queue;
}

// The same, from the vertex that is farthest from `start`.
inline std::vector<u32> spread_from_end(const Rows& graph, u32 start, std::vector<u32>& distances) {
    std::vector<u32> component = spread_from(graph, start, distances);
    for (u32 vertex : component) distances[vertex] = 0;
    return spread_from(graph, component.back(), distances);
}

// Sloan's order: next goes the vertex of the front that adds the fewest to it, but none is left far behind.
// The ends of the graph are looked for from the vertex `first`.
inline std::vector<u32> sloan_order(const Rows& graph, i64& work, u32 first = 0) {
    constexpr i64 STEPS_BEHIND = 2;  // that are as bad as one more vertex in the front
    enum State : u8 { AHEAD, IN_FRONT, PASSED };
    std::vector<u32> order, distances(graph.size(), 0), ahead(graph.size());
    std::vector<u8> states(graph.size(), AHEAD);
    std::priority_queue<std::pair<i64, u32>> front;
    auto offer = [&](u32 vertex) { front.emplace(distances[vertex] - STEPS_BEHIND * ahead[vertex], vertex); };
    auto reach = [&](u32 vertex) {
        states[vertex] = IN_FRONT;
        offer(vertex);
        for (u32 next : graph[vertex])
            if (--ahead[next], states[next] == IN_FRONT) offer(next);
    };
    for (u32 vertex = 0; vertex < graph.size(); ++vertex) ahead[vertex] = graph[vertex].size();
    for (u32 step = 0; step < graph.size(); ++step) {
        const u32 start = (first + step) % graph.size();
        if (states[start] == AHEAD) reach(spread_from_end(graph, start, distances).back());
        while (!front.empty()) {
            u32 vertex = front.top().second;
            front.pop();
            if (states[vertex] == PASSED) continue;
            states[vertex] = PASSED;
            order.push_back(vertex);
            for (u32 next : graph[vertex])
                if (states[next] == AHEAD) reach(next);
        }
    }
    work += 100 * i64(graph.size()) + 40 * i64(graph.items.size());
    return order;
}

// Narrows the front of such an order by simulated annealing. The front holds the vertices that have a neighbour behind
// them. Swapping two that follow each other changes it only between the two.
inline void narrow_front(const Rows& graph, std::vector<u32>& order, i64 most_work, Random& random, i64& work) {
    constexpr double FIRST_CHANCE = 0.8, LAST_CHANCE = 0.15;  // of a swap that widens the front by one
    const u32 size = u32(order.size());
    std::vector<u32> entries(size, NONE);  // by vertex: the first place of itself or a neighbour
    auto around = [&](u32 vertex, auto visit) {
        visit(entries[vertex]);
        for (u32 next : graph[vertex]) visit(entries[next]);
    };
    for (u32 place = size; place-- > 0;) around(order[place], [&](u32& entry) { entry = place; });
    const i64 pass_work = 10 * i64(size) + 2 * i64(graph.items.size()), passes = 1 + most_work / pass_work;
    for (i64 pass = 0; pass < passes; ++pass, work += pass_work) {
        const double chance = FIRST_CHANCE * std::pow(LAST_CHANCE / FIRST_CHANCE, double(pass) / double(passes));
        const u32 limits[3] = {u32(chance * 0x1p32), u32(chance * chance * 0x1p32), 0};
        for (u32 at = 0; at + 1 < size; ++at) {
            const u32 place = pass % 2 ? at : size - 2 - at;
            int growth = 0;
            around(order[place], [&](u32 entry) { growth -= entry == place; });
            around(order[place + 1], [&](u32 entry) { growth += entry >= place; });
            if (growth > 0 && u32(random.word()) >= limits[std::min(growth, 3) - 1]) continue;
            around(order[place], [&](u32& entry) { entry += entry == place; });
            around(order[place + 1], [&](u32& entry) { entry = std::min(entry, place); });
            std::swap(order[place], order[place + 1]);
        }
    }
}

}  // namespace exact
