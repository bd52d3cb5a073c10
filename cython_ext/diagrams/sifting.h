// Shrinks diagrams by moving each variable in turn to its best level (Rudell 1993).
#pragma once
#include <numeric>

#include "bdd.h"

namespace diagrams {

// While it lives, a vertex's `level` is the name of its variable: the level that it had at the start.
class Sifting {
public:
    // The diagrams have no vertex that the roots do not reach.
    Sifting(Bdds& bdds, std::vector<Edge>& roots, u32 levels, Budget& budget)
        : bdds(bdds),
          vertices(bdds.vertices),
          roots(roots),
          budget(budget),
          names(levels),
          members(levels),
          parents(vertices.size(), 0),
          size(vertices.size()) {
        std::iota(names.begin(), names.end(), 0);
        for (Edge root : roots) ++parents[root >> 1];
        for (u32 number = 1; number < vertices.size(); ++number) {
            members[vertices[number].level].push_back(number);
            ++parents[vertices[number].low >> 1], ++parents[vertices[number].high >> 1];
        }
    }

    // The fullest levels first, until the work is spent. Gives, for each level, the one that its variable had before.
    // If the diagrams do not shrink by `least_gain`, they stay as they were, and it gives nothing.
    std::vector<u32> run(i64 work, double least_gain) {
        Large<Vertex> before = least_gain > 1 ? vertices : Large<Vertex>();
        const i64 limit = budget.work + work;
        std::vector<u32> fullest = names;
        auto is_fuller = [&](u32 a, u32 b) { return members[a].size() > members[b].size(); };
        std::stable_sort(fullest.begin(), fullest.end(), is_fuller);
        for (u32 name : fullest)
            if (budget.work < limit && !budget.stopped() && !members[name].empty()) sift(name);
        if (least_gain > 1 && least_gain * double(size) > double(before.size()))
            return vertices.swap(before), std::vector<u32>();
        write_back();
        return names;
    }

private:
    static constexpr double MOST_GROWTH = 1.1;  // on the way to a better level

    Bdds& bdds;
    Large<Vertex>& vertices;
    std::vector<Edge>& roots;
    Budget& budget;
    std::vector<u32> names;                 // by level
    std::vector<std::vector<u32>> members;  // by name: its vertices
    std::vector<u32> parents;               // by vertex: how many edges lead to it
    std::vector<u32> vacant, crossing, table;
    size_t size;

    void sift(u32 name) {
        u32 level = u32(std::find(names.begin(), names.end(), name) - names.begin()), best = level;
        const u32 start = level;
        size_t least = size;
        auto move_to = [&](u32 goal, bool is_trying) {
            while (level != goal && !(is_trying && (size > MOST_GROWTH * double(least) || budget.stopped()))) {
                swap_with_next(level < goal ? level++ : --level);
                if (size < least) least = size, best = level;
            }
        };
        move_to(0, true), move_to(start, false), move_to(u32(names.size()) - 1, true), move_to(best, false);
    }

    // Each vertex keeps its number and its function, so nothing above has to change.
    void swap_with_next(u32 level) {
        const u32 upper = names[level], lower = names[level + 1];
        std::swap(names[level], names[level + 1]);
        budget.work += 20 + 4 * i64(members[upper].size());
        crossing.clear();
        remove_where(members[upper], [&](u32 number) {
            const bool crosses =
                bdds.level_of(vertices[number].low) == lower || bdds.level_of(vertices[number].high) == lower;
            if (crosses) crossing.push_back(number);
            return crosses;
        });
        if (crossing.empty()) return;
        size_t slots = 8;
        while (slots < 2 * members[upper].size() + 3 * crossing.size()) slots *= 2;
        table.assign(slots, 0);
        for (u32 number : members[upper]) *slot_for(vertices[number].low, vertices[number].high) = number;
        for (u32 number : crossing) {
            const Vertex old = vertices[number];
            auto where_lower_is = [&](bool value) {
                return below(upper, bdds.cofactor(old.low, lower, value), bdds.cofactor(old.high, lower, value));
            };
            const Edge low = where_lower_is(false), high = where_lower_is(true);
            vertices[number] = {lower, low, high};
            --parents[old.low >> 1], --parents[old.high >> 1];
        }
        remove_where(members[lower], [&](u32 number) {
            if (parents[number]) return false;
            --parents[vertices[number].low >> 1], --parents[vertices[number].high >> 1];
            return vacant.push_back(number), --size, true;
        });
        budget.work += 45 * i64(crossing.size()) + 5 * i64(members[upper].size() + members[lower].size());
        members[lower].insert(members[lower].end(), crossing.begin(), crossing.end());
    }

    u32* slot_for(Edge low, Edge high) {
        size_t at = hash_of(low, high) & (table.size() - 1);
        while (table[at] && (vertices[table[at]].low != low || vertices[table[at]].high != high))
            at = (at + 1) & (table.size() - 1);
        return &table[at];
    }

    // A new edge, to a vertex of the variable that is moving down.
    Edge below(u32 name, Edge low, Edge high) {
        if (low == high) return ++parents[low >> 1], low;
        const u32 negated = low & 1;
        u32* slot = slot_for(low ^ negated, high ^ negated);
        if (!*slot) {
            if (vacant.empty()) vacant.push_back(u32(vertices.size())), vertices.emplace_back(), parents.push_back(0);
            *slot = vacant.back();
            vacant.pop_back();
            vertices[*slot] = {name, low ^ negated, high ^ negated};
            members[name].push_back(*slot);
            ++parents[low >> 1], ++parents[high >> 1], ++size;
        }
        return ++parents[*slot], 2 * *slot + negated;
    }

    void write_back() {
        Large<Vertex> sorted{vertices[0]};
        std::vector<u32> numbers(vertices.size(), 0);
        auto renumbered = [&](Edge edge) { return 2 * numbers[edge >> 1] + (edge & 1); };
        for (u32 level = u32(names.size()); level-- > 0;)
            for (u32 number : members[names[level]]) {
                numbers[number] = u32(sorted.size());
                sorted.push_back({level, renumbered(vertices[number].low), renumbered(vertices[number].high)});
            }
        for (Edge& root : roots) root = renumbered(root);
        vertices.swap(sorted);
        bdds.index();
    }
};

}  // namespace diagrams
