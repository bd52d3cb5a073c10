/* Finds a gate for a variable among its clauses.
 *
 * Clauses define x when, with x struck out, they contradict each other: then no assignment of the other variables
 * allows both of its values. That one test covers AND, OR, XOR, if-then-else and irregular gates, in any signs.
 */
#pragma once
#include "problem.h"

namespace preprocess {

class GateFinder {
   public:
    std::vector<int> gate;  // the clauses of the gate that was last found

    GateFinder(const Problem& problem, Budget& work)
        : clauses(problem.clauses), budget(work), tally(2 * problem.variables + 2, 0),
          bit_of(problem.variables + 1, 0) {}

    /* The candidates are clauses that contain the variable. */
    bool find(Variable output, const std::vector<int>& candidates) {
        return find_conjunction(output, candidates) || find_irregular(output, candidates);
    }

    /* Is the gate that was last found an XOR, which could as well define any of its other variables? */
    bool is_parity() const {
        int width = length(clauses[gate[0]]);
        auto as_wide = [&](int index) { return length(clauses[index]) == width; };
        return width < 8 && length(gate) == 1 << (width - 1) && width == satcount_popcount(proof.variables) + 1 &&
               std::all_of(gate.begin(), gate.end(), as_wide);
    }

    /* Does the gate that was last found allow every value of its inputs? One pieced together from the gates that read
     * the variable does not. */
    bool is_total(Variable output) const {
        for (uint64_t firsts = proof.clauses; firsts; firsts &= firsts - 1)
            for (uint64_t seconds = firsts & (firsts - 1); seconds; seconds &= seconds - 1) {
                int first = satcount_lowest_bit(firsts), second = satcount_lowest_bit(seconds);
                const Masks &a = masks[first], &b = masks[second];
                if ((a.positive & b.negative) | (a.negative & b.positive)) continue;
                if (has(kept[first], 2 * output) != has(kept[second], 2 * output)) return false;
            }
        return true;
    }

   private:
    static constexpr int MOST_STEPS = 300;
    static constexpr int WIDEST_IRREGULAR = 65;  // the output, and an input for each bit of a mask
    struct Masks {
        uint64_t positive, negative;
    };
    struct Proof {
        uint64_t clauses, variables;
    };

    const std::vector<Literals>& clauses;
    Budget& budget;
    std::vector<int> tally, bit_of, kept, numbered;  // the first two are 0 between calls
    std::vector<Masks> masks;
    Proof proof = {0, 0};
    int steps = 0;

    bool has(int index, Literal lit) const { return std::count(clauses[index].begin(), clauses[index].end(), lit) > 0; }

    /* One clause, of any length, whose other literals are each denied by a binary clause. */
    bool find_conjunction(Variable output, const std::vector<int>& candidates) {
        auto partner = [&](int index) { return clauses[index][variable_of(clauses[index][0]) == output]; };
        for (int index : candidates)
            if (length(clauses[index]) == 2) tally[partner(index)] = index + 1;
        gate.clear();
        proof = {0, 0};
        for (int index : candidates) {
            const Literals& clause = clauses[index];
            auto denied = [&](Literal lit) { return variable_of(lit) == output || tally[lit ^ 1]; };
            budget.work += 20;
            if (clause.size() > candidates.size() || !std::all_of(clause.begin(), clause.end(), denied)) continue;
            gate.push_back(index);
            for (Literal lit : clause)
                if (variable_of(lit) != output) gate.push_back(tally[lit ^ 1] - 1);
            break;
        }
        for (int index : candidates)
            if (length(clauses[index]) == 2) tally[partner(index)] = 0;
        return !gate.empty();
    }

    bool find_irregular(Variable output, const std::vector<int>& candidates) {
        drop_pure(output, candidates);
        if (kept.empty() || length(kept) > 64) return false;
        masks.clear();
        for (int index : kept) {
            Masks signs = {0, 0};
            for (Literal lit : clauses[index]) {
                Variable variable = variable_of(lit);
                if (variable == output) continue;
                if (!bit_of[variable]) {
                    numbered.push_back(variable);
                    bit_of[variable] = length(numbered);
                }
                (lit & 1 ? signs.negative : signs.positive) |= uint64_t(1) << ((bit_of[variable] - 1) & 63);
            }
            masks.push_back(signs);
        }
        steps = 0;
        bool found = length(numbered) <= 64 && refute(0, 0, proof);
        budget.work += 3 * steps * (length(kept) + 4);
        for (Variable variable : numbered) bit_of[variable] = 0;
        numbered.clear();
        for (uint64_t rest = found ? proof.clauses : 0; rest; rest &= rest - 1)
            gate.push_back(kept[satcount_lowest_bit(rest)]);
        return found;
    }

    /* A clause with a literal whose negation is in no other clause takes no part in a contradiction. */
    void drop_pure(Variable output, const std::vector<int>& candidates) {
        auto add = [&](int index, int change) {
            for (Literal lit : clauses[index]) tally[lit] += change;
            budget.work += 8 + 3 * length(clauses[index]);
        };
        auto is_pure = [&](Literal lit) { return variable_of(lit) != output && !tally[lit ^ 1]; };
        kept = candidates;
        remove_where(kept, [&](int index) { return length(clauses[index]) > WIDEST_IRREGULAR; });
        for (int index : kept) add(index, 1);
        for (size_t before = 0; before != kept.size();) {
            size_t filled = 0;
            before = kept.size();
            for (int index : kept)
                if (std::any_of(clauses[index].begin(), clauses[index].end(), is_pure)) add(index, -1);
                else kept[filled++] = index;
            kept.resize(filled);
            budget.work += 8 * int64_t(before);
        }
        for (int index : kept) add(index, -1);
    }

    /* Backtracking with backjumps, under the variables set true and false. Gives what the refutation used. */
    bool refute(uint64_t ones, uint64_t zeros, Proof& used) {
        if (++steps > MOST_STEPS) return false;
        int shortest = -1, fewest = 65;
        for (int index = 0; index < length(masks); index++) {
            const Masks& clause = masks[index];
            if ((clause.positive & ones) | (clause.negative & zeros)) continue;
            int open = satcount_popcount((clause.positive | clause.negative) & ~(ones | zeros));
            if (!open) {
                used = {uint64_t(1) << index, clause.positive | clause.negative};
                return true;
            }
            if (open < fewest) fewest = open, shortest = index;
        }
        if (shortest < 0) return false;
        uint64_t open = (masks[shortest].positive | masks[shortest].negative) & ~(ones | zeros);
        uint64_t bit = open & (0 - open), one = bit & masks[shortest].positive, zero = bit ^ one;
        if (!refute(ones | one, zeros | zero, used)) return false;
        if (!(used.variables & bit)) return true;
        Proof first = used;
        if (!refute(ones | zero, zeros | one, used)) return false;
        if (used.variables & bit) used = {used.clauses | first.clauses, used.variables | first.variables};
        return true;
    }
};

}  // namespace preprocess
