/* Finds the many-valued variables of a formula.
 *
 * A group is a list of cubes over the same Boolean variables, such that every model agrees with exactly one cube. Unit
 * propagation is the only judge of that, so it does not matter which encoding says "at most one". An encoding's
 * auxiliary variables join the group, because each of its values implies theirs.
 */
#pragma once
#include <queue>
#include <tuple>

#include "exclusions.h"

namespace factor_graph {

constexpr int MOST_VALUES = 256;  // so that a value fits a byte

using Group = std::vector<Lits>;

/* By literal, the sets that hold it. */
inline std::vector<std::vector<int>> occurrences(const std::vector<Lits>& sets, int variables) {
    std::vector<std::vector<int>> lists(2 * size_t(variables) + 2);
    for (int index = 0; index < length(sets); index++)
        for (int lit : sets[index]) lists[lit].push_back(index);
    return lists;
}

/* Unit propagation that looks only near its assumptions: what it finds is implied, but it may not find everything. */
class Prober {
   public:
    const std::vector<Lits>& clauses;
    std::vector<std::vector<int>> lists;
    std::vector<uint8_t> holds;  // by literal
    Lits trail;

    Prober(const Problem& problem, Budget& work)
        : clauses(problem.clauses), lists(occurrences(clauses, problem.variables)), holds(lists.size(), 0),
          budget(work), falsified(clauses.size(), 0), only_in_pairs(lists.size(), 1) {
        for (const Lits& clause : clauses)
            for (int lit : clause) only_in_pairs[lit] &= length(clause) == 2;
    }

    /* Forgets the last probe. False on a conflict. Past the assumptions, it visits at most `reach` clauses for the
     * literals that are only in binary clauses, as most auxiliaries are, and as many for the others. */
    bool probe(const Lits& assumed, int64_t reach) {
        for (int lit : followed)
            for (int index : lists[lit ^ 1]) falsified[index]--;
        for (int lit : trail) holds[lit] = 0;
        followed.clear();
        trail.clear();
        bool consistent = true;
        int64_t reaches[2] = {reach, reach};
        for (int lit : assumed) consistent &= assign(lit);
        for (size_t head = 0; head < trail.size() && consistent; head++) {
            const std::vector<int>& list = lists[trail[head] ^ 1];
            if (head >= assumed.size()) {
                int64_t& left = reaches[only_in_pairs[trail[head] ^ 1]];
                if (length(list) > left) continue;
                left -= length(list);
            }
            followed.push_back(trail[head]);
            budget.work += 10 + 12 * length(list);
            for (int index : list)
                if (++falsified[index] >= length(clauses[index]) - 1) consistent &= assign_last(clauses[index]);
        }
        return consistent;
    }

   private:
    Budget& budget;
    std::vector<int> falsified;  // by clause: its literals whose negations were followed
    std::vector<uint8_t> only_in_pairs;
    Lits followed;

    bool assign(int lit) {
        if (!holds[lit] && !holds[lit ^ 1]) holds[lit] = 1, trail.push_back(lit);
        return holds[lit];
    }

    bool assign_last(const Lits& clause) {
        for (int lit : clause)
            if (!holds[lit ^ 1]) return assign(lit);
        return false;
    }
};

/* Takes the literals that unit clauses imply out of the problem, and adds them to `units`. False on a conflict. */
inline bool propagate_units(Problem& problem, Lits& units, Budget& budget) {
    for (const Lits& clause : problem.clauses) {
        if (clause.empty()) return false;
        if (length(clause) == 1) units.push_back(clause[0]);
    }
    if (units.empty()) return true;
    Prober prober(problem, budget);
    if (!prober.probe(units, INT64_MAX)) return false;
    units = prober.trail;
    auto holds = [&](int lit) { return prober.holds[lit]; };
    remove_where(problem.clauses, [&](const Lits& clause) { return std::any_of(clause.begin(), clause.end(), holds); });
    for (Lits& clause : problem.clauses) remove_where(clause, [&](int lit) { return holds(lit ^ 1); });
    return true;
}

/* The problem has no unit clause. */
class GroupFinder {
   public:
    GroupFinder(const Problem& problem, Budget& work)
        : budget(work), prober(problem, work), excluded(problem, work), claimed(problem.variables + 1, 0),
          tally(prober.lists.size(), 0) {}

    /* No two groups share a variable. */
    std::vector<Group> find() {
        for (const Lits& members : disjoint(glued(exactly_ones()))) claim(members);
        for (const Lits& members : chosen) add_group(members, false);
        for (int lit = 2; lit < length(excluded) && !budget.spent(); lit++)
            if (Lits members = clique_around(lit); length(members) > 2) add_group(claim(members), true);
        for (int lit = 2; lit < length(excluded) && !budget.spent(); lit++)
            for (int other : excluded[lit])
                if (!claimed[lit >> 1] && !claimed[other >> 1] && excluded.has(lit ^ 1, other ^ 1))
                    add_group(claim({lit, other}), false);
        return std::move(groups);
    }

   private:
    Budget& budget;
    Prober prober;
    Exclusions excluded;
    std::vector<uint8_t> claimed;
    std::vector<int> tally;  // by literal; 0 between calls
    std::vector<Lits> chosen;
    std::vector<Group> groups;

    /* Enough for the usual encodings of a group of this size, which take a few clauses for each member. */
    static int64_t reach_for(int members) { return 60 + 24 * members; }

    const Lits& claim(const Lits& members) {
        for (int lit : members) claimed[lit >> 1] = 1;
        return members;
    }

