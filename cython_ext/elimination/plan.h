// Which tables an elimination makes, and what they cost.
//
// Bucket i eliminates the variable `order[i]`, and takes every factor and message in which that is the first to go. A
// step multiplies some inputs of a bucket, eliminates its variable, and sends the result on as a message. A bucket is
// one step, unless the message would pass the limit on entries: then it is split into mini-buckets, a step each.
// An exact plan that does not fit in memory is sliced instead: a pass is repeated for all values of a few variables.
#pragma once
#include <numeric>

#include "network.h"

namespace elimination {

class Plan {
public:
    enum Keeping { NOTHING, FOR_GUIDE, EVERYTHING };  // of the messages, once they have been used
    static constexpr double MOST_ENTRIES = 4e9;       // places in a table have 32 bits
    static constexpr double MOST_WORK = 1e15;         // of an exact plan: some ten days

    const Network& network;
    std::vector<u32> order, bucket_of, sizes;  // the last by bucket, and 1 for a sliced variable
    std::vector<u32> sliced;                   // buckets
    Rows steps;                                // by bucket
    Rows left_out;  // by bucket: clauses too wide for any step. A bound takes them as satisfied
    // By step. An input is a factor, or `network.factors()` plus the step that sent it. A scope holds buckets, falling,
    // and the first runs fastest in the message. A step of no bucket only multiplies two messages of one scope.
    Rows inputs, scopes;
    std::vector<u32> buckets;
    std::vector<double> entries;
    std::vector<u8> guided;  // by bucket: a guide has to choose its value, and so its inputs are kept

    bool exact = true;
    double work = 0, guided_work = 0;  // of one pass in doubles, over all slices; infinite past MOST_WORK
    double peak_entries = 0;

    // `limit` is infinite for an exact count, which is sliced until at most `room` entries are held at a time.
    Plan(const Network& network, std::vector<u32> variables, double limit, Keeping keeping, double room)
        : network(network), order(std::move(variables)), bucket_of(order.size()), limit(limit), keeping(keeping) {
        // "There is" does not pass a sum, so hidden variables go first.
        std::stable_partition(order.begin(), order.end(), [&](u32 variable) { return network.hidden[variable]; });
        number_buckets();
        order_by_subtrees();
        number_buckets();
        for (u32 variable : order) sizes.push_back(network.sizes[variable]);
        lay_out();
        if (work == INFINITY) return;
        find_guided();
        measure();
        if (limit < INFINITY || keeping != NOTHING) return;
        while (peak_entries > std::min(room, MOST_ENTRIES) && work < MOST_WORK && slice()) measure();
        if (peak_entries > std::min(room, MOST_ENTRIES) || work >= MOST_WORK) work = INFINITY;
    }

    bool is_message(u32 input) const { return input >= network.factors(); }
    u32 sender(u32 input) const { return input - network.factors(); }
    u32 values(u32 step) const { return buckets[step] == NONE ? 1 : sizes[buckets[step]]; }
    bool is_guided(u32 step) const { return buckets[step] != NONE && guided[buckets[step]]; }

    double work_of(u32 step) const {
        double messages = 0, all = inputs[step].size(), products = entries[step] * values(step);
        for (u32 input : inputs[step]) messages += is_message(input);
        return 200 + all * (80 + 0.5 * std::min(products, 512.0)) + products * (0.6 + 0.4 * messages + 0.02 * all);
    }

    // Adds an input's variables, but for the one of this bucket, which takes the input.
    void add_scope(u32 input, u32 bucket, std::vector<u32>& members) const {
        if (is_message(input)) {
            members.insert(members.end(), scopes[sender(input)].begin(), scopes[sender(input)].end() - 1);
            return;
        }
        for (u32 variable : network.scopes[input])
            if (bucket_of[variable] != bucket) members.push_back(bucket_of[variable]);
    }

    // Makes a scope of them, and gives its entries.
    double tidy(std::vector<u32>& members) const {
        std::sort(members.rbegin(), members.rend());
        members.erase(std::unique(members.begin(), members.end()), members.end());
        return entries_of(members);
    }

private:
    static constexpr u32 CANDIDATES = 24;       // mini-buckets tried for an input, so that a hub costs linear time
    static constexpr double LARGE = 1 << 14;  // messages from this size on do not wait side by side

