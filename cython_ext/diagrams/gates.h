// Compiles a formula that is a circuit of gates: each gate becomes a decision diagram over the inputs.
//
// The result is a circuit over the inputs and the gates that are to be kept. Each other gate can get a probe: a node
// for the models in which it is true. That gives its marginal, which search could only get by branching on it.
#pragma once
#include <utility>

#include "ddnnf/builder.h"
#include "regrouping.h"
#include "sifting.h"

namespace diagrams {

class GateDiagrams {
public:
    enum Wish : u8 { HIDDEN, SHOWN, PROBED, KEPT };  // by variable. An input is kept unless it is hidden

    Budget budget;
    bool failed = false;
    std::vector<ddnnf::Node> nodes;  // in the end
    std::vector<u32> probes;         // by variable: its node, or NONE. Entry 0 has the root, and the probes lie past it
    std::vector<u8> is_covered;      // by variable: its literals are in the circuit

    // False where a hidden variable is an input, or there are too few gates or too many inputs.
    // The circuit is over the first `stated` variables; the others are hidden.
    bool start(const preprocess::Problem& problem, const u8* wished, u32 stated, i64 memory_bytes) {
        wishes.assign(wished, wished + stated + 1), wishes.resize(problem.variables + 1, HIDDEN);
        variables = stated;
        std::vector<double> odds, even(wishes.size(), 0);  // gates are turned so that kept variables are inputs
        const bool hides = std::count(wishes.begin() + 1, wishes.end(), HIDDEN);
        for (u8 wish : wishes) odds.push_back(wish == KEPT || (hides && wish != HIDDEN));
        simulation::Netlist netlist(problem, budget);
        simulation::Orientation orientation(problem, netlist, odds.data(), budget);
        const std::vector<sat::Step> steps = orientation.steps();
        if (budget.stopped()) return false;
        simulation::Compiler compiler(problem, netlist, even.data());
        compiler.translate(steps, true);
        code = std::move(compiler.code), operands = std::move(compiler.operands);
        budget.work += 20 * problem.size();
        most_vertices = size_t(memory_bytes / (Bdds::VERTEX_BYTES + NODES_BYTES));
        is_covered.assign(wishes.size(), 1);
        for (sat::Step step : steps) is_covered[step.output] = 0;
        for (const Literals& clause : problem.clauses)
            for (Literal literal : clause)
                if (is_covered[variable_of(literal)] && wishes[variable_of(literal)] == HIDDEN) return false;
        plan();
        return variable_at.size() <= MOST_LEVELS && MOST_INPUTS_A_GATE * steps.size() >= variable_at.size();
    }

    // True once it has ended or failed.
    bool advance() {
        while (!failed && next < schedule.size() && !budget.spent()) {
            try {
                execute(schedule[next]);
                ++next;
            } catch (GivenUp) {
                if (!budget.cancelled) make_room();
            }
        }
        if (failed || next < schedule.size()) return failed;
        if (!probed.empty() && bdds.vertices.size() > LEAST_ROOM) reorder(std::min(budget.work, SIFTING_WORK), 1);
        write_circuit();
        return true;
    }

    double progress() const { return double(next) / double(schedule.size() + 1); }

private:
    using Instruction = simulation::Instruction;
    static constexpr size_t MOST_LEVELS = 3000, MOST_INPUTS_A_GATE = 4, LEAST_ROOM = 20000;
    static constexpr i64 NODES_BYTES = 64;  // what a vertex becomes in the circuit
    // Sifting pays while the diagrams fit the processor's caches. Later it is slow, and gains little.
    static constexpr size_t MOST_SIFTED = 30000;
    static constexpr i64 SIFTING_WORK = 500000000;
    static constexpr double LEAST_GAIN = 1.5;  // an order that saves the early gates less tends to harm the later ones

