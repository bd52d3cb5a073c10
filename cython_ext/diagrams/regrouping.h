// Gives a circuit's gates a shape that suits decision diagrams, whatever the order of the formula's clauses was.
#pragma once
#include <utility>

#include "simulation/program.h"

namespace diagrams {

// A gate with many operands is a tree of ANDs, whose inner ones (its links) have no other reader. It becomes a chain
// that joins the shallowest operands first. Each instruction gets its deeper operand as `first`, so a walk that takes
// that one first meets the inputs of the deepest logic first (Malik, Wang, Brayton and Sangiovanni-Vincentelli 1988).
// The functions of the links change, and they may then come before their operands. That of `root` stays.
inline void regroup(std::vector<simulation::Instruction>& code, uint32_t root) {
    using simulation::AND, simulation::XOR;
    constexpr double TIE_BREAK = 1e-3;  // what the other operands' depths count for
    std::vector<uint32_t> readers(code.size(), 0), links, operands;
    std::vector<uint8_t> is_link(code.size(), 0);
    std::vector<double> depths(code.size(), 0);
    ++readers[root];
    for (const auto& each : code)
        if (each.operation == AND || each.operation == XOR) ++readers[each.first >> 1], ++readers[each.second >> 1];
    for (const auto& each : code)
        for (uint32_t operand : {each.first, each.second})
            if (each.operation == AND && !(operand & 1))
                is_link[operand >> 1] = readers[operand >> 1] == 1 && code[operand >> 1].operation == AND;

    for (uint32_t gate = 1; gate < code.size(); ++gate) {
        if (code[gate].operation == simulation::DRAW) depths[gate] = 1;
        if (is_link[gate] || (code[gate].operation != AND && code[gate].operation != XOR)) continue;
        links.assign(1, gate), operands.clear();
        for (size_t at = 0; at < links.size(); ++at)
            for (uint32_t operand : {code[links[at]].first, code[links[at]].second})
                is_link[operand >> 1] ? links.push_back(operand >> 1) : operands.push_back(operand);
        std::stable_sort(operands.begin(), operands.end(),
                         [&](uint32_t a, uint32_t b) { return depths[a >> 1] < depths[b >> 1]; });
        uint32_t joined = operands[0];
        for (size_t at = 1; at < operands.size(); ++at) {
            const uint32_t link = links[links.size() - at];
            code[link].first = operands[at], code[link].second = std::exchange(joined, 2 * link);
            depths[gate] += TIE_BREAK * depths[operands[at - 1] >> 1];
        }
        depths[gate] += 1 + depths[operands.back() >> 1];
    }
}

}  // namespace diagrams
