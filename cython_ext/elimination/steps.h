// The steps of bucket elimination, each of which turns its inputs into a message, and the rounding that they cost.
//
// Every input is divided by a ceiling of its own as it is read, and the ceilings are multiplied up on the side. So the
// total is `mantissa` * 2^`doublings` * e^`log_scale`, and its logarithm is off by at most `log_error`.
#pragma once
#include <memory>
#include <type_traits>
#include <utility>

#include "exact/memory.h"
#include "product.h"
#include "signed.h"

namespace elimination {

// An array that is not cleared, on huge pages where it is large.
template <class Value>
class Buffer {
public:
    Buffer() = default;
    explicit Buffer(size_t size) : entries(exact::TableAllocator<Value>().allocate(size), Release{size}) {}
    Value* data() const { return entries.get(); }
    size_t size() const { return entries ? entries.get_deleter().size : 0; }

private:
    struct Release {
        size_t size;
        void operator()(Value* memory) const { exact::TableAllocator<Value>().deallocate(memory, size); }
    };
    std::unique_ptr<Value, Release> entries;
};

struct Total {
    double mantissa = 1, log_scale = 0, log_error = 0;
    i64 doublings = 0;

    void multiply(double factor) {
        int shift;
        mantissa = std::frexp(mantissa * factor, &shift);
        doublings += shift;
    }

    void add(Total other) {
        auto log_ratio = [&] { return double(other.doublings - doublings) * LN2 + (other.log_scale - log_scale); };
        if (!mantissa || (other.mantissa && log_ratio() > 0)) std::swap(*this, other);
        if (!other.mantissa) return;
        double reach = std::abs(double(other.doublings - doublings)) + std::abs(other.log_scale - log_scale);
        log_error = std::max(log_error, other.log_error) + ROUNDING * (4 + 2 * reach);
        multiply(1 + other.mantissa / mantissa * std::exp(std::max(log_ratio(), LEAST_LOG)));
    }
};

class AnyPass {
public:
    double work = 0;
    bool rehearses = false;  // it fills only the smallest tables, and so finds nothing but its work
    bool failed = false;     // doubles could not hold the range of a table
    Total result{0};         // of residues, only its mantissa
    double parts[4] = {};    // of a signed ring's sum, in place of the mantissa; `log_error` is then as in signed.h

    virtual ~AnyPass() = default;
    virtual bool advance(double work) = 0;  // true at the end, and on failure
};

template <class Ring>
class Steps : public AnyPass {
protected:
    using Value = typename Ring::Value;
    static constexpr bool IN_DOUBLES = std::is_same_v<Ring, Doubles>, IN_LOGS = std::is_same_v<Ring, Logs>;
    static constexpr bool IS_SIGNED = is_signed<Ring>;

public:
    struct Message {
        Buffer<Value> entries;
        double ceiling = 0;  // a whole number: in doubles, of the doublings that are in the largest entry
        double reach = 0;    // in logarithms: the largest size of a finite entry
    };

    const Plan& plan;
    std::vector<Message> messages;  // by step

    Steps(const Plan& plan, Ring ring) : plan(plan), messages(plan.buckets.size()), ring(ring), product(plan, ring) {}

    double ceiling_of_input(u32 input) const {
        if (plan.is_message(input)) return messages[plan.sender(input)].ceiling;
        const Network& network = plan.network;
        return input < network.tables() ? ceiling_of(network.table(input)) : network.clause_ceiling(input);
    }

    Span<const double> weights_of(u32 step) const {
        static constexpr double UNIT = 0;
        if (plan.buckets[step] == NONE) return {&UNIT, &UNIT + 1};
        u32 bucket = plan.buckets[step];
        const double* first = plan.network.weights_of(plan.order[bucket]).first + product.lowest[bucket];
        return {first, first + plan.sizes[bucket]};
    }

protected:
    const Ring ring;
    Product<Ring> product;
    std::vector<Value> rows;
    std::vector<u32> traces;        // by input of the open step: its number in `product`
    Total total;                    // of the steps of this slice so far
    Value signed_total = ring.one;  // in place of its mantissa
    Buffer<Value> spare;
    bool is_open = false;

