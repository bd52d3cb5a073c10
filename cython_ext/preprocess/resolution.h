/* Subsumption, strengthening, blocked clauses and bounded variable elimination, on occurrence lists.
 *
 * Resolving a variable away quantifies it existentially. That keeps the count if the variable is not counted, and it
 * keeps the other DEFINED variables defined.
 */
#pragma once
#include "gates.h"

namespace preprocess {

class Resolution {
   public:
    Resolution(Problem& given, Budget& work)
        : problem(given), clauses(given.clauses), budget(work), finder(given, work), lists(given.occurrences()),
          marks(2 * given.variables + 2, 0), touched(given.variables + 1, 0), dead(clauses.size(), 0) {
        for (int index = 0; index < length(clauses); index++) {
            signatures.push_back(signature(clauses[index]));
            fresh.push_back(index);
        }
        budget.work += 25 * problem.size() + 60 * int64_t(problem.variables);
    }

    /* Removes the gates that nothing reads. It comes first, since every other step blurs gates. An output may even be
     * SHOWN, if its inputs are counted; so no variable may be DEFINED yet. */
    void prune() {
        fresh.clear();
        most_role = SHOWN;
        eliminate_all([this](Variable variable) {
            return resolve_all(variable, 0, 0) && (problem.roles[variable] == HIDDEN || has_counted_gate(variable));
        });
        problem.drop(dead);
    }

    /* A variable goes if that adds at most `growth` clauses; with a negative growth none does. */
    void run(int growth) {
        subsume();
        if (growth >= 0) eliminate_all([&](Variable variable) { return resolve_within(variable, growth); });
        problem.drop(dead);
    }

   private:
    static constexpr int64_t MOST_PAIRS = 4000;
    static constexpr int LONGEST_RESOLVENT = 24, LONGEST_LIST = 2000;

    Problem& problem;
    std::vector<Literals>& clauses;
    Budget& budget;
    GateFinder finder;
    std::vector<std::vector<int>> lists;  // they may still hold dead clauses
    std::vector<uint8_t> marks, touched, dead;
    std::vector<uint64_t> signatures;
    std::vector<int> fresh;  // clauses that have yet to be tried for subsuming others
    std::vector<int> waiting, both;
    Literals resolvents;           // end to end, each closed by a 0
    Role most_role = DEFINED;  // that may be eliminated

    static uint64_t signature(const Literals& clause) {
        uint64_t bits = 0;
        for (Literal lit : clause) bits |= uint64_t(1) << (variable_of(lit) & 63);
        return bits;
    }

    void set_marks(int index, uint8_t value) {
        for (Literal lit : clauses[index]) marks[lit] = value;
        budget.work += length(clauses[index]);
    }

    std::vector<int>& alive(Literal lit) {
        std::vector<int>& list = lists[lit];
        budget.work += 5 + 2 * length(list);
        list.erase(std::remove_if(list.begin(), list.end(), [this](int index) { return dead[index]; }), list.end());
        return list;
    }

    void touch(Variable variable) {
        if (touched[variable] || problem.roles[variable] > most_role) return;
        touched[variable] = 1;
        waiting.push_back(variable);
    }

    void kill(int index) {
        dead[index] = 1;
        for (Literal lit : clauses[index]) touch(variable_of(lit));
    }

    void add(Literals clause) {
        for (Literal lit : clause) lists[lit].push_back(length(clauses)), touch(variable_of(lit));
        budget.work += 100 + 15 * length(clause);
        fresh.push_back(length(clauses));
        signatures.push_back(signature(clause));
        dead.push_back(0);
        clauses.push_back(std::move(clause));
    }

    void subsume() {
        while (!fresh.empty() && !budget.spent()) {
            int index = fresh.back();
            fresh.pop_back();
            if (!dead[index] && !clauses[index].empty()) subsume_with(index);
        }
    }

    /* Removes the clauses that contain this one, and shortens those that do but for one sign. */
    void subsume_with(int index) {
        auto load = [this](Literal lit) { return lists[lit].size() + lists[lit ^ 1].size(); };
        auto rarer = [&](Literal a, Literal b) { return load(a) < load(b); };
        const int size = length(clauses[index]);
        const Literal rarest = *std::min_element(clauses[index].begin(), clauses[index].end(), rarer);
        if (size > 1 && load(rarest) > LONGEST_LIST) return;
        budget.work += 50 + 3 * int64_t(load(rarest));
        set_marks(index, 1);
        for (Literal lit : {rarest, rarest ^ 1})
            for (int at = 0, count = length(lists[lit]); at < count; at++) {
                int other = lists[lit][at], same = 0, opposite = 0;
                Literal clash = 0;
                if (signatures[index] & ~signatures[other] || other == index || dead[other]) continue;
                for (Literal member : clauses[other]) {
                    same += marks[member];
                    if (marks[member ^ 1]) opposite++, clash = member;
                }
                budget.work += 15 + 2 * length(clauses[other]);
                if (same + opposite < size || opposite > 1) continue;
                kill(other);
                if (!opposite) continue;
                Literals shorter = clauses[other];
                shorter.erase(std::find(shorter.begin(), shorter.end(), clash));
                add(std::move(shorter));
            }
        set_marks(index, 0);
    }

