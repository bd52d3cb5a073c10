// Weighted mini-buckets (Liu and Ihler 2011): a certain bound from above, tightened pass by pass.
//
// The mini-buckets of a variable have positive weights that sum to 1, and each eliminates it by a power sum with its
// weight. By Hoelder's inequality the product of their messages is at least the bucket's. That holds for any weights,
// and for any way to share out the variable's own factor, so nothing that tunes these two needs to be accurate.
#pragma once
#include "logs.h"
#include "pass.h"

namespace elimination {

class MiniBuckets final : public Pass<Logs> {
public:
    std::vector<double> marginals;  // by index of a value, after a pass back. They are true ones if the plan is exact

    explicit MiniBuckets(const Plan& plan)
        : Pass(plan, Logs()), marginals(plan.network.log_weights.size()), parts(plan.buckets.size()) {
        for (u32 step = 0; step < parts.size(); ++step) {
            if (!is_shared(step)) continue;
            Part& part = *(parts[step] = std::make_unique<Part>());
            Span<const double> weights = weights_of(step);
            part.weight = 1.0 / plan.steps[plan.buckets[step]].size();
            for (double weight : weights) part.shares.push_back((weight - ceiling_of(weights)) * part.weight);
        }
        start_forward();
    }

    // Queues a pass that makes the messages anew. After the first, only guided steps can change.
    void start_forward() {
        for (u32 bucket = 0; bucket < plan.order.size(); ++bucket) {
            Span<const u32> steps = plan.steps[bucket];
            if (passes && !plan.guided[bucket]) continue;
            if (is_shared(steps[0]))
                for (u32 step : steps) jobs.push_back({MEASURE, step});
            for (u32 step : steps) jobs.push_back({SEND, step});
        }
        jobs.push_back({CONCLUDE, NONE});
        ++passes;
    }

    // Queues a pass that finds where the bound has its mass. No variable is hidden.
    void start_backward() {
        beliefs.resize(parts.size());
        for (u32 step = u32(parts.size()); step-- > 0;)
            if (plan.is_guided(step)) jobs.push_back({BELIEVE, step});
    }

    bool advance(double more_work) override {
        for (double limit = work + more_work; next_job < jobs.size() && work < limit;) {
            auto [kind, step] = jobs[next_job];
            if (kind == MEASURE) measure(step);
            else if (kind == SEND) send(step);
            else if (kind == BELIEVE) believe(step);
            else conclude();
            next_job += !is_open;
        }
        if (next_job < jobs.size()) return false;
        jobs.clear(), next_job = 0, spare = {};
        return true;
    }

private:
    // All buckets move at once on beliefs that are a pass old, so full steps would overshoot.
    static constexpr double DAMPING = 0.8, WEIGHT_RATE = 2;
    static constexpr double LEAST_WEIGHT = 0.01;  // of an even share: from 0 a weight could not come back
    static constexpr double NEGLIGIBLE_LOG = -300, LEAST_MASS = 1e-100;  // keep beliefs within a double's range

    enum Kind { MEASURE, SEND, BELIEVE, CONCLUDE };
    struct Job {
        Kind kind;
        u32 step;
    };
    struct Part {  // one of several mini-buckets of a variable that is summed over
        double weight, entropy = 0;                // the second of the variable, given the scope
        std::vector<double> shares, log_marginal;  // by value. Over the parts, the shares add up to its weight
        Buffer<double> outside;                    // what the rest of the network makes of each entry of the message
    };

    std::vector<std::unique_ptr<Part>> parts;  // by step
    std::vector<Buffer<double>> beliefs;       // by step: the mass of each entry of its message, on the way back
    std::vector<Job> jobs;
    size_t next_job = 0;
    u32 passes = 0;
    std::vector<double> scratch;

    bool is_shared(u32 step) const { return plan.steps[plan.buckets[step]].size() > 1 && !is_hidden(step); }
    double weight_of(u32 step) const { return parts[step] ? parts[step]->weight : is_hidden(step) ? 0 : 1; }
    const double* shares_of(u32 step) const { return parts[step] ? parts[step]->shares.data() : nullptr; }

    static double sum_of(const double* numbers, u32 count) {
        double sums[4] = {};
        u32 at = 0;
        for (; at + 4 <= count; at += 4)
            for (u32 lane = 0; lane < 4; ++lane) sums[lane] += numbers[at + lane];
        for (; at < count; ++at) sums[0] += numbers[at];
        return sums[0] + sums[1] + sums[2] + sums[3];
    }

    static double largest_of(const double* numbers, u32 count) {
        double tops[4] = {LOG_ZERO, LOG_ZERO, LOG_ZERO, LOG_ZERO};
        u32 at = 0;
        for (; at + 4 <= count; at += 4)
            for (u32 lane = 0; lane < 4; ++lane) tops[lane] = larger(numbers[at + lane], tops[lane]);
        for (; at < count; ++at) tops[0] = larger(numbers[at], tops[0]);
        return std::max({tops[0], tops[1], tops[2], tops[3]});
    }

    void send(u32 step) {
        if (!is_open) open(step, shares_of(step)), open_message(step);
        send_block(step, weight_of(step));
        if (!next_block()) close_message(step);
    }

    // A block of the part's marginal on its variable. It is zero only where the part itself forbids the value.
    void measure(u32 step) {
        Part& part = *parts[step];
        if (!is_open) open(step, shares_of(step)), part.log_marginal.assign(product.values, LOG_ZERO);
        double *row = rows.data(), power = 1 / part.weight;
        for (u32 value = 0, size = product.size; value < product.values; ++value) {
            if (!product.fill_row(value, row)) continue;
            if (const double* outside = part.outside.data())
                for (u32 at = 0; at < size; ++at) row[at] += outside[product.first + at];
            double top = largest_of(row, size);
            if (top == LOG_ZERO) continue;
            for (u32 at = 0; at < size; ++at) row[at] = larger((row[at] - top) * power, LEAST_LOG);
            exponentiate(row, size);
            part.log_marginal[value] = log_add(part.log_marginal[value], top * power + std::log(sum_of(row, size)));
        }
        if (next_block()) return;
        part.outside = {};
        if (Span<const u32> steps = plan.steps[plan.buckets[step]]; step == steps.last[-1]) match(steps);
    }

