// Counts a small component with its variables and clauses in a few machine words. It learns nothing. Each level of
// its recursion assigns a variable, so the depth is at most LARGEST_SMALL.
//
// It propagates on bit sets, and not with the SAT core, because that pays: where models are many it counts about three
// times as fast as the general search, and where they are few no slower (tests/benchmarks/test_propagators.py).
#pragma once
#include "numbers.h"
#include "small_formula.h"

namespace exact {

constexpr u32 LARGEST_SMALL = 127;  // variables: the count then fits two words

struct SmallCaches {
    Cache& main;
    Cache near{1000000, 0};  // for the smallest parts, which are cheaper to count than to fetch from main memory
};

// What the counters of all sizes have in common.
struct SmallShared {
    SmallCaches* caches = nullptr;  // with none, keys do not matter, and no count depends on an earlier one
    const std::vector<float>* priorities = nullptr;  // by variable of the whole formula, if it follows any
    i64 work = 0, branches = 0, conflicts = 0;
};

template <class Number, u32 VARIABLE_WORDS, u32 CLAUSE_WORDS>
class SmallCounter {
    using Formula = SmallFormula<VARIABLE_WORDS, CLAUSE_WORDS>;
    using Variables = typename Formula::Variables;
    using Part = typename Formula::Part;

public:
    Formula formula;  // the caller adds the clauses

    explicit SmallCounter(SmallShared& shared) : formula(shared.work), shared(shared), work(shared.work) {}

    // Starts a new formula.
    void clear() {
        formula.clear(), shown = weighted = {};
        // Where dead ends are common, both branches should propagate much. Elsewhere the aim is to cut the graph.
        sum_weight = shared.conflicts * 10 > shared.branches ? 0.03f : 3.0f;
    }

    // The role is one of cnf.h. The weights are when true, when false and their sum; or null.
    void add_variable(u8 role, const Number* three_weights, Key key = {}, float priority = 0) {
        const u32 place = formula.add_variable(role != SHOWN, key);
        priorities[place] = priority;
        if (role != HIDDEN) shown.add(place);
        if ((weights[place] = three_weights)) weighted.add(place);
    }

    // False if the work ran out. What was finished by then is in the cache.
    bool count(bool is_connected, i64 allowed_work, Number& total) {
        work_limit = work + allowed_work;
        total = is_connected ? count_part(formula.whole()) : count_branch(formula.whole(), {}, {});
        return work <= work_limit;
    }

private:
    static constexpr u32 MOST_UNLED = 12;  // variables of a part in which priorities no longer help

    SmallShared& shared;
    i64& work;
    const Number* weights[Variables::CAPACITY];
    float priorities[Variables::CAPACITY];
    Part parts[Variables::CAPACITY * 2];  // a stack: one for each level, and disjoint ones that wait
    u32 part_count = 0;
    Variables shown, weighted;  // the former with the defined ones
    i64 work_limit = 0;
    float sum_weight = 0;

    Cache* cache_for(const Part& part) const {
        if (!shared.caches) return nullptr;
        return part.variables.size() <= 16 ? &shared.caches->near : &shared.caches->main;
    }

    Number count_part(const Part& part) {
        const bool is_led = shared.priorities && part.variables.size() > MOST_UNLED;
        const Variables candidates = part.variables & shown ? part.variables & shown : part.variables;
        const Literal literal = is_led ? formula.by_priority(part, candidates, priorities)
                                       : formula.by_pressure(part, candidates, sum_weight);
        Variables chosen = Variables::of(variable_of(literal)), trues, falses;
        (literal & 1 ? falses : trues) = chosen;
        Number total = count_branch(part, trues, falses);
        if (work > work_limit || !(total.is_zero() || shown & chosen)) return total;
        total.add(count_branch(part, falses, trues));
        return total;
    }

    // Of a connected part. With nothing to assign, of any.
    Number count_branch(Part rest, Variables trues, Variables falses) {
        Number product;
        Variables free = rest.variables;
        typename Formula::Clauses open = rest.clauses;
        ++shared.branches;
        if (!formula.propagate(free, open, trues, falses)) return ++shared.conflicts, product;
        Variables border = trues | falses ? formula.shrink(rest, free, open) : free;
        const Variables loose = formula.take_loose(rest, border);
        const u32 first = part_count;
        while (border &= rest.variables) {
            const Part& part = parts[part_count++] = formula.take_part(rest, border);
            if (Cache* cache = cache_for(part)) cache->prefetch(part.key);
        }
        product.set(1), product.double_up(((loose & shown) - weighted).size());
        for (u32 at = first; at < part_count && !product.is_zero() && work <= work_limit; ++at) {
            const Part& part = parts[at];
            Number count;
            Cache* cache = cache_for(part);
            if (!cache || !cache->find(part.key, count, work)) {
                i64 before = work;
                count = count_part(part);
                if (cache && work <= work_limit) cache->store(part.key, count, work - before, work);
            }
            product.multiply(count);
        }
        part_count = first;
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
