// Counts a small component with its variables and clauses in a few machine words. It learns nothing. Each level of
// its recursion assigns a variable, so the depth is at most 127.
//
// It propagates on bit sets, and not with the SAT core, because that pays: where models are many it counts about three
// times as fast as the general search, and where they are few no slower (tests/benchmarks/test_propagators.py).
#pragma once
#include "bitset.h"
#include "cache.h"
#include "numbers.h"

namespace exact {

struct SmallCaches {
    Cache& main;
    Cache near{1000000, 0};  // for the smallest parts, which are cheaper to count than to fetch from main memory
};

// What the counters of all sizes have in common.
struct SmallShared {
    SmallCaches* caches = nullptr;  // with none, keys do not matter, and no count depends on an earlier one
    i64 work = 0, branches = 0, conflicts = 0;
};

template <class Number, u32 VARIABLE_WORDS, u32 CLAUSE_WORDS>
class SmallCounter {
    using Variables = Bitset<VARIABLE_WORDS>;
    using Clauses = Bitset<CLAUSE_WORDS>;  // other than the pairs

public:
    explicit SmallCounter(SmallShared& shared) : shared(shared), work(shared.work) {
        float need = need_by_size[1] = 1;
        for (u32 size = 2; size < Variables::CAPACITY; ++size, need = std::max(need * SLACK, 1e-6f))
            need_by_size[size] = need;
    }

    // Starts a new formula. It must have fewer variables than the capacity.
    void clear() {
        all = shown = weighted = {};
        all_clauses = {};
        variable_count = clause_count = 0;
        // Where dead ends are common, both branches should propagate much. Elsewhere the aim is to cut the graph.
        sum_weight = shared.conflicts * 10 > shared.branches ? 0.03f : 3.0f;
    }

    // Variables are numbered from 0. The weights are when true, when false and their sum; or null. A part's key is the
    // XOR of those of its variables and clauses, so a pair must be in every formula that has its two variables.
    void add_variable(bool is_shown, const Number* three_weights, Key key = {}) {
        const u32 place = variable_count++;
        vertices[place] = {{}, {}, key};
        literals[2 * place] = literals[2 * place + 1] = {};
        all.add(place);
        if (is_shown) shown.add(place);
        if ((weights[place] = three_weights)) weighted.add(place);
    }

    void add_pair(Literal a, Literal b) {
        (b & 1 ? literals[a ^ 1].implies_false : literals[a ^ 1].implies_true).add(variable_of(b));
        (a & 1 ? literals[b ^ 1].implies_false : literals[b ^ 1].implies_true).add(variable_of(a));
        vertices[variable_of(a)].neighbours.add(variable_of(b));
        vertices[variable_of(b)].neighbours.add(variable_of(a));
    }

    // `add_member` then gives it at least one literal. False if there is no room.
    bool add_clause(Key key = {}) {
        if (clause_count == Clauses::CAPACITY) return false;
        clauses[clause_count] = {{}, {}, key};
        all_clauses.add(clause_count++);
        return true;
    }

    void add_member(Literal literal) {
        const u32 clause = clause_count - 1;
        clauses[clause].variables.add(variable_of(literal));
        clauses[clause].negated.words[variable_of(literal) / 64] |= u64(literal & 1) << variable_of(literal) % 64;
        literals[literal].satisfies.add(clause);
        vertices[variable_of(literal)].clauses.add(clause);
    }

    // False if the work ran out. What was finished by then is in the cache.
    bool count(bool is_connected, i64 allowed_work, Number& total) {
        work_limit = work + allowed_work;
        total = is_connected ? count_part(all, all_clauses) : count_branch(all, all_clauses, {}, {});
        return work <= work_limit;
    }

private:
    struct Vertex {
        Variables neighbours;  // by binary clauses
        Clauses clauses;
        Key key;
    };
    struct LiteralRow {
        Variables implies_true, implies_false;
        Clauses satisfies;
    };
    struct ClauseRow {
        Variables variables, negated;
        Key key;
    };
    struct Part {
        Variables variables;
        Clauses clauses;
        Key key;
    };

    static constexpr i64 STEP_WORK = 2 + (VARIABLE_WORDS + CLAUSE_WORDS) / 4;
    static constexpr float SLACK = 0.22f;

    SmallShared& shared;
    i64& work;
    Vertex vertices[Variables::CAPACITY];
    LiteralRow literals[2 * Variables::CAPACITY];
    ClauseRow clauses[Clauses::CAPACITY];
    const Number* weights[Variables::CAPACITY];
    float needs[2][Variables::CAPACITY], need_by_size[Variables::CAPACITY];
    Part parts[Variables::CAPACITY * 2];  // a stack: one for each level, and disjoint ones that wait
    u32 variable_count = 0, clause_count = 0, part_count = 0;
    Variables all, shown, weighted;
    Clauses all_clauses;
    i64 work_limit = 0;
    float sum_weight = 0;

    Cache* cache_for(const Part& part) const {
        if (!shared.caches) return nullptr;
        return part.variables.size() <= 16 ? &shared.caches->near : &shared.caches->main;
    }

