// Reads the circuits of c2d and d4 and makes them smooth, and writes c2d's. docs/circuits.md has both formats.
//
// It checks that no node depends on itself, and that no variable is under two children of an AND. That the children
// of an OR have no model in common is taken on trust: to check it is as hard as SAT.
#pragma once
#include <charconv>
#include <cstring>
#include <string>
#include <unordered_map>

#include "variable_sets.h"

namespace ddnnf {

class NnfReader {
public:
    i64 variables = 0;  // as the header has them, or else the largest that occurs
    std::vector<Node> nodes;
    std::string refusal;  // the cause, if there is one
    i64 line = 0;

    void read(const char* text, size_t size, bool has_header, i64 most_variables, i64 most_nodes) {
        at = text, end = text + size, limit = most_nodes, largest_variable = most_variables;
        try {
            has_header ? parse_c2d() : parse_d4();
            build();
        } catch (const std::string& cause) {
            refusal = cause;
        }
    }

private:
    enum Kind : u8 { AND, OR, LITERAL };
    struct Gate {
        Kind kind;
        u32 line;
        u32 last_edge = NONE;
        u32 node = NONE, set = VariableSets::EMPTY;  // once it is built; a literal has its code from the start
    };
    struct Edge {
        u32 child, previous;  // the latter is the gate's edge before this one
        u32 end;              // of its literals, which start where those of the edge before it in the file end
    };

    const char *at, *end;
    i64 limit, largest_variable;
    std::vector<Gate> gates;
    std::vector<Edge> edges;
    Literals edge_literals;
    u32 root = 0;

    static std::string text_of(i64 number) { return std::to_string(number); }

    bool line_has_more() {
        while (at != end && (*at == ' ' || *at == '\t')) ++at;
        return at != end && *at != '\n';
    }

    // To the first word of the next line that is neither blank nor a comment.
    bool next_line() {
        if (line && line_has_more()) throw std::string("the line goes on after its end");
        for (; at != end; at = std::find(at, end, '\n')) {
            at += line++ > 0;
            if (line_has_more() && *at != 'c') return true;
        }
        return false;
    }

    i64 number(const char* what, i64 least, i64 most) {
        if (!line_has_more())
            throw std::string(at == end ? "the file is cut short: " : "the line is cut short: ") + what + " is missing";
        i64 value = 0;
        auto [after, error] = std::from_chars(at, end, value);
        if (after == at || (after != end && !std::strchr(" \t\n", *after)))
            throw std::string(what) + " is not a whole number";
        if (error != std::errc() || value < least || value > most)
            throw std::string(what) + " is " + std::string(at, std::min(after, at + 20)) + ", outside " +
                text_of(least) + " to " + text_of(most);
        return at = after, value;
    }

    [[noreturn]] void refuse(const Gate& gate, const char* cause) {
        line = gate.line;
        throw std::string(cause);
    }

    void check_size(size_t size) const {
        if (i64(size) > limit) throw "the circuit has more than the limit of " + text_of(limit) + " nodes or edges";
    }

    void add_edge(u32 gate, u32 child) {
        edges.push_back({child, gates[gate].last_edge, u32(edge_literals.size())});
        gates[gate].last_edge = u32(edges.size() - 1);
        check_size(edges.size() + edge_literals.size());
    }

    void parse_c2d() {
        next_line(), at += 3;
        const i64 announced = number("the number of nodes", 1, limit);
        number("the number of edges", 0, limit);  // writers differ in what they count
        variables = number("the number of variables", 0, largest_variable);
        while (next_line()) {
            const u32 gate = u32(gates.size());
            const char letter = *at++;
            if (gate == announced)
                throw "there are more nodes than the " + text_of(announced) + " that the header announces";
            if (!std::strchr("LAO", letter)) throw std::string("a node starts with L, A or O");
            gates.push_back({letter == 'L' ? LITERAL : letter == 'A' ? AND : OR, u32(line)});
            if (letter == 'L') {
                const i64 literal = number("the literal", -variables, variables);
                if (!literal) throw std::string("0 is not a literal");
                gates.back().node = from_dimacs(int32_t(literal));
                continue;
            }
            if (letter == 'O') number("the decision variable", 0, variables);
            for (i64 children = number("the number of children", 0, limit); children > 0; --children) {
                const i64 child = number("a child", 0, announced - 1);
                if (child >= gate)
                    throw "node " + text_of(gate) + " has the child " + text_of(child) +
                        ", which does not come before it: the circuit may be cyclic";
                add_edge(gate, u32(child));
            }
        }
        if (i64(gates.size()) < announced)
            throw "the file is cut short: it has " + text_of(gates.size()) + " of the " + text_of(announced) +
                " nodes that its header announces";
        root = u32(gates.size() - 1);
    }

