/* Compiles a factor graph into the sums that a heat bath needs.
 *
 * Gates are not moved: they are computed again whenever an input of theirs has moved. A variable with a well (wells.h)
 * is drawn with its satellites summed out, and they are drawn after it.
 */
#pragma once
#include <array>
#include <numeric>
#include <utility>

#include "splitting/wells.h"

namespace tempering {

using Energies = std::array<Sum, 3>;

struct Gate {
    int32_t variable;
    Sum value;
};

/* Variables whose joint values are tried one after another. The first runs fastest. */
struct Joint {
    std::vector<int32_t> variables;
    int size = 1;
    std::vector<int32_t> cone;  // the gates that depend on them, in order
    Energies energies;          // of the factors that they can change
};

/* A plain move has energies, and any other has joints. */
struct Move {
    int32_t variable;
    // For each value, up to a term that all values share. Of two values, only the second's excess over the first.
    std::vector<Energies> energies;
    // The variable itself, and then its satellites. No factor is in two of them, so given the first the others are
    // independent.
    std::vector<Joint> joints;
};

class Moves {
   public:
    std::vector<int64_t> first_rows;
    std::vector<Gate> gates;
    std::vector<Move> moves;
    std::vector<Energies> whole;  // of all factors, in pieces that single precision adds up well
    bool has[3] = {};             // by energy: whether it is anything but 0
    double log_scale = 0;         // of the weights, which the energies leave out
    Well wells;                   // the most of each measure
    // For 64 particles, in roughly nanoseconds: a sweep; and their way into the lanes and out, with their energies.
    double sweep_cost = 0, visit_cost = 0;

    int size(int variable) const { return int(first_rows[variable + 1] - first_rows[variable]); }

    /* False, at an early point, if a sweep would cost more than `most`. */
    bool compile(const GraphArrays& graph, double most);

   private:
    std::deque<std::vector<float>> tables;  // lookups point into these
};

class MoveCompiler {
   public:
    Factors factors;

    MoveCompiler(const GraphArrays& graph, Moves& result)
        : factors(graph), program(result), first_rows(graph.first_values), is_gate(graph.variables, 0),
          readers(graph.variables), in_cone(graph.gates, 0), claimed_for(factors.all.size(), -1) {
        for (int gate = 0; gate < graph.gates; gate++)
            add_gate(graph.gate_variables[gate], factors.all[graph.definitions[gate]]);
    }

    void add_whole() {
        program.visit_cost = BLOCK_COST + CARRY_COST * is_gate.size() + program.first_rows.back();
        for (size_t first = 0; first < factors.all.size(); first += PIECE) {
            std::vector<int32_t> piece(std::min(PIECE, factors.all.size() - first));
            std::iota(piece.begin(), piece.end(), int32_t(first));
            program.visit_cost += PIECE_COST + cost_of(program.whole.emplace_back(energies_of(piece)));
        }
    }

    void add_move(int variable) {
        if (is_gate[variable]) return;
        Move& move = program.moves.emplace_back();
        move.variable = variable;
        program.sweep_cost += UPDATE_COST + VALUE_COST * (size(variable) == 2 ? 1 : size(variable));
        std::vector<Joint> satellites = satellites_of(variable);
        if (!satellites.empty() || !readers[variable].empty()) return add_joints(move, std::move(satellites));
        for (int value = size(variable) == 2; value < size(variable); value++) {
            Energies& energies = move.energies.emplace_back();
            for (Energy energy : ENERGIES) {
                SumBuilder sum = builder();
                add_energy_at(variable, value, energy, 1, sum);
                if (size(variable) == 2) add_energy_at(variable, 0, energy, -1, sum);
                energies[energy] = sum.finish();
            }
            program.sweep_cost += cost_of(energies);
        }
    }

   private:
    static constexpr double UPDATE_COST = 27, VALUE_COST = 22, GATE_COST = 15;
    static constexpr double BLOCK_COST = 900, CARRY_COST = 38, PIECE_COST = 90;
    static constexpr size_t PIECE = 256;  // factors
    static constexpr size_t LARGEST_SATELLITE_CONE = 16;

