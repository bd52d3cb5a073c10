// Looks for a narrow tree decomposition of a formula's graph, and turns it into priorities for branching.
#pragma once
#include <memory>
#include <utility>

#include "elimination.h"

namespace exact {

class Decomposer {
public:
    i64 work = 0;
    u32 width = 0;
    double log2_cost = INFINITY;  // of the sum over the bags of 2 to their size

    Decomposer(const Cnf& cnf, u64 seed) : variables(cnf.variables), random{seed} {
        Rows graph = graph_of(cnf);
        // Hidden variables are never branched on before the others, so they must be eliminated first.
        for (u32 vertex = 0; vertex < graph.size(); ++vertex)
            tiers.push_back(vertex > variables || cnf.roles[vertex] != HIDDEN);
        SparseEliminator sparse(graph);
        sparse.run(outer, tiers, u32(TUNE(dense, 2000)), sparse.work + STEP_WORK);
        if (outer.core.size() <= LARGEST_MATRIX) {
            std::vector<u32> place(graph.size());
            for (u32 at = 0; at < outer.core.size(); ++at) place[outer.core[at]] = at;
            for (u32 vertex : outer.core) {
                for (u32 neighbour : sparse.neighbours_of(vertex)) core_graph.items.push_back(place[neighbour]);
                core_graph.end_row();
                core_tiers.push_back(tiers[vertex]);
            }
            if (i64(core_graph.items.size()) * (core_graph.size() / 64) < STEP_WORK) {
                dense = std::make_unique<DenseEliminator>(core_graph);
                work += dense->work;
                dense->work = 0;
            }
        }
        work += sparse.work;
        adopt(outer);
    }

    // One more try. False if there is nothing to try.
    bool try_again() {
        if (!dense) return false;
        DenseEliminator eliminator = *dense;
        float degree_weight = tries ? 0.01f * float(1 << random.below(10)) : 0.01f;
        float noise = tries ? 0.01f * float(1 << random.below(7)) : 0;
        Elimination inner = eliminator.run(core_tiers, degree_weight, noise, random, STEP_WORK);
        work += eliminator.work + i64(core_graph.size()) * core_graph.size() / 64;
        ++tries;
        Elimination whole = outer;
        whole.core.clear();
        for (u32 vertex : inner.core) whole.core.push_back(outer.core[vertex]);
        for (u32 at = 0; at < inner.order.size(); ++at) {
            whole.order.push_back(outer.core[inner.order[at]]);
            for (u32 member : inner.bags[at]) whole.bags.items.push_back(outer.core[member]);
            whole.bags.end_row();
        }
        adopt(whole);
        return true;
    }

    // By variable: highest in the central bag, and falling from bag to bag away from it.
    std::vector<float> priorities() {
        std::vector<u32> depths = depths_from_centre();
        u32 deepest = 1, branchable = 0;
        for (Variable variable = 1; variable <= variables; ++variable)
            if (depths[variable] != NONE) deepest = std::max(deepest, depths[variable]), ++branchable;
        // The narrower the decomposition, the more it overrules the other scores.
        double ratio = double(branchable) / std::max(width, 1u);
        double step = std::min(TUNE(td, 100) * std::exp(std::min(ratio, 30.0)) / std::max(branchable, 1u) / deepest, 1e4);
        if (TUNE(step, -1) >= 0) step = TUNE(step, -1);
        std::vector<float> priorities(variables + 1, 0);
        for (Variable variable = 1; variable <= variables; ++variable)
            if (depths[variable] != NONE) priorities[variable] = float(-step * depths[variable]);
        return priorities;
    }

private:
    static constexpr u32 LARGEST_MATRIX = 6000;
    static constexpr i64 STEP_WORK = 100000000;

    u32 variables, tries = 0;
    Random random;
    std::vector<u8> tiers, core_tiers;
    Elimination outer, best;  // `outer` is the start that all tries share
    Rows core_graph;
    std::unique_ptr<DenseEliminator> dense;