    std::vector<u8> wishes;
    std::vector<Instruction> code;       // an instruction's place is its register; a DRAW has its variable in `first`
    std::vector<u32> operands;           // by variable
    std::vector<u32> schedule, readers;  // places in the code; and by place, how many have yet to read it
    std::vector<std::pair<Variable, u32>> probed;  // with the place of its diagram
    std::vector<Variable> variable_at;             // by level
    std::vector<u32> level_of;                     // by variable
    std::vector<Edge> values;                      // by place
    u32 root = 0;                                  // the place of all constraints together
    u32 variables = 0;
    size_t next = 0, cramped_at = NONE, most_vertices = 0, sifted_size = LEAST_ROOM / 8;
    Bdds bdds{budget};

    u32 emit(simulation::Operation operation, u32 first, u32 second) {
        code.push_back({operation, 0, first, second});
        return 2 * u32(code.size() - 1);
    }

    void plan() {
        std::vector<u32> constraints;
        for (u32 place = 1, end = u32(code.size()); place < end; ++place)
            if (const Instruction check = code[place]; check.operation == simulation::CHECK)
                constraints.push_back(emit(simulation::AND, check.first ^ 1, check.second ^ 1) ^ 1);
        for (Variable variable = 1; variable < wishes.size(); ++variable) {
            if (is_covered[variable]) {
                code[operands[variable] >> 1].first = variable;
            } else if (wishes[variable] == KEPT) {
                constraints.push_back(emit(simulation::XOR, emit(simulation::DRAW, variable, 0), operands[variable]) ^
                                      1);
                is_covered[variable] = 1;
            }
        }
        u32 all = 0;
        for (u32 constraint : constraints) all = emit(simulation::AND, all, constraint);
        root = emit(simulation::AND, all, 0) >> 1;
        for (Variable gate = 1; gate < wishes.size(); ++gate)
            if (!is_covered[gate] && wishes[gate] == PROBED)
                probed.emplace_back(gate, emit(simulation::AND, 2 * root, operands[gate]) >> 1);
        regroup(code, root);
        order_depth_first();
        values.assign(code.size(), ZERO), values[0] = ONE;
        bdds.most_vertices = std::min(LEAST_ROOM, most_vertices);
    }

    // Inputs get their levels as they are met, so those of one gate lie together.
    void order_depth_first() {
        std::vector<u32> waiting;
        std::vector<u8> visits(code.size(), 0);
        readers.assign(code.size(), 0), level_of.assign(wishes.size(), NONE);
        for (auto probe = probed.rbegin(); probe != probed.rend(); ++probe) waiting.push_back(probe->second);
        waiting.push_back(root);
        for (u32 place : waiting) ++readers[place];
        for (visits[0] = 2, ++readers[0]; !waiting.empty();) {
            const u32 place = waiting.back();
            const Instruction& instruction = code[place];
            if (visits[place]) {
                if (std::exchange(visits[place], 2) == 1) schedule.push_back(place);
                waiting.pop_back();
            } else if (visits[place] = 1; instruction.operation == simulation::DRAW) {
                level_of[instruction.first] = u32(variable_at.size());
                variable_at.push_back(instruction.first);
            } else {
                for (u32 operand : {instruction.second >> 1, instruction.first >> 1})
                    ++readers[operand], waiting.push_back(operand);
            }
        }
        budget.work += 100 * i64(code.size());
    }

    void execute(u32 place) {
        const Instruction instruction = code[place];
        budget.work += 20;
        if (instruction.operation == simulation::DRAW) {
            values[place] = bdds.make(level_of[instruction.first], ZERO, ONE);
            return;
        }
        auto value_of = [&](u32 operand) { return values[operand >> 1] ^ (operand & 1); };
        const Edge a = value_of(instruction.first), b = value_of(instruction.second);
        values[place] = instruction.operation == simulation::AND ? bdds.both(a, b) : bdds.differ(a, b);
        for (u32 operand : {instruction.first >> 1, instruction.second >> 1})
            if (!--readers[operand]) values[operand] = ZERO;
    }