    /* What a change of some variables reaches, both ascending. */
    struct Reach {
        std::vector<int32_t> cone, factors;
    };

    Moves& program;
    const int64_t* first_rows;
    std::vector<uint8_t> is_gate;
    std::vector<std::vector<int32_t>> readers;  // by variable: the gates that read it
    std::vector<uint8_t> in_cone;               // by gate; all 0 between calls of `reach_of`
    std::vector<int32_t> claimed_for;           // by factor: the last hub to whose satellites it belonged

    int size(int variable) const { return factors.size(variable); }

    SumBuilder builder() const { return SumBuilder(first_rows); }

    bool owns(int variable, int32_t row) const { return first_rows[variable] <= row && row < first_rows[variable + 1]; }

    /* The table's other axes, at one value of the variable. */
    static Slice slice_of(const Factor& table, Energy energy, int variable, int value) {
        Slice slice = {table.entries[energy], {}};
        for (const Axis& axis : table.axes)
            if (axis.variable == variable) slice.first += value * axis.stride;
            else slice.axes.push_back(axis);
        return slice;
    }

    std::vector<int32_t> values_of_others(const Factor& clause, int variable) const {
        std::vector<int32_t> others;
        for (int32_t row : clause.values)
            if (!owns(variable, row)) others.push_back(row);
        return others;
    }

    bool lists(const Factor& clause, int variable, int value) const {
        return std::binary_search(clause.values.begin(), clause.values.end(), first_rows[variable] + value);
    }

    /* A definition that the computed value always meets has no hard energy left. */
    void add_gate(int variable, Factor& definition) {
        SumBuilder value = builder();
        if (definition.values.empty()) {
            Slice inputs = slice_of(definition, HARD, variable, 0);
            std::vector<float>& allowed = factors.tables.emplace_back(inputs.cells(), 0.f);
            size_t met = 0;
            for (int each = 0; each < size(variable); each++) {
                Slice forbidden = slice_of(definition, HARD, variable, each);
                for (size_t cell = 0; cell < allowed.size(); cell++)
                    if (!forbidden[cell]) allowed[cell] = float(each), met++;
            }
            int32_t stride = 1;
            for (Axis& axis : inputs.axes) axis.stride = stride, stride *= axis.size;
            value.add({allowed.data(), inputs.axes}, 1);
            if (met == allowed.size()) definition.entries[HARD] = nullptr;
        } else {
            int satisfying = lists(definition, variable, 1);
            value.constant = !satisfying;
            value.add_clause(values_of_others(definition, variable), satisfying ? 1 : -1);
            definition.failure[HARD] = 0;
        }
        for (const Axis& axis : definition.axes)
            if (axis.variable != variable) readers[axis.variable].push_back(int32_t(program.gates.size()));
        program.gates.push_back({variable, value.finish()});
        is_gate[variable] = 1;
    }

    Energies energies_of(const std::vector<int32_t>& indices) const {
        Energies energies;
        for (Energy energy : ENERGIES) {
            SumBuilder sum = builder();
            for (int32_t index : indices) {
                const Factor& factor = factors.all[index];
                if (factor.entries[energy]) sum.add({factor.entries[energy], factor.axes}, 1);
                if (factor.failure[energy]) sum.add_clause(factor.values, factor.failure[energy]);
            }
            energies[energy] = sum.finish();
        }
        return energies;
    }

    void add_energy_at(int variable, int value, Energy energy, float sign, SumBuilder& sum) const {
        for (int32_t index : factors.of[variable]) {
            const Factor& factor = factors.all[index];
            if (factor.entries[energy]) sum.add(slice_of(factor, energy, variable, value), sign);
            if (!factor.failure[energy]) continue;
            // Charge the values that leave the clause to the others, or credit the rest, whichever are fewer.
            auto is_own = [&](int32_t row) { return owns(variable, row); };
            bool credits = 2 * std::count_if(factor.values.begin(), factor.values.end(), is_own) < size(variable);
            if (lists(factor, variable, value) == credits)
                sum.add_clause(values_of_others(factor, variable), (credits ? -sign : sign) * factor.failure[energy]);
        }
    }

