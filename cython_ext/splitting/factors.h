/* A factor graph's factors as energies, in the single precision that the lanes compute in.
 *
 * The hard energy of an assignment counts the factors that forbid it, and the soft one adds the logarithms of its
 * weights. Breaking a factor should not pay: a forbidden entry has its table's lowest weight, and a factor counts
 * several times if its variables have much weight to gain.
 *
 * No float holds a large logarithm and its fraction. A table's highest entry is taken off in double precision, and what
 * is still large is split into a coarse part, whose sums are exact, and a small rest.
 */
#pragma once
#include <cmath>
#include <deque>

#include "splitting/sums.h"

namespace tempering {

/* The arrays of satcount/cnf/factor_graph/graph.py. */
struct GraphArrays {
    int32_t variables, tables, clauses, gates;
    const int32_t *scopes, *clause_values, *gate_variables, *definitions;
    const int64_t *first_values, *scope_starts, *table_starts, *clause_starts;
    const double *log_weights, *log_tables, *log_failures;
};

// What a unit of hard energy costs, in logarithms, once the weights have their full strength. It is high enough that
// weights seldom buy a failure, and low enough that moves still pass through some.
constexpr double FULL_PENALTY = 8;

constexpr int MOST_VALUES = 256;  // a value is a byte

enum Energy { HARD, SOFT, COARSE };
constexpr Energy ENERGIES[] = {HARD, SOFT, COARSE};

/* A table has its entries by energy, or null where all are 0. A clause has values, and an energy if it fails. */
struct Factor {
    std::vector<Axis> axes;
    float* entries[3] = {};
    std::vector<int32_t> values;
    double failure[3] = {};
    double range = 0;  // of its finite logarithms
};

class Factors {
   public:
    std::vector<Factor> all;
    std::vector<std::vector<int32_t>> of;   // by variable
    std::deque<std::vector<float>> tables;  // entries point into these
    double log_scale = 0;                   // what was taken off the soft energy
    bool has[3] = {};                       // by energy: whether it is anything but 0

    explicit Factors(const GraphArrays& graph) : of(graph.variables), first_rows(graph.first_values) {
        for (int table = 0; table < graph.tables; table++)
            add_table(graph.scopes + graph.scope_starts[table], graph.scopes + graph.scope_starts[table + 1],
                      graph.log_tables + graph.table_starts[table]);
        for (int clause = 0; clause < graph.clauses; clause++)
            add_clause(graph.clause_values + graph.clause_starts[clause],
                       graph.clause_values + graph.clause_starts[clause + 1], graph.log_failures[clause]);
        for (int32_t variable = 0; variable < graph.variables; variable++)
            add_table(&variable, &variable + 1, graph.log_weights + first_rows[variable]);
        for (size_t index = 0; index < all.size(); index++)
            for (const Axis& axis : all[index].axes) of[axis.variable].push_back(int32_t(index));
        stiffen_constraints();
    }

    int size(int variable) const { return int(first_rows[variable + 1] - first_rows[variable]); }

   private:
    static constexpr double STIFFEST = 1000;
    static constexpr double COARSE_UNIT = 64;
    static constexpr double GRAIN = 0x1p-24;  // logarithms that differ only by rounding become equal

    const int64_t* first_rows;

    static float part(Energy energy, double log) {
        double coarse = std::trunc(log / COARSE_UNIT) * COARSE_UNIT;
        return float(energy == COARSE ? coarse : std::rint((log - coarse) / GRAIN) * GRAIN);
    }

    void add_table(const int32_t* first, const int32_t* end, const double* logs) {
        Factor& factor = all.emplace_back();
        int32_t cells = 1;
        for (; end > first; cells *= size(*--end)) factor.axes.push_back({end[-1], size(end[-1]), cells});
        double lowest = INFINITY, highest = -INFINITY;
        for (int cell = 0; cell < cells; cell++)
            if (!std::isinf(logs[cell])) lowest = std::min(lowest, logs[cell]), highest = std::max(highest, logs[cell]);
        if (std::isinf(lowest)) lowest = highest = 0;
        factor.range = highest - lowest, log_scale += highest;
        for (Energy energy : ENERGIES) {
            if (energy == COARSE && factor.range < COARSE_UNIT) continue;
            std::vector<float> entries(cells);
            for (int cell = 0; cell < cells; cell++)
                entries[cell] =
                    energy == HARD ? std::isinf(logs[cell]) : part(energy, std::max(logs[cell], lowest) - highest);
            if (std::count(entries.begin(), entries.end(), 0.f) == cells) continue;
            factor.entries[energy] = tables.emplace_back(std::move(entries)).data();
            has[energy] = true;
        }
    }

    void add_clause(const int32_t* first, const int32_t* end, double log_failure) {
        Factor& factor = all.emplace_back();
        factor.values.assign(first, end);
        for (int32_t row : factor.values) {
            int variable = int(std::upper_bound(first_rows, first_rows + of.size(), row) - first_rows) - 1;
            if (factor.axes.empty() || factor.axes.back().variable != variable)
                factor.axes.push_back({variable, size(variable), 0});
        }
        if (std::isinf(log_failure)) {
            factor.failure[HARD] = 1;
        } else {
            factor.range = std::abs(log_failure);
            for (Energy energy : {SOFT, COARSE}) factor.failure[energy] = part(energy, log_failure);
        }
        for (Energy energy : ENERGIES) has[energy] |= factor.failure[energy] != 0;
    }

    /* By whole numbers, so that hard energies stay exact. */
    void stiffen_constraints() {
        std::vector<double> stakes(of.size(), 0);  // by variable: the widest range of one of its factors
        for (const Factor& factor : all)
            for (const Axis& axis : factor.axes) stakes[axis.variable] = std::max(stakes[axis.variable], factor.range);
        for (Factor& factor : all) {
            double stake = 0;
            for (const Axis& axis : factor.axes) stake = std::max(stake, stakes[axis.variable]);
            float times = float(1 + std::min(std::floor(stake / FULL_PENALTY), STIFFEST));
            factor.failure[HARD] *= times;
            if (float* failures = factor.entries[HARD])
                for (int64_t cell = Slice{failures, factor.axes}.cells(); cell--;) failures[cell] *= times;
        }
    }
};

}  // namespace tempering