    struct MiniBucket {
        std::vector<u32> inputs, scope;
        double entries;
    };

    const double limit;
    const Keeping keeping;
    std::vector<u32> last_sent, sent_before;  // the messages that wait in a bucket: a list from the last back
    std::vector<u32> scope, united;

    void number_buckets() {
        for (u32 bucket = 0; bucket < order.size(); ++bucket) bucket_of[order[bucket]] = bucket;
    }

    u32 home_of(u32 factor) const {
        u32 home = NONE;
        for (u32 variable : network.scopes[factor]) home = std::min(home, bucket_of[variable]);
        return home;
    }

    // The same tables, with each subtree of the elimination tree in one stretch, so that few messages wait at a time.
    // The tree is found as in sparse Cholesky factorisation, by union-find.
    void order_by_subtrees() {
        u32 count = u32(order.size());
        Rows holders = network.scopes.transposed(count);
        std::vector<u32> parents(count, count), roots(count, NONE), latest(network.factors(), NONE);
        for (u32 bucket = 0; bucket < count; ++bucket) {
            for (u32 factor : holders[order[bucket]]) {
                for (u32 below = latest[factor], next; below != NONE && below != bucket; below = next) {
                    next = roots[below];
                    roots[below] = bucket;
                    if (next == NONE) parents[below] = bucket;
                }
                latest[factor] = bucket;
            }
        }
        std::vector<u32> spans(count + 1, 1), ends(count + 1, count), arranged(count);
        for (u32 bucket = 0; bucket < count; ++bucket) spans[parents[bucket]] += spans[bucket];
        for (u32 bucket = count; bucket-- > 0;) {
            ends[bucket] = ends[parents[bucket]] - 1;
            arranged[ends[bucket]] = order[bucket];
            ends[parents[bucket]] -= spans[bucket];
        }
        order = std::move(arranged);
    }

    void lay_out() {
        Rows homes;
        for (u32 factor = 0; factor < network.factors(); ++factor) {
            homes.items.push_back(home_of(factor));
            homes.end_row();
        }
        Rows factors = homes.transposed(u32(order.size()));
        last_sent.assign(order.size(), NONE);
        MiniBucket whole;
        for (u32 bucket = 0; bucket < order.size(); ++bucket) {
            whole.inputs.assign(factors[bucket].begin(), factors[bucket].end());
            for (u32 step = last_sent[bucket]; step != NONE; step = sent_before[step])
                whole.inputs.push_back(network.factors() + step);
            whole.scope.clear();
            for (u32 input : whole.inputs) add_scope(input, bucket, whole.scope);
            whole.entries = tidy(whole.scope);
            if (limit == INFINITY && whole.entries > (keeping == NOTHING ? MOST_WORK : MOST_ENTRIES)) {
                work = INFINITY;
                return;
            }
            if (whole.entries <= limit) add_step(bucket, whole);
            else split(bucket, whole.inputs);
            steps.end_row();
            left_out.end_row();
            exact = exact && !is_loose(bucket);
        }
    }

    bool is_loose(u32 bucket) const { return steps[bucket].size() > 1 || left_out[bucket].size(); }

    double entries_of(const std::vector<u32>& members) const {
        double product = 1;
        for (u32 member : members) product *= sizes[member];
        return product;
    }

