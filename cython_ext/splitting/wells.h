/* Finds the values that moves of one variable cannot reach.
 *
 * A well is a value that pins many of its variable's neighbours, and weighs enough to make up for it. While the weights
 * are weak it holds almost nothing, so the population leaves it. Later it is heavy again, but no particle has all those
 * neighbours in place, and so none returns or even shows a gain. Every run then misses the same share of the count.
 */
#pragma once
#include "splitting/factors.h"

namespace tempering {

/* In logarithms, against the variable's other values, and with the rest of each table at its most favourable. */
struct Well {
    double narrowness = 0;  // the room that the neighbours lose
    double reward = 0;      // the weight that they can gain

    double depth() const { return std::min(narrowness, reward); }
};

class WellFinder {
   public:
    /* Shallower wells are entered by chance, often enough for a pilot to see them. */
    static constexpr double LEAST_DEPTH = 6;

    WellFinder(const Factors& given, const std::vector<uint8_t>& gates) : factors(given), is_gate(gates) {}

    /* The variables of one of the hub's tables that can follow it cheaply: few values, and few factors each. */
    std::vector<Axis> satellites(int hub, const Factor& factor) const {
        std::vector<Axis> found;
        if (!factor.values.empty()) return found;
        size_t most = std::min(MOST_FACTORS, factors.of[hub].size() / 2);
        for (const Axis& axis : factor.axes)
            if (!is_gate[axis.variable] && factors.of[axis.variable].size() <= most) found.push_back(axis);
        auto has_fewer = [&](Axis a, Axis b) { return factors.of[a.variable].size() < factors.of[b.variable].size(); };
        std::stable_sort(found.begin(), found.end(), has_fewer);
        while (found.size() > 1 && Slice{nullptr, found}.cells() > MOST_JOINT_VALUES) found.pop_back();
        return found;
    }

    /* The hub's deepest well, or one of no depth if that is below LEAST_DEPTH. */
    Well deepest(int hub) const {
        Well bound;
        for (int32_t index : factors.of[hub]) {
            bound.narrowness += std::log(Slice{nullptr, satellites(hub, factors.all[index])}.cells());
            bound.reward += factors.all[index].range;
        }
        if (bound.depth() < LEAST_DEPTH) return {};
        std::vector<Well> wells(factors.size(hub));
        for (int32_t index : factors.of[hub]) {
            const Factor& factor = factors.all[index];
            if (factor.values.empty()) add_table(hub, factor, wells);
            else for (Well& well : wells) well.reward += factor.range;
        }
        Well well = *std::max_element(wells.begin(), wells.end(), [](Well a, Well b) { return a.depth() < b.depth(); });
        return well.depth() < LEAST_DEPTH ? Well() : well;
    }

   private:
    static constexpr size_t MOST_FACTORS = 16;
    static constexpr int MOST_JOINT_VALUES = 8;

    /* Of the satellites' weights at one value of the hub: the highest, and their sum over that. In logarithms. */
    struct Peak {
        double width = -INFINITY, height = -INFINITY;

        bool operator<(Peak other) const { return std::tie(width, height) < std::tie(other.width, other.height); }
    };

    const Factors& factors;
    const std::vector<uint8_t>& is_gate;

    static Peak peak_of(const Factor& table, int64_t first, const Slice& satellites) {
        auto log_at = [&](int64_t cell) {
            auto entry = [&](Energy energy) -> double {
                return table.entries[energy] ? table.entries[energy][first + satellites.place_of(cell)] : 0;
            };
            return entry(HARD) ? -INFINITY : entry(SOFT) + entry(COARSE);
        };
        double height = -INFINITY, sum = 0;
        for (int64_t cell = satellites.cells(); cell--;) height = std::max(height, log_at(cell));
        if (std::isinf(height)) return {};
        for (int64_t cell = satellites.cells(); cell--;) sum += std::exp(log_at(cell) - height);
        return {std::log(sum), height};
    }

    /* Each value is held against the widest other one. */
    void add_table(int hub, const Factor& table, std::vector<Well>& wells) const {
        Slice followers = {nullptr, satellites(hub, table)}, rest = {nullptr, {}};
        int64_t stride = 0;
        for (const Axis& axis : table.axes) {
            auto is_it = [&](const Axis& other) { return other.variable == axis.variable; };
            if (axis.variable == hub) stride = axis.stride;
            else if (std::none_of(followers.axes.begin(), followers.axes.end(), is_it)) rest.axes.push_back(axis);
        }
        std::vector<Well> most(wells.size(), {-INFINITY, -INFINITY});
        std::vector<Peak> peaks(wells.size());
        for (int64_t cell = rest.cells(); cell--;) {
            Peak widest, second;
            for (size_t value = 0; value < peaks.size(); value++) {
                peaks[value] = peak_of(table, rest.place_of(cell) + value * stride, followers);
                second = std::max(second, std::min(widest, peaks[value])), widest = std::max(widest, peaks[value]);
            }
            for (size_t value = 0; value < peaks.size() && !std::isinf(second.height); value++) {
                const Peak &own = peaks[value], &other = own < widest ? widest : second;
                if (std::isinf(own.height)) continue;
                most[value].narrowness = std::max(most[value].narrowness, other.width - own.width);
                most[value].reward = std::max(most[value].reward, own.height - other.height);
            }
        }
        for (size_t value = 0; value < wells.size(); value++)
            if (!std::isinf(most[value].reward))
                wells[value].narrowness += most[value].narrowness, wells[value].reward += most[value].reward;
    }
};

}  // namespace tempering