    bool is_hidden(u32 step) const {
        return plan.buckets[step] != NONE && plan.network.hidden[plan.order[plan.buckets[step]]];
    }

    // Into `rows`, by value. `shares`, if given, are logarithms that stand in for the weights over their ceiling.
    void own_factors(u32 step, const double* shares = nullptr) {
        Span<const double> weights = weights_of(step);
        double ceiling = ceiling_of(weights), received = 0;
        for (u32 input : plan.inputs[step]) received += plan.is_message(input) ? ceiling_of_input(input) : 0;
        rows.resize(weights.size());
        for (u32 value = 0; value < weights.size(); ++value) {
            rows[value] = ring.of(shares ? shares[value] : weights[value] - ceiling);
            if constexpr (IN_DOUBLES) rows[value] = std::ldexp(rows[value], -int(std::clamp(received, -4e3, 4e3)));
            if constexpr (IN_LOGS) rows[value] -= received;
            if constexpr (IS_SIGNED) {
                if (plan.buckets[step] != NONE)
                    rows[value] = ring.weight(u32(weights.first - plan.network.log_weights.data()) + value);
                rows[value] = Ring::doubled(rows[value], -i64(received));
            }
        }
    }

    void open(u32 step, const double* shares = nullptr, bool traced = false) {
        own_factors(step, shares);
        product.open(step, rows.data());
        traces.clear();
        for (u32 input : plan.inputs[step]) {
            u32 sender = plan.sender(input);
            if (!plan.is_message(input)) product.take_factor(input, ceiling_of_input(input));
            else traces.push_back(product.take_message(sender, messages[sender].entries.data(), traced));
        }
        rows.resize(size_t(product.values) * product.size);
        block_work = Ring::SLOWNESS * plan.work_of(step) * product.size / plan.entries[step];
        is_open = true;
    }

    bool next_block() {
        work += block_work;
        return is_open = product.next_block();
    }

    void open_message(u32 step) { make_room(step), start_noting(product.size); }

    void make_room(u32 step) {
        Buffer<Value>& entries = messages[step].entries;
        size_t size = size_t(plan.entries[step]);
        // Fresh pages cost about as much as filling them, so the last table that was given up serves again.
        if (spare.size() == size && !entries.size()) entries = std::move(spare);
        else if (size >= spare.size() / 4) spare = {};
        if (!entries.size()) entries = Buffer<Value>(size);
    }

    void start_noting(u32 block) {
        tops.assign(block, IN_LOGS ? LOG_ZERO : 0);
        if constexpr (IN_LOGS) bottoms.assign(block, 0);
    }

    void send_block(u32 step, double weight) {
        u32 count = 0, size = product.size;
        for (u32 value = 0; value < product.values; ++value)
            count += product.fill_row(value, &rows[size_t(count) * size]);
        Value* sums = messages[step].entries.data() + product.first;
        if (!count) return void(std::fill_n(sums, size, ring.zero));
        add_rows(ring, rows.data(), count, size, weight, sums);
        note(sums, size);
    }

    void note(const Value* sums, u32 size) {
        if constexpr (IN_DOUBLES || IN_LOGS) note_range(sums, size, tops.data(), bottoms.data());
        if constexpr (IS_SIGNED) note_sizes(sums, size, tops.data());
    }

    void close_message(u32 step) {
        Message& message = messages[step];
        if constexpr (IN_DOUBLES || IN_LOGS) {
            double top = ring.zero;
            for (double each : tops) top = larger(each, top);
            message.ceiling = top == ring.zero ? 0 : IN_LOGS ? std::ceil(top) : std::ilogb(top);
            message.reach = std::abs(message.ceiling);
            for (double bottom : bottoms) message.reach = larger(-bottom, message.reach);
        }
        if constexpr (IS_SIGNED) {
            const double top = *std::max_element(tops.begin(), tops.end());
            message.ceiling = top ? std::ilogb(top) : 0;
        }
        release_inputs(step);
    }

