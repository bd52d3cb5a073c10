/* Compiles a formula to a straight-line program that draws inputs, computes gates and checks the other clauses.
 *
 * A clause is checked as soon as its variables are known, so that a hopeless pass ends early. What no check depends on
 * is left out, and registers are reused, so a deep circuit runs within the cache.
 */
#pragma once
#include "simulation/orientation.h"

namespace simulation {

enum Operation : int32_t { AND, XOR, DRAW, CHECK };

/* An operand is twice a register, plus 1 to negate it. Register 0 is true. CHECK asks that one of two be true. */
struct Instruction {
    int32_t operation, target;
    uint32_t first, second;  // for DRAW, the high and low binary digits of the chance of a 1
};

struct Program {
    std::vector<Instruction> code;
    std::vector<uint8_t> computed;  // by variable; the others are inputs
    std::vector<uint32_t> outputs;  // by variable, if all are wanted: its operand after the last instruction
    int registers = 1;
};

class Compiler {
   public:
    std::vector<Instruction> code;   // until `with_registers`, each instruction's place is its register
    std::vector<uint32_t> operands;  // by variable

    Compiler(const Problem& given, const Netlist& found, const double* odds)
        : operands(given.variables + 1, UNSET), problem(given), netlist(found), log_odds(odds),
          settled(found.repeated) {}

    Program compile(const std::vector<Step>& steps, bool wants_all) {
        translate(steps, wants_all);
        Program program = with_registers(wants_all);
        program.computed.assign(operands.size(), 0);
        for (Step step : steps) program.computed[step.output] = 1;
        return program;
    }

    /* If it `wants_all`, the inputs that nothing reads are drawn too. */
    void translate(const std::vector<Step>& steps, bool wants_all) {
        std::vector<int> stage(problem.variables + 1, 0), clause_stage;
        for (int at = 0; at < length(steps); at++) stage[steps[at].output] = at + 1;
        for (const Literals& clause : problem.clauses) {
            int latest = 0;
            for (Literal lit : clause) latest = std::max(latest, stage[variable_of(lit)]);
            clause_stage.push_back(latest);
        }
        IntRows due(length(steps) + 1, [&](auto put) {
            for (int index = 0; index < length(clause_stage); index++) put(clause_stage[index], index);
        });
        code.push_back({DRAW, 0, 0, 0});  // holds the place of register 0
        for (int at = 0; at <= length(steps); at++) {
            if (at) compute(steps[at - 1]);
            for (int index : due[at])
                if (!settled[index]) check(problem.clauses[index]);
        }
        operands[0] = ALWAYS;
        for (Variable variable = 1; wants_all && variable <= problem.variables; variable++) operand(2 * variable);
    }

   private:
    static constexpr uint32_t ALWAYS = 0, NEVER = 1, UNSET = ~0u;
    const Problem& problem;
    const Netlist& netlist;
    const double* log_odds;
    std::vector<uint8_t> settled;  // by clause: it is repeated, or the way that a gate is computed satisfies it

    uint32_t emit(Operation operation, uint32_t first, uint32_t second) {
        code.push_back({operation, 0, first, second});
        return 2 * uint32_t(code.size() - 1);
    }

    uint32_t both(uint32_t a, uint32_t b) { return a == ALWAYS ? b : emit(AND, a, b); }

    uint32_t coin(double chance) {
        uint64_t digits = uint64_t(std::min(chance, 1 - 0x1p-53) * 0x1p64);
        return emit(DRAW, uint32_t(digits >> 32), uint32_t(digits));
    }

    /* An input is drawn where it is first read. */
    uint32_t operand(Literal lit) {
        uint32_t& value = operands[variable_of(lit)];
        double odds = log_odds[variable_of(lit)];
        if (value == UNSET) value = coin(1 / (1 + std::exp(std::abs(odds)))) ^ (odds > 0);
        return value ^ (lit & 1);
    }

    uint32_t all_false(const Literals& clause, Literal except) {
        uint32_t all = ALWAYS;
        for (Literal lit : clause)
            if (lit != except) all = both(all, operand(lit ^ 1));
        return all;
    }

    void check(const Literals& clause) {
        if (clause.empty()) return void(emit(CHECK, NEVER, NEVER));
        uint32_t others = all_false(clause, clause.back()) ^ 1;
        emit(CHECK, others, operand(clause.back()));
    }

    /* A gate with weights keeps its lighter value with the ratio of the weights, so that a hit stays all or nothing. */
    void compute(Step step) {
        operands[step.output] = netlist.gates[step.gate].output ? sum_of_products(step) : parity(step);
        if (double odds = log_odds[step.output]; odds != 0)
            emit(CHECK, operands[step.output] ^ (odds < 0), coin(std::exp(-std::abs(odds))));
    }