    /* Is the marked clause implied by a single other one? */
    bool is_subsumed(const Literals& clause) {
        auto is_marked = [this](Literal lit) { return marks[lit] != 0; };
        uint64_t absent = ~signature(clause);
        for (Literal lit : clause) {
            if (length(lists[lit]) > 200) continue;
            budget.work += 5 + 2 * length(lists[lit]);
            for (int other : lists[lit])
                if (!(signatures[other] & absent) && !dead[other] &&
                    std::all_of(clauses[other].begin(), clauses[other].end(), is_marked))
                    return true;
        }
        return false;
    }

    int64_t pairs(Variable variable) { return int64_t(length(alive(2 * variable))) * length(alive(2 * variable + 1)); }

    /* In rounds over the variables whose clauses have changed, the cheapest first. */
    template <class Resolve>
    void eliminate_all(Resolve resolve) {
        for (Variable variable = 1; variable <= problem.variables; variable++) touch(variable);
        std::vector<std::pair<int64_t, int>> round;
        while (!waiting.empty() && !budget.spent()) {
            round.clear();
            for (Variable variable : waiting) round.emplace_back(pairs(variable), variable);
            waiting.clear();
            std::sort(round.begin(), round.end());
            budget.work += 80 * int64_t(round.size());
            for (size_t at = 0; at < round.size() && !budget.spent(); at++) {
                Variable variable = round[at].second;
                touched[variable] = 0;
                if (pairs(variable) <= MOST_PAIRS && resolve(variable)) replace(variable);
                subsume();
            }
        }
    }

    /* With the marked clause, does this one resolve on the variable to a tautology? */
    bool clashes(int index, Variable variable) {
        budget.work += 8 + 2 * length(clauses[index]);
        for (Literal lit : clauses[index])
            if (marks[lit ^ 1] && variable_of(lit) != variable) return true;
        return false;
    }

    /* A clause whose resolvents on a hidden variable are all tautologies can be repaired by flipping that variable. */
    void drop_blocked(Variable variable) {
        auto harmless = [&](int other) { return dead[other] || clashes(other, variable); };
        for (Literal lit : {2 * variable, 2 * variable + 1})
            for (int index : lists[lit]) {
                set_marks(index, 1);
                if (std::all_of(lists[lit ^ 1].begin(), lists[lit ^ 1].end(), harmless)) kill(index);
                set_marks(index, 0);
            }
    }

    void replace(Variable variable) {
        for (Literal lit : {2 * variable, 2 * variable + 1})
            for (int index : lists[lit]) kill(index);
        problem.roles[variable] = HIDDEN;
        for (auto start = resolvents.begin(); start != resolvents.end();) {
            auto end = std::find(start, resolvents.end(), FALSE_LITERAL);
            Literals clause(start, end);
            start = end + 1;
            for (Literal lit : clause) marks[lit] = 1;
            bool needed = !is_subsumed(clause);
            for (Literal lit : clause) marks[lit] = 0;
            if (needed) add(std::move(clause));
        }
    }

    /* Among the clauses that `resolve_all` has just gathered. */
    bool has_counted_gate(Variable variable) {
        auto counted = [this](Literal lit) { return problem.counted(variable_of(lit)); };
        auto all_counted = [&](int at) { return std::all_of(clauses[at].begin(), clauses[at].end(), counted); };
        return finder.find(variable, both) && std::all_of(finder.gate.begin(), finder.gate.end(), all_counted);
    }

    bool resolve_within(Variable variable, int growth) {
        // A hidden variable is worth more: each one left makes the count a projected one.
        int worth = problem.roles[variable] == HIDDEN ? 2 : 1, literals = 4 + 4 * growth;
        if (worth == 2) drop_blocked(variable);
        for (Literal lit : {2 * variable, 2 * variable + 1})
            for (int index : alive(lit)) literals += length(clauses[index]);
        int count = length(lists[2 * variable]) + length(lists[2 * variable + 1]);
        return resolve_all(variable, count + worth * growth, worth * literals);
    }

    /* Fills `resolvents`, unless they are too many or too long. Given a gate, those of two other clauses follow. */
    bool resolve_all(Variable variable, int clauses_left, int literals_left) {
        both = lists[2 * variable];
        both.insert(both.end(), lists[2 * variable + 1].begin(), lists[2 * variable + 1].end());
        bool gated = clauses_left && finder.find(variable, both);
        auto in_gate = [this](int index) { return std::count(finder.gate.begin(), finder.gate.end(), index) > 0; };
        resolvents.clear();
        for (int first : lists[2 * variable]) {
            bool paired_with_all = !gated || in_gate(first);
            set_marks(first, 1);
            for (int second : lists[2 * variable + 1]) {
                budget.work += 4;
                if (!(paired_with_all || in_gate(second)) || clashes(second, variable)) continue;
                int start = length(resolvents);
                for (Literal lit : clauses[first])
                    if (variable_of(lit) != variable) resolvents.push_back(lit);
                for (Literal lit : clauses[second])
                    if (variable_of(lit) != variable && !marks[lit]) resolvents.push_back(lit);
                int size = length(resolvents) - start;
                resolvents.push_back(0);
                budget.work += 10 + 4 * size;
                literals_left -= size;
                int longest = std::max({LONGEST_RESOLVENT, length(clauses[first]), length(clauses[second])});
                if (size > longest) literals_left = -1;
                if (--clauses_left < 0 || literals_left < 0) break;
            }
            set_marks(first, 0);
            if (clauses_left < 0 || literals_left < 0) return false;
        }
        return true;
    }
};

inline void prune(Problem& problem, Budget& budget) { Resolution(problem, budget).prune(); }

inline void resolve(Problem& problem, int growth, Budget& budget) { Resolution(problem, budget).run(growth); }

}  // namespace preprocess
