// One pass of bucket elimination, which can pause after any block. Its cost is known beforehand.
//
// Every input is divided by a ceiling of its own as it is read, and the ceilings are multiplied up on the side. So the
// total is `mantissa` * 2^`doublings` * e^`log_scale`, and its logarithm is off by at most `log_error`.
#pragma once
#include <cfenv>
#include <memory>
#include <type_traits>
#include <utility>

#include "chain.h"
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
class Pass : public AnyPass {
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

    Pass(const Plan& plan, Ring ring)
        : plan(plan),
          messages(plan.buckets.size()),
          ring(ring),
          product(plan, ring),
          chain(plan, ring),
          is_sent(messages.size(), 0) {}

    bool advance(double more_work) override {
        std::feclearexcept(FE_ALL_EXCEPT);
        for (double limit = work + more_work; !has_ended && work < limit;) {
            if (next_step == messages.size()) close_slice();
            else if (is_sent[next_step]) is_sent[next_step++] = 0;
            else if (is_open || !advance_chain()) advance_step(next_step);
        }
        failed = failed || ((IN_DOUBLES || IS_SIGNED) && std::fetestexcept(FE_UNDERFLOW | FE_OVERFLOW));
        return failed || has_ended;
    }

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
    std::vector<u32> traces;  // by input of the open step: its number in `product`
    Total total;              // of the steps of this slice so far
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

    void open_message(u32 step) { open_message(step, product.size); }

