// Hands each small component to the narrowest SmallCounter that holds it.
#pragma once
#include <memory>
#include <type_traits>

#include "gaussian.h"
#include "small.h"

namespace exact {

template <class Number>
class SmallCounters {
public:
    SmallCounters(const Components& components, const std::vector<u8>& roles, const std::vector<i8>& values,
                  const Weights<Number>& weights, Cache& cache, u32 most_variables)
        : shared{components, roles, values, cache}, weights(weights), most_variables(most_variables),
          largest(most_variables) {}

    i64 work() const { return shared.work; }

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
        for (const ShortClause& clause : shared.components.shorts_of(component))
            clauses += clause.literals[2] != FALSE_LITERAL;
        shared.work += component.shorts.size();
        if (clauses > 512) return false;
        i64 before = work();
        bool counted = size < 64 && clauses <= 64 ? count_with(narrow, component, total)
                       : clauses <= 128           ? count_with(medium, component, total)
                                                  : count_with(wide, component, total);
        if (!counted) largest = size - 1;
        else if (size + 4 > largest && work() - before < STEP_WORK / 8) largest = std::min(largest + 1, most_variables);
        return counted;
    }

private:
    static constexpr bool IS_WHOLE = std::is_same_v<Number, Gaussian>;
    static constexpr i64 STEP_WORK = 5000000;
    using Small = std::conditional_t<IS_WHOLE, Compact, Number>;

    SmallShared shared;
    const Weights<Number>& weights;
    const u32 most_variables;
    u32 largest;
    std::unique_ptr<SmallCounter<Small, 1, 1>> narrow;
    std::unique_ptr<SmallCounter<Small, 2, 2>> medium;
    std::unique_ptr<SmallCounter<Small, 2, 8>> wide;

    // Search would take time quadratic in its length.
    bool is_one_plain_clause(const Component& component) const {
        if (weights.any() || component.shorts.size() || component.longs.size() != 1) return false;
        Span<const Variable> variables = shared.components.variables_of(component);
        return std::all_of(variables.begin(), variables.end(), [&](Variable v) { return shared.roles[v] == SHOWN; });
    }

    template <class Counter>
    bool count_with(std::unique_ptr<Counter>& counter, const Component& component, Number& total) {
        if (!counter) counter = std::make_unique<Counter>(shared);
        counter->load(component, [&]([[maybe_unused]] Variable variable) -> const Small* {
            if constexpr (IS_WHOLE) return nullptr;
            else return weights.of(variable);
        });
        Small count;
        if (!counter->count(STEP_WORK, count)) return false;
        u32 words[4];
        count.pack(words);
        total.unpack(words, count.words(), false);
        return true;
    }
};

}  // namespace exact