    // Moves the shares so that the parts agree on the marginal.
    void match(Span<const u32> steps) {
        Span<const double> weights = weights_of(steps[0]);
        double rate = passes > 1 ? DAMPING : 1;
        for (u32 step : steps) {
            std::vector<double>& logs = parts[step]->log_marginal;
            double ceiling = ceiling_of({logs.data(), logs.data() + logs.size()});
            for (double& log : logs) log -= ceiling;
        }
        for (u32 value = 0; value < weights.size(); ++value) {
            double mean = 0, left = weights[value] - ceiling_of(weights);
            for (u32 step : steps) mean += parts[step]->weight * parts[step]->log_marginal[value];
            for (u32 step : steps) {
                Part& part = *parts[step];
                if (mean == LOG_ZERO) part.shares[value] = LOG_ZERO;
                else if (step == steps.last[-1]) part.shares[value] = left;
                else left -= part.shares[value] += rate * part.weight * (mean - part.log_marginal[value]);
            }
        }
    }

    // A block of the step's belief: that of its message, times the variable's law given the scope.
    void believe(u32 step) {
        if (!is_open) open_belief(step);
        u32 size = product.size;
        const double* message = messages[step].entries.data() + product.first;
        double* mass = beliefs[step].data() + product.first;
        double *row = rows.data(), *joint = scratch.data(), power = 1 / weight_of(step);
        double* marginal = &marginals[plan.network.first_values[plan.order[plan.buckets[step]]]];
        for (u32 value = 0; value < product.values; ++value) {
            if (!product.fill_row(value, row)) continue;
            for (u32 at = 0; at < size; ++at) joint[at] = row[at] = larger((row[at] - message[at]) * power, LEAST_LOG);
            exponentiate(joint, size);
            for (u32 at = 0; at < size; ++at) joint[at] = row[at] > NEGLIGIBLE_LOG ? joint[at] : 0;
            for (u32 at = 0; at < size; ++at) joint[at] *= mass[at];
            marginal[value] += sum_of(joint, size);
            u32 traced = 0;
            for (u32 input : plan.inputs[step]) {
                if (!plan.is_message(input)) continue;
                double* into = beliefs[plan.sender(input)].data();
                if (into) product.scatter(traces[traced], value, joint, into);
                ++traced;
            }
            if (!parts[step]) continue;
            for (u32 at = 0; at < size; ++at) joint[at] *= row[at];
            parts[step]->entropy -= sum_of(joint, size);
        }
        if (parts[step]) turn_to_outside(mass, message, size, weight_of(step));
        if (!next_block()) close_belief(step);
    }

    static void turn_to_outside(double* mass, const double* message, u32 size, double weight) {
        for (u32 at = 0; at < size; ++at) mass[at] += LEAST_MASS;
        take_logarithms(mass, size);
        for (u32 at = 0; at < size; ++at) mass[at] = message[at] == LOG_ZERO ? 0 : weight * mass[at] - message[at];
    }

    void open_belief(u32 step) {
        auto start = [&](u32 sender, double mass) {
            beliefs[sender] = Buffer<double>(size_t(plan.entries[sender]));
            std::fill_n(beliefs[sender].data(), beliefs[sender].size(), mass);
        };
        open(step, shares_of(step), true);
        scratch.resize(product.size);
        if (!plan.scopes[step].size()) start(step, 1);
        for (u32 input : plan.inputs[step])
            if (plan.is_message(input) && plan.is_guided(plan.sender(input))) start(plan.sender(input), 0);
        std::fill_n(&marginals[plan.network.first_values[plan.order[plan.buckets[step]]]], product.values, 0);
        if (parts[step]) parts[step]->entropy = 0;
    }

    void close_belief(u32 step) {
        Buffer<double> used = std::move(beliefs[step]);
        if (!parts[step]) return;
        parts[step]->outside = std::move(used);
        if (Span<const u32> steps = plan.steps[plan.buckets[step]]; step == steps[0]) reweigh(steps);
    }

    // The slope of the bound's logarithm in a weight is the part's entropy.
    void reweigh(Span<const u32> steps) {
        double mean = 0, sum = 0;
        for (u32 step : steps) mean += parts[step]->weight * parts[step]->entropy;
        for (u32 step : steps) {
            Part& part = *parts[step];
            double move = std::clamp(WEIGHT_RATE * (mean - part.entropy), -1.0, 1.0);
            sum += part.weight = std::max(part.weight * std::exp(move), LEAST_WEIGHT / steps.size());
        }
        for (u32 step : steps) parts[step]->weight /= sum;
    }

    void conclude() {
        total = {};
        for (u32 clause : plan.left_out.items) total.log_scale += ceiling_of_input(clause);
        for (u32 step = 0; step < parts.size(); ++step) {
            account_for(step);
            if (!parts[step]) continue;
            const std::vector<double>& shares = parts[step]->shares;
            double operations = 2 * plan.inputs[step].size() + shares.size() + plan.steps[plan.buckets[step]].size();
            double reach = reach_of({shares.data(), shares.data() + shares.size()});
            total.log_error += ROUNDING * (operations + 4) * (reach + 4);
        }
        result = total;
        work += 60 * double(parts.size() + plan.inputs.items.size());
    }
};

}  // namespace elimination