    void open_message(u32 step, u32 block) {
        Buffer<Value>& entries = messages[step].entries;
        size_t size = size_t(plan.entries[step]);
        // Fresh pages cost about as much as filling them, so the last table that was given up serves again.
        if (spare.size() == size && !entries.size()) entries = std::move(spare);
        else if (size >= spare.size() / 4) spare = {};
        if (!entries.size()) entries = Buffer<Value>(size);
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

    Buffer<Value> spare;

private:
    static constexpr double LEAST_CHAINED = 1 << 15;  // entries of the message that a chain reads
    static constexpr double MOST_BESIDE_CHAIN = 1e6;  // work of the small steps between two of a chain's
    static constexpr double CHAIN_GAIN = 1.25;        // over the steps one by one, at least
    static constexpr size_t CHAIN_PATIENCE = 6;       // steps that a chain is followed past its best end

    Chain<Ring> chain;
    std::vector<u8> is_sent;  // by step from `next_step` on: a chain has done it already
    std::vector<u32> chained, members, values;
    u32 next_step = 0, chain_pause = 0, unchained = 0;
    bool has_ended = false;
    double block_work = 0;
    Value signed_total = ring.one, signed_result = ring.zero;  // in place of the mantissas
    std::vector<double> tops, bottoms;                         // by place in a block, so that the loop has no chain

    void advance_step(u32 step) {
        if (rehearses && !is_rehearsed(step)) {
            work += Ring::SLOWNESS * plan.work_of(step), is_sent[step] = 1;
            return;
        }
        if (!is_open) open(step), open_message(step);
        send_block(step, is_hidden(step) ? 0 : 1);
        if (!next_block()) close_message(step), account_for(step), is_sent[step] = 1;
    }

    bool is_rehearsed(u32 step) const {
        auto is_there = [&](u32 input) {
            return !plan.is_message(input) || messages[plan.sender(input)].entries.size();
        };
        const Span<const u32> inputs = plan.inputs[step];
        return plan.entries[step] <= chain.MOST_CELLS && std::all_of(inputs.begin(), inputs.end(), is_there);
    }

    // False if the next step is better done alone.
    bool advance_chain() {
        if constexpr (!IN_LOGS) {
            const bool is_chained = !chained.empty() || open_chain();
            if (is_chained && rehearses) {
                work += chain.chosen_work();
                for (; !chained.empty(); chained.pop_back()) is_sent[chained.back()] = 1;
            } else if (is_chained && !chain.next_block([this](const Value* sums) { note(sums, chain.size); })) {
                close_chain();
            }
            work += std::exchange(chain.work, 0);
            return is_chained;
        }
        return false;
    }

    // Follows the next step's largest input for as long as that pays. Attempts that fail become rarer.
    bool open_chain() {
        u32 source = NONE;
        for (u32 input : plan.inputs[next_step])
            if (plan.is_message(input) && plan.entries[plan.sender(input)] >= LEAST_CHAINED)
                source = plan.sender(input);
        if (source == NONE || unchained++ < chain_pause) return false;
        chain.start(source);
        double alone = 0, best_gain = CHAIN_GAIN, room = 0, before = plan.entries[source];
        size_t best_length = 0;
        for (u32 sender = source, step = next_step; step != NONE && absorb(sender, step);) {
            chained.push_back(sender = step);
            alone += Ring::SLOWNESS * plan.work_of(step);
            const double gain = alone / (chain.sweep_work() + chain.work);
            // The plan has room for a step's input beside its message, and the chain may take no more.
            room = std::max(room, before + plan.entries[step]), before = plan.entries[step];
            const bool fits = plan.entries[source] + plan.entries[step] <= room;
            if (gain > best_gain && fits) best_gain = gain, best_length = chained.size(), chain.mark_end();
            step = chained.size() < best_length + CHAIN_PATIENCE ? receiver_of(step) : NONE;
        }
        chained.resize(best_length);
        unchained = 0, chain_pause = best_length ? 0 : std::min(2 * chain_pause + 1, 15u);
        if (!best_length) return false;
        if (rehearses) return true;
        open_message(chained.back(), 0);
        chain.open(messages[source].entries.data(), messages[chained.back()].entries.data());
        tops.assign(chain.size, 0);
        return true;
    }

    // The step that takes this one's message, once the small steps before it are done. NONE if they are not small.
    u32 receiver_of(u32 step) {
        const u32 bucket = plan.scopes[step].end()[-1];
        if (plan.steps[bucket].size() != 1) return NONE;
        const u32 receiver = plan.steps[bucket][0];
        double between = 0;
        for (u32 other = step + 1; other < receiver; ++other)
            if (plan.buckets[other] == NONE || (between += plan.work_of(other)) > MOST_BESIDE_CHAIN) return NONE;
        for (u32 other = step + 1; other < receiver; ++other)
            while (!is_sent[other]) advance_step(other);
        messages[step].ceiling = 0;
        return receiver;
    }

    // Hands the chain a step, with the product of its inputs other than the sender's message.
    bool absorb(u32 sender, u32 step) {
        const u32 bucket = plan.buckets[step], passed = plan.network.factors() + sender;
        if (bucket == NONE || is_hidden(step) || plan.is_guided(step) || plan.steps[bucket].size() > 1) return false;
        members.assign(1, bucket);
        for (u32 input : plan.inputs[step])
            if (input != passed) plan.add_scope(input, bucket, members);
        if (plan.tidy(members) > chain.MOST_CELLS) return false;
        values.resize(plan.order.size());
        own_factors(step);
        return chain.absorb(step, members, values, [&] {
            Value weight = rows[values[bucket]];
            for (u32 input : plan.inputs[step])
                if (input != passed && !(weight == ring.zero)) weight = ring.times(weight, entry_of(input));
            return weight;
        });
    }

    // At `values`, as `Product` would read it.
    Value entry_of(u32 input) const {
        const Network& network = plan.network;
        auto value_of = [&](u32 variable) {
            return values[plan.bucket_of[variable]] + product.lowest[plan.bucket_of[variable]];
        };
        u32 place = 0, stride = 1;
        if (plan.is_message(input)) {
            for (u32 member : plan.scopes[plan.sender(input)])
                place += values[member] * stride, stride *= plan.sizes[member];
            const Value* entries = messages[plan.sender(input)].entries.data();
            return entries ? entries[place] : ring.one;  // a rehearsal may have left it out
        }
        if (input < network.tables()) {
            for (u32 variable : network.scopes[input]) place = place * network.sizes[variable] + value_of(variable);
            return ring.of(network.table(input)[place] - ceiling_of_input(input));
        }
        auto holds = [&](u32 index) {
            return index == network.first_values[network.owners[index]] + value_of(network.owners[index]);
        };
        const bool is_satisfied = std::any_of(network.clause(input).begin(), network.clause(input).end(), holds);
        return ring.of((is_satisfied ? 0 : network.log_failure(input)) - ceiling_of_input(input));
    }

    // The steps are charged their usual roundings. The sweep adds a product and a sum, and each step one product.
    void close_chain() {
        const u32 last = chained.back();
        for (u32 step : chained) {
            if (step == last) close_message(step);
            else release_inputs(step);
            account_for(step), is_sent[step] = 1;
        }
        const double roundings = 1 + chain.longest_sum() + chained.size();
        if constexpr (IS_SIGNED) total.log_error += Ring::UNIT * roundings;
        else total.log_error += ROUNDING * roundings;
        chained.clear();
    }

    void close_slice() {
        if (rehearses) {
            for (u32 bucket : plan.sliced) work *= plan.network.sizes[plan.order[bucket]];
            has_ended = true;
            return;
        }
        if constexpr (IN_DOUBLES || IN_LOGS) result.add(total);
        else if constexpr (IS_SIGNED) add_signed_slice();
        else result.mantissa = ring.plus(u32(result.mantissa), u32(total.mantissa));
        total = {}, next_step = 0;
        for (u32 bucket : plan.sliced) {
            if (++product.lowest[bucket] < plan.network.sizes[plan.order[bucket]]) return;
            product.lowest[bucket] = 0;
        }
        has_ended = true;
    }

    // Clauses and powers of 2 round nothing. The weight is rounded, and so is its product, each message's and the sum.
    double signed_roundings(u32 step) const {
        auto is_message = [&](u32 input) { return plan.is_message(input); };
        return double(3 + !plan.scopes[step].size() +
                      std::count_if(plan.inputs[step].begin(), plan.inputs[step].end(), is_message));
    }

    void add_signed_slice() {
        if (signed_result == ring.zero) result.doublings = total.doublings;
        if (signed_total == ring.zero) total.doublings = result.doublings;
        const i64 doublings = std::max(result.doublings, total.doublings);
        signed_result = Ring::doubled(signed_result, result.doublings - doublings) +
                        Ring::doubled(signed_total, total.doublings - doublings);
        result.doublings = doublings, result.log_error = std::max(result.log_error, total.log_error) + Ring::UNIT;
        signed_total = ring.one;
        std::memcpy(parts, &signed_result, sizeof signed_result);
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

// In floating point if the modulus is 0.
inline AnyPass* new_pass(const Plan& plan, u32 modulus, bool in_logs) {
    if (modulus) return new Pass<Residues>(plan, Residues(modulus));
    if (in_logs) return new Pass<Logs>(plan, Logs());
    return new Pass<Doubles>(plan, Doubles());
}

// An entry is so many doubles. The weights outlive the pass.
inline AnyPass* new_signed_pass(const Plan& plan, const double* weights, int parts) {
    if (parts == 1) return new Pass(plan, Signed<double>{weights});
    if (parts == 2) return new Pass(plan, Signed<Pair>{weights});
    return new Pass(plan, Signed<ComplexPair>{weights});
}

}  // namespace elimination
