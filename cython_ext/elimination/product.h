// The product of a step's inputs, a block at a time. A block is all values of the scope's fastest variables.
//
// The place of an entry in its table is a sum of one term for each variable. A clause is read the same way: as the
// table (failure, 1, 1, ...), at the number of variables that satisfy it.
#pragma once
#include "plan.h"
#include "rings.h"

namespace elimination {

template <class Ring>
class Product {
    using Value = typename Ring::Value;

public:
    u32 size = 0;  // of a block
    u32 values = 0;
    size_t first = 0;         // the place in the message of the present block
    std::vector<u32> lowest;  // by bucket: the value that a sliced variable has now, and else 0

    Product(const Plan& plan, Ring ring)
        : lowest(plan.order.size()), plan(plan), ring(ring), first_terms(plan.order.size()) {}

    // Starts from a factor for each value of the step's own variable, at the first block. Then `take` each input.
    void open(u32 step, const Value* own_factors) {
        scope = plan.scopes[step], values = plan.values(step), size = 1, first = 0;
        for (fast = 0; fast < scope.size(); size *= plan.sizes[scope[fast++]]) {
            u64 grown = u64(size) * plan.sizes[scope[fast]];
            if (grown > BLOCK && (size >= SHORT_BLOCK || grown * values > MOST_CACHED)) break;
        }
        width = values;
        if (plan.buckets[step] != NONE) first_terms[plan.buckets[step]] = 0;
        for (u32 member : scope) first_terms[member] = width, width += plan.sizes[member];
        first_slow_term = fast < scope.size() ? first_terms[scope[fast]] : width;
        digits.assign(scope.size(), 0);
        inputs.clear(), terms.clear(), places.clear(), converted.clear();
        constant.resize(size_t(values) * size);
        for (u32 value = 0; value < values; ++value)
            std::fill_n(&constant[size_t(value) * size], size, own_factors[value]);
    }

    // Gives the input's number for `scatter`. Its place is remembered only if it is `traced`.
    u32 take_message(u32 sender, const Value* entries, bool traced) {
        u32 stride = 1;
        start_input(entries);
        for (u32 member : plan.scopes[sender]) set_terms(member, 0, stride), stride *= plan.sizes[member];
        return finish_input(traced);
    }

    // Divided by exp(`ceiling`).
    void take_factor(u32 factor, double ceiling) {
        const Network& network = plan.network;
        Span<const u32> variables = network.scopes[factor];
        start_input(nullptr);
        if (factor < network.tables()) {
            for (double log : network.table(factor)) converted.push_back(ring.of(log - ceiling));
            for (u32 at = variables.size(), stride = 1; at-- > 0; stride *= network.sizes[variables[at]]) {
                u32 member = plan.bucket_of[variables[at]];
                set_terms(member, lowest[member], stride);
            }
        } else {
            converted.push_back(ring.of(network.log_failure(factor) - ceiling));
            converted.insert(converted.end(), variables.size(), ring.of(-ceiling));
            inputs.back().is_plain_clause = ceiling == 0;
            for (u32 index : network.clause(factor)) {
                u32 variable = network.owners[index], member = plan.bucket_of[variable];
                u32 value = index - network.first_values[variable] - lowest[member];
                if (value < plan.sizes[member]) terms[inputs.back().terms + first_terms[member] + value] = 1;
            }
        }
        finish_input(false);
    }

    // Single entries, as `take_message` and `take_factor` lay them out. `at` has the values by bucket.
    Value message_at(u32 sender, const Value* entries, const std::vector<u32>& at) const {
        u32 place = 0, stride = 1;
        for (u32 member : plan.scopes[sender]) place += at[member] * stride, stride *= plan.sizes[member];
        return entries[place];
    }

    Value factor_at(u32 factor, double ceiling, const std::vector<u32>& at) const {
        const Network& network = plan.network;
        auto value_of = [&](u32 variable) { return at[plan.bucket_of[variable]] + lowest[plan.bucket_of[variable]]; };
        if (factor < network.tables()) {
            u32 place = 0;
            for (u32 variable : network.scopes[factor]) place = place * network.sizes[variable] + value_of(variable);
            return ring.of(network.table(factor)[place] - ceiling);
        }
        auto holds = [&](u32 index) {
            return index == network.first_values[network.owners[index]] + value_of(network.owners[index]);
        };
        const bool is_satisfied = std::any_of(network.clause(factor).begin(), network.clause(factor).end(), holds);
        return ring.of((is_satisfied ? 0 : network.log_failure(factor)) - ceiling);
    }

    // The present block where the step's own variable has this value. False, and no row, if it is plainly all zero.
    SATCOUNT_VECTORISED bool fill_row(u32 value, Value* __restrict row) const noexcept {
        const Ring local = ring;
        Value scalar = local.one;
        for (const Input& input : inputs)
            if (input.shape == SCALAR) scalar = local.times(scalar, entries_of(input)[base_of(input, value)]);
        if (scalar == local.zero) return false;
        const Value* start = &constant[size_t(value) * size];
        for (u32 at = 0, count = size; at < count; ++at) row[at] = local.times(start[at], scalar);
        for (const Input& input : inputs)
            if (input.shape != SCALAR && input.shape != FOLDED) multiply(input, value, row);
        return true;
    }