    void make_room() {
        bdds.collect(values);
        const bool is_cramped = std::exchange(cramped_at, next) == next;  // one operation has filled all the room
        if (bdds.vertices.size() > 2 * sifted_size && bdds.vertices.size() < MOST_SIFTED)
            reorder(SIFTING_WORK, LEAST_GAIN);
        failed = bdds.most_vertices == most_vertices &&
                 (is_cramped || 1.3 * double(bdds.vertices.size()) > double(most_vertices));
        const size_t wanted = std::max(3 * bdds.vertices.size(), (is_cramped ? 2 : 1) * bdds.most_vertices);
        bdds.most_vertices = std::min(wanted, most_vertices);
    }

    void reorder(i64 work, double least_gain) {
        bdds.collect(values);
        const std::vector<Variable> earlier = variable_at;
        const std::vector<u32> origins = Sifting(bdds, values, u32(earlier.size()), budget).run(work, least_gain);
        for (u32 level = 0; level < origins.size(); ++level)
            level_of[variable_at[level] = earlier[origins[level]]] = level;
        sifted_size = bdds.vertices.size();
    }

    // A level that a path skips is a free variable.
    void write_circuit() {
        bdds.collect(values);
        const u32 levels = u32(variable_at.size());
        ddnnf::Builder builder(variables);
        for (Variable variable = 0; variable < wishes.size(); ++variable)
            is_covered[variable] &= wishes[variable] != HIDDEN;
        auto literal_at = [&](u32 level, bool value) { return 2 * variable_at[level] + !value; };
        std::vector<std::vector<u32>> stretches(levels + 1, {ddnnf::ALWAYS});  // by end and length: of free levels
        auto skipped = [&](u32 first, Edge edge) {
            const u32 end = std::min(bdds.level_of(edge), levels);
            for (std::vector<u32>& known = stretches[end]; known.size() <= end - first;) {
                const u32 level = end - u32(known.size());
                known.push_back(
                    builder.product(known.back(), builder.sum(literal_at(level, false), literal_at(level, true))));
            }
            return stretches[end][end - first];
        };
        std::vector<u32> images(2 * bdds.vertices.size(), NONE), factors;
        images[ZERO] = ddnnf::NEVER, images[ONE] = ddnnf::ALWAYS;
        auto image_of = [&](Edge edge, auto& recurse) -> u32 {
            if (images[edge] != NONE) return images[edge];
            const u32 level = bdds.level_of(edge);
            u32 sum = ddnnf::NEVER, paths[2], children[2];
            for (bool value : {false, true}) {
                const Edge child = bdds.cofactor(edge, level, value);
                children[value] = recurse(child, recurse);
                paths[value] =
                    child == ZERO ? ddnnf::NEVER : builder.product(literal_at(level, value), skipped(level + 1, child));
            }
            // A vertex's nodes come together, in a pattern that the processor learns.
            for (bool value : {false, true}) sum = builder.sum(sum, builder.product(paths[value], children[value]));
            return images[edge] = sum;
        };
        for (Variable variable = 1; variable < wishes.size(); ++variable)
            if (is_covered[variable] && level_of[variable] == NONE) factors.push_back(builder.either(variable));
        const u32 unread = builder.product_of(factors);
        auto whole = [&](Edge edge) {
            const u32 above = builder.product(unread, skipped(0, edge));
            return builder.product(above, image_of(edge, image_of));
        };
        probes.assign(variables + 1, NONE);
        probes[0] = builder.as_root(whole(values[root]));
        for (auto [gate, place] : probed)
            probes[gate] = values[place] == values[root] ? probes[0] : whole(values[place]);
        is_covered.resize(variables + 1);
        budget.work += builder.work + 30 * i64(builder.inner());
        nodes = builder.all();
    }
};

}  // namespace diagrams