    void parse_d4() {
        std::unordered_map<i64, u32> places;
        std::vector<u8> is_inner;
        auto declared = [&](const char* what) {
            const i64 name = number(what, 1, INT32_MAX);
            if (!places.count(name)) throw "node " + text_of(name) + " has not been declared";
            return places[name];
        };
        while (next_line()) {
            if (const char letter = *at; std::strchr("oatf", letter)) {
                const i64 name = (++at, number("the node's number", 1, INT32_MAX));
                number("the closing 0", 0, 0);
                if (!places.emplace(name, u32(gates.size())).second)
                    throw "node " + text_of(name) + " is declared twice";
                gates.push_back({letter == 'a' || letter == 't' ? AND : OR, u32(line)});
                is_inner.push_back(letter == 'a' || letter == 'o');
                check_size(gates.size());
                continue;
            }
            const u32 gate = declared("the edge's start"), child = declared("the edge's end");
            if (!is_inner[gate]) throw std::string("an edge starts at a constant");
            while (const i64 literal = number("a literal or the closing 0", -largest_variable, largest_variable)) {
                edge_literals.push_back(from_dimacs(int32_t(literal)));
                variables = std::max(variables, std::abs(literal));
            }
            add_edge(gate, child);
        }
        if (!places.count(1)) throw std::string("there is no node 1, which is the root");
        root = places[1];
        for (u32 gate = 0; gate < gates.size(); ++gate)
            if (is_inner[gate] && gates[gate].last_edge == NONE)
                refuse(gates[gate], "this node has no edge: the file may be cut short");
    }

    void build() {
        Builder builder{u32(variables)};
        VariableSets sets{u32(variables)};
        std::vector<u32> factors, parts, term_nodes, term_sets;
        auto conjoined = [&] {
            const u32 set = sets.united(parts);
            u64 members = 0;
            for (u32 part : parts) members += sets.size_of(part);
            if (members > sets.size_of(set))
                throw std::string("a variable is under two children of an AND, so the circuit is not decomposable");
            term_nodes.push_back(builder.product_of(factors)), term_sets.push_back(set);
            factors.clear(), parts.clear();
        };
        auto make = [&](Gate& gate) {
            line = gate.line;
            term_nodes.clear(), term_sets.clear();
            for (u32 edge = gate.last_edge; edge != NONE; edge = edges[edge].previous) {
                factors.push_back(gates[edges[edge].child].node), parts.push_back(gates[edges[edge].child].set);
                for (u32 place = edge ? edges[edge - 1].end : 0; place < edges[edge].end; ++place)
                    factors.push_back(edge_literals[place]),
                        parts.push_back(sets.single(variable_of(edge_literals[place])));
                if (gate.kind == OR) conjoined();
            }
            if (gate.kind == AND) conjoined();
            gate.node = NEVER, gate.set = sets.united(term_sets);
            for (size_t term = 0; term < term_nodes.size(); ++term) {
                gate.node = builder.sum(
                    gate.node,
                    builder.product(term_nodes[term], sets.free_between(term_sets[term], gate.set, builder)));
                check_size(builder.inner() + sets.nodes());
            }
        };
        for (Gate& gate : gates)
            if (gate.kind == LITERAL) gate.set = sets.single(variable_of(gate.node));
        std::vector<std::pair<u32, u32>> path;  // gates, each with the next of its edges to follow
        std::vector<u8> is_on_path(gates.size(), 0);
        auto enter = [&](u32 gate) {
            if (gates[gate].node != NONE) return;
            if (is_on_path[gate]++) refuse(gates[gate], "this node depends on itself: the circuit is cyclic");
            path.emplace_back(gate, gates[gate].last_edge);
        };
        for (enter(root); !path.empty();) {
            if (auto [gate, edge] = path.back(); edge == NONE) make(gates[gate]), path.pop_back();
            else path.back().second = edges[edge].previous, enter(edges[edge].child);
        }
        nodes = builder.finish(
            builder.product(gates[root].node, sets.free_between(gates[root].set, sets.all(u32(variables)), builder)));
    }
};

// In pieces, so that a large circuit's text is never in memory.
class NnfWriter {
public:
    explicit NnfWriter(const Circuit& circuit) : circuit(circuit), leaf_lines(circuit.leaves(), NONE) {
        for (const Node* node = circuit.nodes; node != circuit.nodes + circuit.inner; ++node)
            for (u32 child : {node->left, node->right()})
                if (child < circuit.leaves()) leaf_lines[child] = 0;
        for (u32& line : leaf_lines)
            if (line != NONE) line = used_leaves++;
    }

    // Empty after the last.
    std::string next_piece() {
        std::string text;
        if (!next)
            text = "nnf", put(text, used_leaves + circuit.inner), put(text, 2 * i64(circuit.inner)),
            put(text, circuit.variables), text += '\n';
        for (; next < circuit.size() && text.size() < PIECE; ++next) {
            if (next >= circuit.leaves()) {
                text += circuit[next].is_sum() ? "O 0 2" : "A 2";
                put(text, line_of(circuit[next].left)), put(text, line_of(circuit[next].right()));
            } else if (leaf_lines[next] == NONE) {
                continue;
            } else if (text += next == NEVER ? "O 0 0" : next == ALWAYS ? "A 0" : "L"; next > ALWAYS) {
                put(text, to_dimacs(next));
            }
            text += '\n';
        }
        return text;
    }

private:
    static constexpr size_t PIECE = 1 << 20;

    const Circuit circuit;
    std::vector<u32> leaf_lines;
    u32 used_leaves = 0, next = 0;

    u32 line_of(u32 number) const {
        return number < circuit.leaves() ? leaf_lines[number] : number - circuit.leaves() + used_leaves;
    }

    static void put(std::string& text, i64 number) {
        char digits[24] = {' '};
        text.append(digits, std::to_chars(digits + 1, digits + sizeof digits, number).ptr);
    }
};

}  // namespace ddnnf