    // Adds each entry of a row at its place in a table that is laid out like the input.
    void scatter(u32 number, u32 value, const double* row, double* table) const {
        const Input& input = inputs[number];
        const u32* place = &places[input.places];
        table += base_of(input, value);
        if (input.shape == CONTIGUOUS)
            for (u32 at = 0; at < size; ++at) table[at] += row[at];
        else
            for (u32 at = 0; at < size; ++at) table[place[at]] += row[at];
    }

    // False after the last block.
    bool next_block() {
        first += size;
        for (u32 at = fast; at < scope.size(); ++at) {
            u32 start = first_terms[scope[at]], old = digits[at];
            digits[at] = old + 1 < plan.sizes[scope[at]] ? old + 1 : 0;
            for (Input& input : inputs)
                input.base += terms[input.terms + start + digits[at]] - terms[input.terms + start + old];
            if (digits[at]) return true;
        }
        return false;
    }

private:
    static constexpr u32 BLOCK = 256, SHORT_BLOCK = 48, MOST_CACHED = 1 << 16;

    enum Shape : u8 { SCALAR, CONTIGUOUS, SCATTERED, FOLDED };  // within a block; a folded one is part of `constant`
    struct Input {
        const Value* message;
        size_t converted, terms, places;  // where its own start in these
        u32 base = 0;                     // the sum of the slow variables' terms
        Shape shape = SCATTERED;
        bool is_plain_clause = false;  // all its entries but the first are 1
    };

    const Plan& plan;
    const Ring ring;
    Span<const u32> scope{};
    u32 fast = 0, width = 0, first_slow_term = 0;
    std::vector<u32> first_terms;  // by bucket: where its values start among the `width` terms of an input
    std::vector<u32> digits, terms, places;
    std::vector<Input> inputs;
    std::vector<Value> converted;  // the factors, as numbers of the ring
    std::vector<Value> constant;   // by value and place: the product of the inputs that are the same in every block

    const Value* entries_of(const Input& input) const {
        return input.message ? input.message : &converted[input.converted];
    }
    u32 base_of(const Input& input, u32 value) const { return input.base + terms[input.terms + value]; }

    void start_input(const Value* message) {
        inputs.push_back({message, converted.size(), terms.size(), places.size()});
        terms.resize(terms.size() + width, 0);
    }

    void set_terms(u32 member, u32 from, u32 stride) {
        u32* own = &terms[inputs.back().terms + first_terms[member]];
        for (u32 value = 0; value < plan.sizes[member]; ++value) own[value] = (from + value) * stride;
    }

    u32 finish_input(bool traced) {
        Input& input = inputs.back();
        const u32* own = &terms[input.terms];
        auto any = [&](u32 from, u32 to) { return std::any_of(own + from, own + to, [](u32 term) { return term; }); };
        places.resize(places.size() + size);
        bool contiguous = list_places(own, &places[input.places]);
        for (u32 at = fast; at < scope.size(); ++at) input.base += own[first_terms[scope[at]]];
        input.shape = contiguous ? CONTIGUOUS : any(values, first_slow_term) ? SCATTERED : SCALAR;
        if (any(first_slow_term, width)) return u32(inputs.size() - 1);
        for (u32 value = 0; value < values; ++value) multiply(input, value, &constant[size_t(value) * size]);
        input.shape = FOLDED;
        if (traced) return u32(inputs.size() - 1);
        terms.resize(input.terms), places.resize(input.places), converted.resize(input.converted);
        inputs.pop_back();
        return NONE;
    }

    // True if they are 0, 1, 2, ...
    SATCOUNT_VECTORISED bool list_places(const u32* own, u32* place) const noexcept {
        bool contiguous = true;
        place[0] = 0;
        for (u32 at = 0, listed = 1; at < fast; listed *= plan.sizes[scope[at++]]) {
            for (u32 value = plan.sizes[scope[at]]; value-- > 0;) {
                u32 term = own[first_terms[scope[at]] + value], *copy = place + value * listed;
                contiguous = contiguous && term == value * listed;
                if (value || term)
                    for (u32 low = 0; low < listed; ++low) copy[low] = place[low] + term;
            }
        }
        return contiguous;
    }

    SATCOUNT_VECTORISED void multiply(const Input& input, u32 value, Value* __restrict row) const noexcept {
        const Ring local = ring;
        u32 base = base_of(input, value), count = size;
        const Value* entries = entries_of(input) + base;
        const u32* place = &places[input.places];
        if (input.is_plain_clause) {
            if (base) return;
            Value failure = entries[0];
            if (failure == local.zero) {
                for (u32 at = 0; at < count; ++at) {
                    Value entry = row[at];
                    row[at] = place[at] ? entry : failure;
                }
                return;
            }
        }
        if (input.shape == CONTIGUOUS)
            for (u32 at = 0; at < count; ++at) row[at] = local.times(row[at], entries[at]);
        else
            for (u32 at = 0; at < count; ++at) row[at] = local.times(row[at], entries[place[at]]);
    }
};

}  // namespace elimination