    double cost_of(const Energies& energies) const {
        return energies[HARD].cost + energies[SOFT].cost + (factors.has[COARSE] ? energies[COARSE].cost : 0);
    }

    double cone_cost_of(const Joint& joint) const {
        double cost = GATE_COST * (joint.variables.size() - 1);
        for (int32_t gate : joint.cone) cost += GATE_COST + program.gates[gate].value.cost;
        return cost;
    }

    /* It breaks off once the cone has more than `most` gates. */
    Reach reach_of(std::vector<int32_t> changed, size_t most = SIZE_MAX) {
        Reach reach;
        for (size_t head = 0; head < changed.size() && reach.cone.size() <= most; head++) {
            const std::vector<int32_t>& own = factors.of[changed[head]];
            reach.factors.insert(reach.factors.end(), own.begin(), own.end());
            for (int32_t gate : readers[changed[head]])
                if (!std::exchange(in_cone[gate], 1))
                    reach.cone.push_back(gate), changed.push_back(program.gates[gate].variable);
        }
        for (int32_t gate : reach.cone) in_cone[gate] = 0;
        std::sort(reach.cone.begin(), reach.cone.end());
        std::sort(reach.factors.begin(), reach.factors.end());
        reach.factors.erase(std::unique(reach.factors.begin(), reach.factors.end()), reach.factors.end());
        return reach;
    }

    /* None unless the hub has a well. Their factors are claimed for it. */
    std::vector<Joint> satellites_of(int hub) {
        std::vector<Joint> satellites;
        WellFinder finder(factors, is_gate);
        Well well = finder.deepest(hub);
        if (!well.depth()) return satellites;
        program.wells.narrowness = std::max(program.wells.narrowness, well.narrowness);
        program.wells.reward = std::max(program.wells.reward, well.reward);
        auto is_claimed = [&](int32_t index) { return claimed_for[index] == hub; };
        for (int32_t index : factors.of[hub]) {
            Joint joint;
            for (const Axis& axis : finder.satellites(hub, factors.all[index])) {
                Reach reach = reach_of({axis.variable}, LARGEST_SATELLITE_CONE);
                if (reach.cone.size() > LARGEST_SATELLITE_CONE) continue;
                if (std::any_of(reach.factors.begin(), reach.factors.end(), is_claimed)) continue;
                joint.variables.push_back(axis.variable), joint.size *= axis.size;
            }
            if (joint.variables.empty()) continue;
            Reach reach = reach_of(joint.variables);
            for (int32_t claimed : reach.factors) claimed_for[claimed] = hub;
            joint.cone = std::move(reach.cone), joint.energies = energies_of(reach.factors);
            satellites.push_back(std::move(joint));
        }
        return satellites;
    }

    void add_joints(Move& move, std::vector<Joint> satellites) {
        int values = size(move.variable);
        auto [cone, left] = reach_of({move.variable});
        auto is_claimed = [&](int32_t index) { return claimed_for[index] == move.variable; };
        left.erase(std::remove_if(left.begin(), left.end(), is_claimed), left.end());
        const Joint& own = move.joints.emplace_back(Joint{{move.variable}, values, cone, energies_of(left)});
        program.sweep_cost += (values + 1) * cone_cost_of(own) + values * cost_of(own.energies);
        for (Joint& joint : satellites) {
            double trial = VALUE_COST + cone_cost_of(joint) + cost_of(joint.energies);
            program.sweep_cost += (values + 1) * (UPDATE_COST + joint.size * trial);
            move.joints.push_back(std::move(joint));
        }
    }
};

inline bool Moves::compile(const GraphArrays& graph, double most) {
    first_rows.assign(graph.first_values, graph.first_values + graph.variables + 1);
    MoveCompiler compiler(graph, *this);
    compiler.add_whole();
    for (int variable = 0; variable < graph.variables && sweep_cost <= most; variable++) compiler.add_move(variable);
    std::copy_n(compiler.factors.has, 3, has);
    log_scale = compiler.factors.log_scale, tables = std::move(compiler.factors.tables);
    return sweep_cost <= most;
}

}  // namespace tempering