    void release_inputs(u32 step) {
        for (u32 input : plan.inputs[step]) {
            if (!plan.is_message(input) || plan.is_guided(step)) continue;
            Buffer<Value> used = std::move(messages[plan.sender(input)].entries);
            if (used.size() >= spare.size()) spare = std::move(used);
        }
    }

    // Adds what a finished step took out to the result, with its message if that goes nowhere.
    //
    // No term is negative, so a relative error in an input is at most the same in the result, and errors add up over
    // the steps. An operation on logarithms errs in proportion to their size, and so does turning one into a double.
    void account_for(u32 step) {
        Span<const double> weights = weights_of(step);
        double reach = 1 + reach_of(weights), operations = 2 * plan.inputs[step].size() + weights.size() + 4;
        u32 bucket = plan.buckets[step];
        if (bucket != NONE && plan.steps[bucket][0] == step) total.log_scale += ceiling_of(weights);
        for (u32 input : plan.inputs[step]) {
            if ((IN_DOUBLES || IS_SIGNED) && plan.is_message(input)) total.doublings += i64(ceiling_of_input(input));
            else total.log_scale += ceiling_of_input(input);
            reach += reach_of_input(input);
        }
        if constexpr (IS_SIGNED) total.log_error += Ring::UNIT * signed_roundings(step);
        else total.log_error += ROUNDING * (IN_LOGS ? operations * (reach + 4) : operations + 2 * reach);
        if (plan.scopes[step].size()) return;
        Value sum = messages[step].entries.data()[0];
        if constexpr (IN_DOUBLES) {
            total.multiply(sum);
        } else if constexpr (IN_LOGS) {
            total.log_scale += messages[step].ceiling;
            total.multiply(std::exp(sum - messages[step].ceiling));
        } else if constexpr (IS_SIGNED) {
            signed_total = signed_total * Ring::doubled(sum, -i64(messages[step].ceiling));
            const i64 own = signed_total == ring.zero ? 0 : std::ilogb(Ring::size_of(signed_total));
            signed_total = Ring::doubled(signed_total, -own), total.doublings += own + i64(messages[step].ceiling);
        } else {
            total.mantissa = ring.times(u32(total.mantissa), sum);  // which takes `sum` out of Montgomery's form
        }
    }

    static double reach_of(Span<const double> logs) {
        double reach = 0;
        for (double log : logs) reach = larger(log == LOG_ZERO ? 0 : std::abs(log), reach);
        return reach;
    }

private:
    double block_work = 0;
    std::vector<double> tops, bottoms;  // by place in a block, so that the loop has no chain

    // Clauses and powers of 2 round nothing. The weight is rounded, and so is its product, each message's and the sum.
    double signed_roundings(u32 step) const {
        auto is_message = [&](u32 input) { return plan.is_message(input); };
        return double(3 + !plan.scopes[step].size() +
                      std::count_if(plan.inputs[step].begin(), plan.inputs[step].end(), is_message));
    }

    SATCOUNT_VECTORISED static void note_sizes(const Value* sums, u32 size, double* __restrict tops) noexcept {
        for (u32 at = 0; at < size; ++at) tops[at] = larger(Ring::size_of(sums[at]), tops[at]);
    }

    double reach_of_input(u32 input) const {
        if (plan.is_message(input)) return IN_LOGS ? messages[plan.sender(input)].reach : 0;
        if (input < plan.network.tables()) return reach_of(plan.network.table(input));
        double failure = plan.network.log_failure(input);
        return reach_of({&failure, &failure + 1});
    }

    SATCOUNT_VECTORISED static void note_range(const double* sums, u32 size, double* __restrict tops,
                                               double* __restrict bottoms) noexcept {
        for (u32 at = 0; at < size; ++at) tops[at] = larger(sums[at], tops[at]);
        for (u32 at = 0; at < size && IN_LOGS; ++at) {
            double finite = sums[at] + sums[at] * 0;  // not a number for the logarithm of zero
            bottoms[at] = finite < bottoms[at] ? finite : bottoms[at];
        }
    }
};

}  // namespace elimination
