// One pass of bucket elimination, which can pause after any block. Its cost is known beforehand.
//
// It takes the steps in turn, alone or in chains, once for each slice.
#pragma once
#include <cfenv>

#include "chain.h"
#include "steps.h"

namespace elimination {

template <class Ring>
class Pass : public Steps<Ring> {
    using Base = Steps<Ring>;
    using Base::IN_DOUBLES, Base::IN_LOGS, Base::IS_SIGNED;
    using typename Base::Value;

public:
    using Base::plan, Base::messages, Base::work, Base::rehearses, Base::failed, Base::result, Base::parts;

    Pass(const Plan& plan, Ring ring) : Base(plan, ring), chain(plan, ring), is_sent(messages.size(), 0) {}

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

protected:
    using Base::ring, Base::product, Base::rows, Base::total, Base::signed_total, Base::is_open;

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
    Value signed_result = this->ring.zero;  // in place of the mantissa

    void advance_step(u32 step) {
        if (rehearses && !is_rehearsed(step)) {
            work += Ring::SLOWNESS * plan.work_of(step), is_sent[step] = 1;
            return;
        }
        if (!is_open) this->open(step), this->open_message(step);
        this->send_block(step, this->is_hidden(step) ? 0 : 1);
        if (!this->next_block()) this->close_message(step), this->account_for(step), is_sent[step] = 1;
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
            } else if (is_chained && !chain.next_block([this](const Value* sums) { this->note(sums, chain.size); })) {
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
        this->make_room(chained.back());
        chain.open(messages[source].entries.data(), messages[chained.back()].entries.data());
        this->start_noting(chain.size);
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
        if (bucket == NONE || this->is_hidden(step) || plan.is_guided(step) || plan.steps[bucket].size() > 1)
            return false;
        members.assign(1, bucket);
        for (u32 input : plan.inputs[step])
            if (input != passed) plan.add_scope(input, bucket, members);
        if (plan.tidy(members) > chain.MOST_CELLS) return false;
        values.resize(plan.order.size());
        this->own_factors(step);
        return chain.absorb(step, members, values, [&] {
            Value weight = rows[values[bucket]];
            for (u32 input : plan.inputs[step])
                if (input != passed && !(weight == ring.zero)) weight = ring.times(weight, entry_of(input));
            return weight;
        });
    }

    // At `values`.
    Value entry_of(u32 input) const {
        if (!plan.is_message(input)) return product.factor_at(input, this->ceiling_of_input(input), values);
        const Value* entries = messages[plan.sender(input)].entries.data();
        return entries ? product.message_at(plan.sender(input), entries, values)
                       : ring.one;  // a rehearsal may have left it out
    }

    // The steps are charged their usual roundings. The sweep adds a product and a sum, and each step one product.
    void close_chain() {
        const u32 last = chained.back();
        for (u32 step : chained) {
            if (step == last) this->close_message(step);
            else this->release_inputs(step);
            this->account_for(step), is_sent[step] = 1;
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