    /* The clauses in which each literal implies that the others are false. */
    std::vector<Lits> exactly_ones() {
        const std::vector<Lits>& clauses = prober.clauses;
        std::vector<uint8_t> possible;
        for (const Lits& clause : clauses) {
            auto implies_some = [&](int lit) { return !excluded[lit].empty(); };
            bool fits = length(clause) > 2 && length(clause) <= MOST_VALUES;
            possible.push_back(fits && std::all_of(clause.begin(), clause.end(), implies_some));
        }
        for (int lit = 2; lit < length(excluded); lit++) {
            int longest = 0;
            for (int index : prober.lists[lit])
                if (possible[index]) longest = std::max(longest, length(clauses[index]));
            if (!longest) continue;
            bool affordable = !budget.spent();
            if (affordable && !prober.probe({lit}, reach_for(longest) + 8 * length(excluded[lit]))) continue;
            auto settled = [&](int other) { return other == lit || prober.holds[other ^ 1]; };
            for (int index : prober.lists[lit])
                if (possible[index])
                    possible[index] = affordable && std::all_of(clauses[index].begin(), clauses[index].end(), settled);
        }
        std::vector<Lits> found;
        for (int index = 0; index < length(clauses); index++)
            if (possible[index]) found.push_back(clauses[index]);
        return found;
    }

    /* Exactly one of x and A, and exactly one of -x and B, make exactly one of A and B. Commanders and ladders are
     * trees of such pieces. */
    std::vector<Lits> glued(const std::vector<Lits>& pieces) {
        std::vector<std::vector<int>> lists = occurrences(pieces, length(claimed));
        std::vector<uint8_t> used(pieces.size(), 0);
        std::vector<int> whole_of(claimed.size(), -1);
        std::vector<Lits> wholes;
        for (int first = 0; first < length(pieces); first++) {
            if (used[first]) continue;
            Lits members, open;
            auto take = [&](int piece, int pivot) {
                used[piece] = 1;
                for (int lit : pieces[piece])
                    if (lit != pivot) open.push_back(lit), whole_of[lit >> 1] = first;
            };
            for (take(first, 0); !open.empty();) {
                int lit = open.back(), next = length(lists[lit ^ 1]) == 1 ? lists[lit ^ 1][0] : first;
                open.pop_back();
                auto is_new = [&](int other) { return other == (lit ^ 1) || whole_of[other >> 1] != first; };
                bool fits = length(members) + length(open) + length(pieces[next]) - 1 <= MOST_VALUES;
                if (!used[next] && fits && std::all_of(pieces[next].begin(), pieces[next].end(), is_new))
                    take(next, lit ^ 1);
                else
                    members.push_back(lit);
            }
            wholes.push_back(std::move(members));
        }
        return wholes;
    }

    /* Sets that share no variable. The next is the one that most overlaps those already ruled out: of a Latin square's
     * cells, rows and columns, that keeps to one kind, in whatever order they come. */
    const std::vector<Lits>& disjoint(const std::vector<Lits>& sets) {
        std::vector<std::vector<int>> lists = occurrences(sets, length(claimed));
        std::vector<int> overlaps(sets.size(), 0);
        std::vector<uint8_t> closed(sets.size(), 0);
        std::priority_queue<std::tuple<int, int, int>> queue;
        auto each_neighbour = [&](int index, auto visit) {
            for (int member : sets[index])
                for (int lit : {member, member ^ 1}) {
                    budget.work += 5 + 20 * length(lists[lit]);
                    for (int other : lists[lit])
                        if (!closed[other]) visit(other);
                }
        };
        auto offer = [&](int index) { queue.emplace(overlaps[index]++, length(sets[index]), -index); };
        for (int index = 0; index < length(sets); index++) offer(index);
        while (!queue.empty() && !budget.spent()) {
            int index = -std::get<2>(queue.top());
            queue.pop();
            if (closed[index]) continue;
            closed[index] = 1;
            chosen.push_back(sets[index]);
            std::vector<int> ruled_out;
            each_neighbour(index, [&](int other) { closed[other] = 1, ruled_out.push_back(other); });
            for (int other : ruled_out) each_neighbour(other, offer);
        }
        return chosen;
    }

    /* Unclaimed literals that exclude each other in pairs. */
    Lits clique_around(int seed) {
        if (claimed[seed >> 1] || length(excluded[seed]) < 2) return {};
        Lits candidates = excluded[seed];
        remove_where(candidates, [&](int lit) { return claimed[lit >> 1]; });
        return excluded.grown({seed}, candidates, MOST_VALUES - 1);
    }

    /* One value for each member, and maybe one for none. Values that propagation refutes are left out. */
    void add_group(const Lits& members, bool or_none) {
        Group group;
        std::vector<Lits> implied;
        for (int value = 0; value < length(members) + or_none; value++) {
            Lits cube = members;
            for (int at = 0; at < length(cube); at++) cube[at] ^= at != value;
            if (!prober.probe(cube, budget.spent() ? 0 : reach_for(length(members)))) continue;
            group.push_back(std::move(cube));
            implied.emplace_back();
            for (int lit : prober.trail)
                if (!claimed[lit >> 1]) implied.back().push_back(lit), tally[lit & ~1]++;
        }
        for (int value = 0; value < length(group); value++)
            for (int lit : implied[value])
                if (tally[lit & ~1] == length(group)) group[value].push_back(lit), claimed[lit >> 1] = 1;
        for (const Lits& lits : implied)
            for (int lit : lits) tally[lit & ~1] = 0;
        groups.push_back(std::move(group));
    }
};

}  // namespace factor_graph