    // Variables are adjacent if they share a clause. A long clause would add too many edges, and is a vertex instead.
    Rows graph_of(const Cnf& cnf) {
        u32 longest = cnf.clauses.items.size() > 500000 ? 4 : u32(TUNE(longest, 30));
        Rows occurrences = cnf.clauses.transposed(cnf.literal_bound()), graph;
        std::vector<u32> vertex_of(cnf.clauses.size(), 0), seen_from(variables + 1, NONE);
        u32 vertices = variables + 1;
        for (u32 clause = 0; clause < cnf.clauses.size(); ++clause)
            if (cnf.clauses[clause].size() > longest) vertex_of[clause] = vertices++;
        for (Variable variable = 0; variable <= variables; ++variable) {
            seen_from[variable] = variable;
            for (u32 clause : Span<const u32>{occurrences[2 * variable].first, occurrences[2 * variable + 1].last}) {
                if (vertex_of[clause]) {
                    graph.items.push_back(vertex_of[clause]);
                    continue;
                }
                for (Literal literal : cnf.clauses[clause])
                    if (std::exchange(seen_from[variable_of(literal)], variable) != variable)
                        graph.items.push_back(variable_of(literal));
                work += 15 + 3 * i64(cnf.clauses[clause].size());
            }
            graph.end_row();
        }
        for (u32 clause = 0; clause < cnf.clauses.size(); ++clause) {
            if (!vertex_of[clause]) continue;
            for (Literal literal : cnf.clauses[clause]) graph.items.push_back(variable_of(literal));
            graph.end_row();
        }
        return graph;
    }

    void adopt(const Elimination& candidate) {
        u32 widest = u32(candidate.core.size());
        for (u32 at = 0; at < candidate.order.size(); ++at)
            if (tiers[candidate.order[at]]) widest = std::max(widest, candidate.bags[at].size());
        double sum = std::exp2(double(candidate.core.size()) - widest);
        for (u32 at = 0; at < candidate.order.size(); ++at)
            if (tiers[candidate.order[at]]) sum += std::exp2(double(candidate.bags[at].size()) - widest);
        work += 20 * i64(candidate.order.size()) + 2 * i64(candidate.bags.items.size());
        if (widest + std::log2(sum) >= log2_cost) return;
        best = candidate;
        width = widest;
        log2_cost = widest + std::log2(sum);
    }

    // Node i of the tree is the i-th vertex with its bag, and the last node is the core.
    std::vector<u32> depths_from_centre() {
        u32 top = u32(best.order.size());
        std::vector<u32> node_of(tiers.size(), top), parents(top + 1, NONE), sizes(top + 1, 0), heaviest(top + 1, NONE);
        for (u32 node = 0; node < top; ++node) node_of[best.order[node]] = node;
        Rows links;
        sizes[top] = u32(best.core.size());
        for (u32 node = 0; node < top; ++node) {
            u32 parent = best.bags[node].size() ? top : NONE;
            for (u32 member : best.bags[node]) parent = std::min(parent, node_of[member]);
            sizes[node] += tiers[best.order[node]];
            if (parent != NONE && sizes[node]) {
                parents[node] = parent;
                links.items.push_back(parent);
                sizes[parent] += sizes[node];
                if (heaviest[parent] == NONE || sizes[node] > sizes[heaviest[parent]]) heaviest[parent] = node;
            }
            links.end_row();
        }
        Rows children = links.transposed(top + 1);
        auto members = [&](u32 node) {
            return node < top ? best.bags[node] : Span<const u32>{best.core.data(), best.core.data() + best.core.size()};
        };
        auto size_of = [&](u32 node) { return members(node).size() + (node < top); };

        std::vector<u32> depths(tiers.size(), NONE), node_depths(top + 1, NONE), queue;
        for (u32 root = 0; root <= top; ++root) {
            if (parents[root] != NONE || !sizes[root]) continue;
            u32 centre = root;
            while (TUNE(centre, 1) && heaviest[centre] != NONE && 2 * sizes[heaviest[centre]] > sizes[root]) centre = heaviest[centre];
            node_depths[centre] = 0;
            queue.assign(1, centre);
            for (size_t at = 0; at < queue.size(); ++at) {
                u32 node = queue[at], depth = node_depths[node];
                if (node < top) depths[best.order[node]] = std::min(depths[best.order[node]], depth);
                for (u32 member : members(node)) depths[member] = std::min(depths[member], depth);
                // A step within one maximal bag leads no deeper.
                auto reach = [&](u32 next, u32 child, u32 parent) {
                    if (node_depths[next] != NONE) return;
                    node_depths[next] = depth + (members(child).size() < size_of(parent));
                    queue.push_back(next);
                };
                if (parents[node] != NONE) reach(parents[node], node, parents[node]);
                for (u32 child : children[node]) reach(child, child, node);
            }
        }
        work += 100 * i64(top) + 5 * i64(best.bags.items.size());
        return depths;
    }
};

}  // namespace exact
