// Hands each small component to the narrowest SmallCounter that holds it.
#pragma once
#include <memory>
#include <type_traits>

#include "components.h"
#include "gaussian.h"
#include "small.h"

namespace exact {

template <class Number>
class SmallCounters {
public:
    SmallCounters(const Components& components, const std::vector<u8>& roles, const std::vector<i8>& values,
                  const Weights<Number>& weights, Cache& cache, u32 most_variables)
        : components(components),
          roles(roles),
          values(values),
          weights(weights),
          caches{cache},
          shared{&caches},
          most_variables(most_variables),
          largest(most_variables) {}

    i64 work() const { return shared.work; }

    // For a search that learns. It keeps the components in which many branches end in conflicts.
    void yield_to_learning() { learns = true; }

    // By variable, as in Branching. They outlive this.
    void follow(const std::vector<float>& given) { shared.priorities = &given; }

    // False if the component is too large, or would take too long for one step. The general search then branches on it.
    bool count(const Component& component, Number& total) {
        u32 size = component.variables.size();
        if constexpr (IS_WHOLE) {
            if (size > largest && is_one_plain_clause(component)) {
                Gaussian minus_one;
                const u32 one = 1;
                minus_one.unpack(&one, 1, true);
                total.set(1), total.double_up(size), total.add(minus_one);
                return true;
            }
        }
        if (size > largest || (IS_WHOLE && weights.any())) return false;
        u32 clauses = component.longs.size();
        for (const ShortClause& clause : components.shorts_of(component))
            clauses += clause.literals[2] != FALSE_LITERAL;
        shared.work += component.shorts.size();
        if (clauses > 512) return false;
        const i64 before = work(), branches = shared.branches, conflicts = shared.conflicts;
        bool counted = size < 64 && clauses <= 64 ? count_with(narrow, component, total)
                       : clauses <= 256           ? count_with(medium, component, total)
                                                  : count_with(wide, component, total);
        const bool meets_conflicts = shared.conflicts - conflicts > 10 + (shared.branches - branches) / 5;
        if (!counted) largest = size - 1;
        else if (learns && meets_conflicts && size > LEAST_LEARNED) --largest;
        else if (size + 4 > largest && work() - before < STEP_WORK / 8) largest = std::min(largest + 1, most_variables);
        return counted;
    }

private:
    static constexpr bool IS_WHOLE = std::is_same_v<Number, Gaussian>;
    static constexpr i64 STEP_WORK = 5000000;
    static constexpr u32 LEAST_LEARNED = 24;  // variables
    using Small = std::conditional_t<IS_WHOLE, Compact, Number>;

    const Components& components;
    const std::vector<u8>& roles;
    const std::vector<i8>& values;
    const Weights<Number>& weights;
    SmallCaches caches;
    SmallShared shared;
    std::vector<Variable> sorted;
    std::vector<u32> places;  // by variable: its number in the small counter
    const u32 most_variables;
    u32 largest;
    bool learns = false;
    std::unique_ptr<SmallCounter<Small, 1, 1>> narrow;
    std::unique_ptr<SmallCounter<Small, 2, 4>> medium;
    std::unique_ptr<SmallCounter<Small, 2, 8>> wide;

    // Search would take time quadratic in its length.
    bool is_one_plain_clause(const Component& component) const {
        if (weights.any() || component.shorts.size() || component.longs.size() != 1) return false;
        Span<const Variable> variables = components.variables_of(component);
        return std::all_of(variables.begin(), variables.end(), [&](Variable v) { return roles[v] == SHOWN; });
    }

    // A part is named by its variables and clauses in the whole formula, so that it is known again after another load.
    Key key_of(u64 item) const {
        Random random{caches.main.seed + item * 0xd1342543de82ef95ULL};
        return {random.word(), random.word()};
    }

    template <class Counter>
    void load(Counter& counter, const Component& component) {
        // In the order of the formula, so that ties fall the same way whenever a component comes back.
        Span<const Variable> variables = components.variables_of(component);
        sorted.assign(variables.begin(), variables.end());
        std::sort(sorted.begin(), sorted.end());
        places.resize(roles.size());
        counter.clear();
        for (u32 place = 0; place < sorted.size(); ++place) {
            const Variable variable = sorted[place];
            const Small* three_weights = nullptr;
            if constexpr (!IS_WHOLE) three_weights = weights.of(variable);
            places[variable] = place;
            counter.add_variable(roles[variable], three_weights, key_of(2 * u64(variable)),
                                 shared.priorities ? (*shared.priorities)[variable] : 0);
        }
        auto local = [&](Literal literal) { return 2 * places[variable_of(literal)] + (literal & 1); };
        auto add_clause = [&](u32 id, const auto& members) {
            counter.formula.add_clause(key_of(2 * u64(id) + 1));
            for (Literal literal : members)
                if (!values[literal]) counter.formula.add_member(local(literal));
            shared.work += 20;
        };
        for (const ShortClause& clause : components.shorts_of(component)) {
            if (clause.literals[2] != FALSE_LITERAL) add_clause(clause.id, clause.literals);
            else counter.formula.add_pair(local(clause.literals[0]), local(clause.literals[1]));
        }
        for (const LongClause& clause : components.longs_of(component))
            add_clause(clause.id, components.literals_of(clause));
        shared.work += 100 + 30 * i64(sorted.size()) + 6 * i64(component.shorts.size());
    }

    template <class Counter>
    bool count_with(std::unique_ptr<Counter>& counter, const Component& component, Number& total) {
        if (!counter) counter = std::make_unique<Counter>(shared);
        load(*counter, component);
        Small count;
        if (!counter->count(true, STEP_WORK, count)) return false;
        u32 words[4];
        count.pack(words);
        total.unpack(words, count.words(), false);
        return true;
    }
};

}  // namespace exact
