// Where forward checking branches. A clause is like a variable of a constraint problem, whose values are its open
// literals. A literal's score grows with the short clauses that it would shorten. Among the shortest clauses, the
// choice is the one whose literals have the highest geometric mean of scores, so that all of its branches end soon.
// Where no clause is short, or scores would not pay, the choice is the clause with the most conflicts for its size.
#pragma once
#include <cmath>
#include <utility>

#include "clause_planes.h"

namespace exact {

struct Choice {
    Literal literal = FALSE_LITERAL;
    u32 ways = 0;  // the open literals of its clause; none if all clauses are satisfied
};

class ClauseChoice {
public:
    ClauseChoice(const ClausePlanes& planes, u32 literal_bound)
        : planes(planes),
          sizes(planes.groups.size()),
          listed(LONGEST * LANES * sizes.size() + literal_bound),
          distinct(literal_bound),
          scores(literal_bound),
          stamps(literal_bound),
          conflicts(LANES * sizes.size(), 1) {}

    void blame(size_t group, const Lanes& failed) { ++conflicts[group * LANES + failed.lowest()]; }

    // Every clause of the state is satisfied or has two open literals. Unless it `is_choosy`, it scores nothing.
    Choice choose(const Lanes* state, bool is_choosy) {
        Lanes any_open;
        for (size_t at = 0; at < sizes.size(); ++at) {
            const Lanes open = ~state[planes.groups[at].satisfied];
            sizes[at] = planes.at_most<LONGEST>(state, planes.groups[at]);
            for (Lanes& clauses : sizes[at]) clauses &= open;
            any_open |= open;
        }
        if (!any_open) return {};
        const u32 longest = is_choosy ? list_candidates(state) : 0;
        if (!longest || ends[longest] == listed.data()) return by_conflicts(state);
        score_candidates(state, ends[longest]);

        const Literal* clause = nullptr;
        Choice choice;
        float best = 0;
        for (u32 size = 2; size <= longest; ++size)
            if (auto [first, merit] = best_of_size(size); merit > best)
                best = merit, clause = first, choice.ways = size;
        // The literal is false in the later branches, so it is the one whose negation does most.
        best = 0;
        for (const Literal* at = clause; at < clause + choice.ways; ++at)
            if (const float gain = score_of(state, *at ^ 1); gain > best) best = gain, choice.literal = *at;
        return choice;
    }

private:
    static constexpr u32 LONGEST = 4;  // of a short clause, in open literals
    static constexpr int ENOUGH = 12;  // literals of candidates
    static constexpr float DRIFT = 0.5f;

    const ClausePlanes& planes;
    std::vector<std::array<Lanes, LONGEST + 1>> sizes;  // by group: the open clauses with at most so many literals
    Literals listed, distinct;                          // the open literals of the candidates, by size; each once
    Literal* ends[LONGEST + 1] = {};                    // in `listed`, by size
    std::vector<float> scores;                          // by literal, from the last node that scored it
    std::vector<u64> stamps;
    u64 stamp = 0;
    std::vector<u64> conflicts;  // by group and lane

    // Gives their largest size.
    u32 list_candidates(const Lanes* state) {
        Literal* last = ends[1] = listed.data();
        u32 size = 1;
        while (size < LONGEST && last - ends[1] < ENOUGH) {
            ++size;
            for (size_t at = 0; at < sizes.size(); ++at)
                (sizes[at][size] & ~sizes[at][size - 1]).each([&](u32 lane) {
                    last = planes.list_open(state, planes.groups[at], lane, last);
                });
            ends[size] = last;
        }
        if (ends[2] - ends[1] > ENOUGH) drop_worse_pairs();
        return size;
    }

    // Scoring is most of a node's cost, and old scores are a fair guess. They drift upwards, so none stays out for
    // good.
    void drop_worse_pairs() {
        float sum = 0;
        for (Literal* at = ends[1]; at < ends[2]; at += 2) sum += scores[at[0]] * scores[at[1]];
        const float mean = 2 * sum / float(ends[2] - ends[1]);
        Literal* kept = ends[1];
        for (Literal* at = ends[1]; at < ends[2]; at += 2) {
            const Literal one = at[0], other = at[1];
            kept[0] = one, kept[1] = other, kept += 2 * (scores[one] * scores[other] >= mean);
            scores[one] += DRIFT, scores[other] += DRIFT;
        }
        ends[2] = std::max(kept, ends[1] + 2);
    }

    void score_candidates(const Lanes* state, const Literal* last) {
        Literal* fresh = distinct.data();
        const u64 now = ++stamp;
        for (const Literal* at = ends[1]; at < last; ++at)
            *fresh = *at, fresh += std::exchange(stamps[*at], now) != now;
        for (const Literal* at = distinct.data(); at < fresh; ++at) scores[*at] = score_of(state, *at);
    }

    // A shortened clause of 2, 3 or 4 open literals adds 4, 2 or 1.
    float score_of(const Lanes* state, Literal literal) const {
        int score = 1;
        const auto* its = sizes.data();
        for (const ClausePlanes::Group& group : planes.groups) {
            const Lanes hit = planes.shortened(state, group, literal);
            const Lanes two = hit & (*its)[2], three = hit & (*its)[3], four = hit & (*its)[4];
            for (u32 word = 0; word < group.words; ++word)
                score += 2 * satcount_popcount(two.words[word]) + satcount_popcount(three.words[word]) +
                         satcount_popcount(four.words[word]);
            ++its;
        }
        return float(score);
    }

    // Its first literal, and its mean score for each bit of choice.
    std::pair<const Literal*, float> best_of_size(u32 size) const {
        const Literal* best = nullptr;
        float most = 0;
        for (const Literal* at = ends[size - 1]; at < ends[size]; at += size) {
            float product = scores[at[0]] * scores[at[1]];
            for (u32 value = 2; value < size; ++value) product *= scores[at[value]];
            best = product > most ? at : best, most = std::max(most, product);
        }
        return {best, size == 2   ? std::sqrt(most)
                      : size == 3 ? 0.63f * std::cbrt(most)
                                  : std::sqrt(std::sqrt(most)) / 2};
    }

    // Boussemart's dom/wdeg. If there are short clauses, it looks only at those.
    Choice by_conflicts(const Lanes* state) {
        u32 best = 0, ways = 0;
        float most = 0;
        auto consider = [&](size_t at, u32 lane, u32 size) {
            const float merit = float(conflicts[at * LANES + lane]) / float(size);
            if (merit > most) most = merit, best = u32(at) * LANES + lane, ways = size;
        };
        for (u32 size = 2; size <= LONGEST; ++size)
            for (size_t at = 0; at < sizes.size(); ++at)
                (sizes[at][size] & ~sizes[at][size - 1]).each([&](u32 lane) { consider(at, lane, size); });
        const bool has_short = ways;
        for (size_t at = 0; at < sizes.size() && !has_short; ++at)
            (~state[planes.groups[at].satisfied]).each([&](u32 lane) {
                consider(at, lane,
                         u32(planes.list_open(state, planes.groups[at], lane, listed.data()) - listed.data()));
            });
        planes.list_open(state, planes.groups[best / LANES], best % LANES, listed.data());
        return {listed[0], ways};
    }
};

}  // namespace exact