    // Make these true and those false, with all that follows. False at a conflict.
    bool propagate(Variables& free, Clauses& open, Variables& trues, Variables& falses) {
        const Variables scope = free;
        Clauses touched;
        while (true) {
            while (Variables fresh = (trues | falses) & free) {
                if (trues & falses) return false;
                free -= fresh;
                Variables more_trues, more_falses;
                Clauses satisfied;
                fresh.for_each([&, falses](u32 variable) {
                    const LiteralRow& row = literals[2 * variable + falses.has(variable)];
                    more_trues |= row.implies_true;
                    more_falses |= row.implies_false;
                    satisfied |= row.satisfies;
                    touched |= vertices[variable].clauses;
                });
                trues |= more_trues & scope;
                falses |= more_falses & scope;
                open -= satisfied;
                work += 15 + STEP_WORK * fresh.size();
            }
            if (trues & falses) return false;
            bool emptied = false;
            (touched & open).for_each([&](u32 clause) {
                Variables left = clauses[clause].variables & free;
                work += STEP_WORK;
                if (left.size() > 1) return;
                emptied |= !left;
                trues |= left - clauses[clause].negated;
                falses |= left & clauses[clause].negated;
            });
            if (emptied) return false;
            if (!((trues | falses) & free)) return true;
            touched = {};
        }
    }

    // The part that holds this variable, by breadth-first search.
    Part part_around(u32 start, const Variables& free, const Clauses& open) {
        Part part{Variables::of(start), {}, {0, 0}};
        Key key{0, 0};
        for (Variables frontier = part.variables; frontier;) {
            Variables reached;
            Clauses met;
            frontier.for_each([&](u32 variable) {
                reached |= vertices[variable].neighbours;
                met |= vertices[variable].clauses;
                key.first ^= vertices[variable].key.first, key.second ^= vertices[variable].key.second;
            });
            met = (met & open) - part.clauses;
            part.clauses |= met;
            met.for_each([&](u32 clause) {
                reached |= clauses[clause].variables;
                key.first ^= clauses[clause].key.first, key.second ^= clauses[clause].key.second;
            });
            frontier = (reached & free) - part.variables;
            part.variables |= frontier;
            work += 15;
        }
        part.key = key;
        work += STEP_WORK * (part.variables.size() + part.clauses.size());
        return part;
    }

    // The literal to try first, by the rule of Branching::by_pressure. Hidden variables that occur in one sign only
    // are added to `trues` or `falses`.
    Literal choose(const Variables& free, const Clauses& open, Variables& trues, Variables& falses) {
        free.for_each([&](u32 variable) {
            for (u32 sign = 0; sign < 2; ++sign) {
                const LiteralRow& row = literals[2 * variable + 1 - sign];
                needs[sign][variable] = float(((row.implies_true | row.implies_false) & free).size());
            }
        });
        open.for_each([&](u32 clause) {
            Variables left = clauses[clause].variables & free;
            u32 size = left.size();
            float need = need_by_size[size];
            left.for_each([&](u32 variable) { needs[clauses[clause].negated.has(variable)][variable] += need; });
            work += 8 + size;
        });
        Variables candidates = free & shown ? free & shown : free;
        (free - shown).for_each([&](u32 variable) {
            if (needs[1][variable] == 0) trues.add(variable);
            else if (needs[0][variable] == 0) falses.add(variable);
        });
        u32 chosen = 0;
        float highest = -1;
        candidates.for_each([&](u32 variable) {
            float positive = needs[0][variable], negative = needs[1][variable];
            float score = positive * negative + sum_weight * (positive + negative);
            chosen = score > highest ? variable : chosen;
            highest = std::max(highest, score);
        });
        work += 40 + 2 * STEP_WORK * free.size();
        return 2 * chosen + (needs[1][chosen] > needs[0][chosen]);
    }

    Number count_part(const Variables& free, const Clauses& open) {
        Variables trues, falses;
        Literal literal = choose(free, open, trues, falses);
        if (trues | falses) return count_branch(free, open, trues, falses);
        Variables chosen = Variables::of(variable_of(literal));
        (literal & 1 ? falses : trues) = chosen;
        Number total = count_branch(free, open, trues, falses);
        if (work > work_limit || !(total.is_zero() || shown & chosen)) return total;
        total.add(count_branch(free, open, falses, trues));
        return total;
    }

    Number count_branch(Variables free, Clauses open, Variables trues, Variables falses) {
        Number product;
        ++shared.branches;
        if (!propagate(free, open, trues, falses)) return ++shared.conflicts, product;
        product.set(1);
        Variables loose;
        u32 first = part_count, doublings = 0;
        while (free) {
            u32 start = free.lowest();
            if (!(vertices[start].neighbours & free) && !(vertices[start].clauses & open)) {
                if (weighted.has(start)) loose.add(start);
                else doublings += shown.has(start);
                free -= Variables::of(start);
                work += 8;
                continue;
            }
            const Part& part = parts[part_count++] = part_around(start, free, open);
            if (Cache* cache = cache_for(part)) cache->prefetch(part.key);
            free -= part.variables;
        }
        product.double_up(doublings);
        for (u32 at = first; at < part_count && !product.is_zero() && work <= work_limit; ++at) {
            const Part& part = parts[at];
            Number count;
            Cache* cache = cache_for(part);
            if (!cache || !cache->find(part.key, count, work)) {
                i64 before = work;
                count = count_part(part.variables, part.clauses);
                if (cache && work <= work_limit) cache->store(part.key, count, work - before, work);
            }
            product.multiply(count);
        }
        part_count = first;
        work += 30;
        if (!weighted || product.is_zero()) return product;
        // Last and by themselves, so that a circuit has no node for a dead end, and shares those of equal literals.
        Number own;
        own.set(1);
        ((trues | falses | loose) & weighted).for_each([&](u32 variable) {
            work += own.multiply(weights[variable][loose.has(variable) ? 2 : falses.has(variable)]);
        });
        product.multiply(own);
        return product;
    }
};

}  // namespace exact