    // The largest input first, each into the mini-bucket that it enlarges least.
    void split(u32 bucket, const std::vector<u32>& all) {
        auto read = [&](u32 input) { return scope.clear(), add_scope(input, bucket, scope), tidy(scope); };
        auto unite = [&](const MiniBucket& part) {
            united.clear();
            std::set_union(scope.begin(), scope.end(), part.scope.begin(), part.scope.end(), std::back_inserter(united),
                           std::greater<u32>());
            return entries_of(united);
        };
        std::vector<std::pair<double, u32>> by_size;
        for (u32 input : all) by_size.emplace_back(read(input), input);
        std::sort(by_size.rbegin(), by_size.rend());
        std::vector<MiniBucket> parts;
        for (auto [size, input] : by_size) {
            if (size > limit && !is_message(input) && input >= network.tables()) {
                left_out.items.push_back(input);
                continue;
            }
            read(input);
            size_t best = parts.size();
            double least_growth = INFINITY;
            for (size_t at = parts.size() - std::min<size_t>(parts.size(), CANDIDATES); at < parts.size(); ++at) {
                double grown = unite(parts[at]), growth = grown / parts[at].entries;
                if ((grown <= limit || growth == 1) && growth < least_growth) best = at, least_growth = growth;
            }
            if (best == parts.size()) parts.emplace_back();
            parts[best].entries = unite(parts[best]);
            parts[best].scope = united;
            parts[best].inputs.push_back(input);
        }
        if (parts.empty()) parts.push_back({{}, {}, 1});
        for (const MiniBucket& part : parts) add_step(bucket, part);
    }

    void add_step(u32 bucket, const MiniBucket& part) {
        u32 step = u32(buckets.size());
        if (bucket != NONE) steps.items.push_back(step);
        buckets.push_back(bucket);
        entries.push_back(part.entries);
        inputs.items.insert(inputs.items.end(), part.inputs.begin(), part.inputs.end());
        inputs.end_row();
        scopes.items.insert(scopes.items.end(), part.scope.begin(), part.scope.end());
        scopes.end_row();
        sent_before.push_back(NONE);
        if (part.scope.empty()) return;
        u32 receiver = part.scope.back(), waiting = last_sent[receiver];
        if (keeping == NOTHING && limit == INFINITY && part.entries >= LARGE && waiting != NONE &&
            std::equal(part.scope.begin(), part.scope.end(), scopes[waiting].begin(), scopes[waiting].end())) {
            last_sent[receiver] = sent_before[waiting];
            return add_step(NONE, {{network.factors() + waiting, network.factors() + step}, part.scope, part.entries});
        }
        sent_before[step] = waiting;
        last_sent[receiver] = step;
    }

    // A bucket that is whole passes on exactly its sum. Unless a guided one reads its variable, a guide can skip it.
    void find_guided() {
        guided.assign(order.size(), keeping == EVERYTHING);
        for (u32 bucket = 0; bucket < order.size() && keeping == FOR_GUIDE; ++bucket) {
            if (!guided[bucket] && !is_loose(bucket)) continue;
            guided[bucket] = true;
            for (u32 step : steps[bucket])
                for (u32 member : scopes[step]) guided[member] = true;
            for (u32 clause : left_out[bucket])
                for (u32 variable : network.scopes[clause]) guided[bucket_of[variable]] = true;
        }
    }

    // Of the variables in the largest message, the one that most entries depend on. False if none is summed over.
    bool slice() {
        std::vector<double> shares(order.size(), 0);
        for (u32 step = 0; step < buckets.size(); ++step)
            for (u32 member : scopes[step]) shares[member] += entries[step];
        u32 best = NONE;
        for (u32 member : scopes[u32(std::max_element(entries.begin(), entries.end()) - entries.begin())])
            if (sizes[member] > 1 && !network.hidden[order[member]] && (best == NONE || shares[member] > shares[best]))
                best = member;
        if (best == NONE) return false;
        for (u32 step = 0; step < buckets.size(); ++step)
            if (std::count(scopes[step].begin(), scopes[step].end(), best)) entries[step] /= sizes[best];
        sizes[best] = 1;
        sliced.push_back(best);
        return true;
    }

    void measure() {
        double alive = 0;
        work = guided_work = peak_entries = 0;
        for (u32 step = 0; step < buckets.size(); ++step) {
            // A guided step has its beliefs beside its message.
            alive += entries[step] * (is_guided(step) && steps[buckets[step]].size() > 1 ? 2 : 1);
            peak_entries = std::max(peak_entries, alive + (is_guided(step) ? 2 * entries[step] : 0));
            for (u32 input : inputs[step])
                if (is_message(input) && !is_guided(step)) alive -= entries[sender(input)];
            work += work_of(step);
            if (is_guided(step)) guided_work += work_of(step);
        }
        for (u32 bucket : sliced) work *= network.sizes[order[bucket]];
    }
};

}  // namespace elimination