    uint32_t parity(Step step) {
        for (int index : netlist.clauses_of[step.gate]) settled[index] = 1;
        // An odd number of the literals of any one of its clauses is true.
        uint32_t sum = UNSET, negated = 1;
        for (Literal lit : problem.clauses[*netlist.clauses_of[step.gate].begin()]) {
            if (variable_of(lit) == Variable(step.output)) negated ^= lit & 1;
            else sum = sum == UNSET ? operand(lit) : emit(XOR, sum, operand(lit));
        }
        return sum ^ negated;
    }

    /* In a model a literal of the output is true just if a clause demands it. The side with fewer clauses is used. */
    uint32_t sum_of_products(Step step) {
        auto has = [&](int index, Literal lit) {
            return std::binary_search(problem.clauses[index].begin(), problem.clauses[index].end(), lit);
        };
        Span<const int> clauses = netlist.clauses_of[step.gate];
        int positive = 0;
        for (int index : clauses) positive += has(index, 2 * step.output);
        Literal lit = 2 * step.output + (2 * positive > length(clauses));
        uint32_t undemanded = ALWAYS;
        for (int index : clauses) {
            if (has(index, lit)) undemanded = both(undemanded, all_false(problem.clauses[index], lit) ^ 1);
            settled[index] |= has(index, lit) || netlist.gates[step.gate].total;
        }
        return undemanded ^ 1 ^ (lit & 1);
    }

    /* Goes backwards: a value gets a register at its last use, and gives it back where it is made. */
    Program with_registers(bool wants_all) {
        Program program;
        std::vector<int> held(code.size(), 0), vacant;
        auto hold = [&](uint32_t source) {
            int& place = held[source >> 1];
            if (source > NEVER && !place) {
                if (vacant.empty()) vacant.push_back(program.registers++);
                place = vacant.back();
                vacant.pop_back();
            }
            return 2 * place + (source & 1);
        };
        if (wants_all)
            for (uint32_t source : operands) program.outputs.push_back(hold(source));
        for (size_t at = code.size() - 1; at > 0; at--) {
            Instruction instruction = code[at];
            if (instruction.operation != CHECK) {
                if (!held[at]) continue;
                vacant.push_back(instruction.target = held[at]);
            }
            if (instruction.operation != DRAW)
                for (uint32_t* source : {&instruction.first, &instruction.second}) *source = hold(*source);
            program.code.push_back(instruction);
        }
        std::reverse(program.code.begin(), program.code.end());
        return program;
    }
};

/* False where the shown variables are not seen to fix the others, or the stop came due. */
inline bool compile_circuit(const Problem& problem, const double* log_odds, bool wants_all, Budget& budget,
                            Program& program) {
    Netlist netlist(problem, budget);
    Orientation orientation(problem, netlist, log_odds, budget);
    if (budget.stopped() || !orientation.shown_fix_all()) return false;
    program = Compiler(problem, netlist, log_odds).compile(orientation.steps(), wants_all);
    budget.work += 20 * problem.size();
    return true;
}

/* One bit of each of 512 assignments. The loops are short and fixed, so compilers turn them into vector operations. */
constexpr int WORDS = 8;

inline void combine(uint64_t* registers, const Instruction& instruction) {
    const uint64_t* a = registers + WORDS * size_t(instruction.first >> 1);
    const uint64_t* b = registers + WORDS * size_t(instruction.second >> 1);
    uint64_t flip_a = 0 - uint64_t(instruction.first & 1), flip_b = 0 - uint64_t(instruction.second & 1);
    uint64_t is_xor = 0 - uint64_t(instruction.operation == XOR), result[WORDS];
    for (int at = 0; at < WORDS; at++) {  // without a branch, which a circuit's mix of gates would defeat
        uint64_t x = a[at] ^ flip_a, y = b[at] ^ flip_b;
        result[at] = (x & y) ^ ((x | y) & is_xor);
    }
    std::copy(result, result + WORDS, registers + WORDS * size_t(instruction.target));
}

/* Clears the lanes that fail a CHECK. Is any left? */
inline bool survives(const uint64_t* registers, const Instruction& instruction, uint64_t* alive) {
    const uint64_t* a = registers + WORDS * size_t(instruction.first >> 1);
    const uint64_t* b = registers + WORDS * size_t(instruction.second >> 1);
    uint64_t flip_a = 0 - uint64_t(instruction.first & 1), flip_b = 0 - uint64_t(instruction.second & 1), any = 0;
    for (int at = 0; at < WORDS; at++) any |= alive[at] &= (a[at] ^ flip_a) | (b[at] ^ flip_b);
    return any != 0;
}

}  // namespace simulation
