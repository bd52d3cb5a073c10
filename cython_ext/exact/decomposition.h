// Looks for a narrow tree decomposition of a formula's graph, and turns it into priorities for branching.
//
// A large graph is first thinned by sparse eliminations, in time near linear in its size, and swept once on the way.
// On the core that is left, tries go on for as long as they are given work: greedy, Sloan's and nested orders from
// scratch, and refinements of the best so far.
#pragma once
#include <memory>
#include <utility>

#include "refinement.h"
#include "tree.h"

namespace exact {

class Decomposer {
public:
    i64 work = 0;
    u32 width = 0;
    double log2_cost = INFINITY;  // of the sum over the bags of their assignments, halved

    // `log2_sizes` is by variable, or empty if all have two values. The formula must outlive this.
    // If it `is_linear`, it only tries orders that move one front along the graph.
    Decomposer(const Cnf& cnf, u64 seed, const std::vector<double>& log2_sizes, bool is_linear)
        : cnf(cnf), is_linear(is_linear), variables(cnf.variables), random{seed},
          bits(log2_sizes.begin(), log2_sizes.end()) {}

    // Is there an order yet?
    bool is_ready() const { return stage == FINISHED || (stage == TRY && (tries || !(dense || is_linear))); }

    // One more step, of about a tenth of a second or one pass over the graph. False if there is nothing left to try.
    bool try_again() {
        if (stage == FINISHED) return false;
        if (stage == START) start();
        else if (stage != TRY) thin();
        else if (is_linear) try_linear();
        else if (dense) try_on_matrix();
        else try_on_large_core();
        return true;
    }

    // The variables in the order of their elimination.
    std::vector<Variable> order() const {
        std::vector<Variable> all = best.order;
        all.insert(all.end(), best.core.begin(), best.core.end());
        remove_where(all, [&](u32 vertex) { return !vertex || vertex > variables; });
        return all;
    }

    // By variable: highest in the central bag, and falling from bag to bag away from it.
    std::vector<float> priorities() {
        std::vector<u32> depths = BagTree(best, tiers).depths_from_centres(60u << std::min(width, 8u));
        work += 200 * i64(best.order.size()) + 5 * i64(best.bags.items.size());
        u32 deepest = 1, branchable = 0;
        for (Variable variable = 1; variable <= variables; ++variable)
            if (depths[variable] != NONE) deepest = std::max(deepest, depths[variable]), ++branchable;
        // The narrower the decomposition, the more it overrules the other scores.
        double ratio = double(branchable) / std::max(width, 1u);
        double range = 100 * std::exp(std::min(ratio, 30.0)) / std::max(branchable, 1u);
        double step = std::min(range / deepest, 1e4);
        std::vector<float> priorities(variables + 1, 0);
        for (Variable variable = 1; variable <= variables; ++variable)
            if (depths[variable] != NONE) priorities[variable] = float(-step * depths[variable]);
        return priorities;
    }

private:
    enum Stage { START, TRIM, THIN, TRY, FINISHED };
    static constexpr u32 CORE = 2000, LARGEST_MATRIX = 6000;  // vertices: what thinning aims at, and what will do
    static constexpr u32 WIDEST_SLOAN = 64, WIDEST_REFINED = 200, DEEPEST_DISSECTION = 40, LARGE_CORE_TRIES = 8;
    static constexpr i64 STEP_WORK = 100000000, WORK_PER_EDGE = 600, MOST_BAG_MEMBERS = 30000000;
    static constexpr int LINE_STARTS = 8;

    const Cnf& cnf;
    const bool is_linear;
    Stage stage = START;
    u32 variables, tries = 0;
    Random random;
    std::vector<float> bits;
    std::vector<u8> tiers, core_tiers;
    i64 fresh_work = 0, thinning_limit = 0;
    Elimination outer, inner, best;  // all tries start with `outer`; the best goes on with `inner`, on the core graph
    double inner_cost = INFINITY, adopted_inner_cost = INFINITY;
    Rows core_graph;
    std::vector<u32> line;
    std::unique_ptr<SparseEliminator> sparse;
    std::unique_ptr<DenseEliminator> dense;

    void start() {
        Rows graph = formula_graph();
        // Hidden variables are never branched on before the others, so they must be eliminated first.
        for (u32 vertex = 0; vertex < graph.size(); ++vertex)
            tiers.push_back(vertex > variables || cnf.roles[vertex] != HIDDEN);
        bits.resize(graph.size(), 1);
        if (is_linear) {
            core_graph = std::move(graph), core_tiers = tiers, stage = TRY;
            outer.core.resize(core_graph.size());
            std::iota(outer.core.begin(), outer.core.end(), 0);
            return;
        }
        sparse = std::make_unique<SparseEliminator>(graph, tiers);
        thinning_limit = work + STEP_WORK + WORK_PER_EDGE * i64(graph.items.size());
        stage = TRIM;
    }

    // Vertices of degree 2 go at no cost in width. Sloan's order comes before any others do, and bounds their degree.
    void thin() {
        u32 most_degree = stage == TRIM ? 2 : log2_cost < INFINITY ? width - 1 : NONE;
        bool ended = sparse->run(CORE, std::min(most_degree, SparseEliminator::MOST_DEGREE), STEP_WORK);
        work += std::exchange(sparse->work, 0);
        if (!ended && work < thinning_limit) return;
        core_graph = sparse->rest();
        work += std::exchange(sparse->work, 0);
        core_tiers.clear();
        for (u32 vertex : sparse->result.core) core_tiers.push_back(tiers[vertex]);
        if (stage == TRIM) {
            if (core_graph.size() > CORE) try_order(sparse->result, sloan_order(core_graph, work), WIDEST_SLOAN);
            stage = THIN;
            return;
        }
        bool swept = log2_cost < INFINITY;
        outer = std::move(sparse->result);
        sparse.reset();
        Elimination unordered;
        unordered.core = by_rising(core_tiers);
        adopt(outer, unordered);
        stage = TRY;
        i64 matrix_work = i64(core_graph.items.size()) * (core_graph.size() / 64);
        if (core_graph.size() <= LARGEST_MATRIX && matrix_work < STEP_WORK) {
            dense = std::make_unique<DenseEliminator>(core_graph);
            work += std::exchange(dense->work, 0);
        } else if (swept && width <= SparseEliminator::MOST_DEGREE) {
            stage = FINISHED;  // all that is left has a higher degree than the width of Sloan's order
        }
    }

    // The core's vertices by these tiers, and then by degree.
    std::vector<u32> by_rising(const std::vector<u8>& ranks) {
        std::vector<u32> order(core_graph.size());
        std::iota(order.begin(), order.end(), 0);
        auto key = [&](u32 vertex) { return std::make_pair(ranks[vertex], core_graph[vertex].size()); };
        std::stable_sort(order.begin(), order.end(), [&](u32 a, u32 b) { return key(a) < key(b); });
        work += 100 * i64(order.size());
        return order;
    }

    void try_order(const Elimination& first, std::vector<u32> order, u32 widest) {
        std::stable_partition(order.begin(), order.end(), [&](u32 vertex) { return !core_tiers[vertex]; });
        Elimination rest;
        bool fits = eliminate_in_order(core_graph, order, widest, rest);
        work += 50 * i64(order.size()) + 8 * i64(rest.bags.items.size());
        if (fits) adopt(first, rest);
    }

    std::vector<u8> dissected_tiers(u32 levels) {
        Dissection dissection(core_graph, random);
        std::vector<u8> ranks = dissection.tiers(levels, STEP_WORK + WORK_PER_EDGE * i64(core_graph.items.size()));
        for (u32 vertex = 0; vertex < ranks.size(); ++vertex) ranks[vertex] *= core_tiers[vertex];
        work += dissection.work;
        return ranks;
    }

    // Annealing is slow to undo a start from the wrong end, so several starts are tried briefly.
    void start_line() {
        for (int start = 0; start < LINE_STARTS; ++start) {
            std::vector<u32> order = sloan_order(core_graph, work, u32(random.word() % core_graph.size()));
            narrow_front(core_graph, order, STEP_WORK / LINE_STARTS, random, work);
            const double before = log2_cost;
            try_order(outer, order, WIDEST_SLOAN);
            if (!start || log2_cost < before) line = std::move(order);
            if (log2_cost == INFINITY) return;
        }
    }

    void try_linear() {
        if (!tries++) start_line();
        narrow_front(core_graph, line, STEP_WORK, random, work);
        try_order(outer, line, WIDEST_SLOAN);
        if (log2_cost == INFINITY) width = NONE, stage = FINISHED;
    }

    void try_on_large_core() {
        u32 widest = std::min(width, u32(MOST_BAG_MEMBERS / core_graph.size()));
        if (tries++) try_order(outer, by_rising(dissected_tiers(DEEPEST_DISSECTION)), widest);
        else try_order(outer, sloan_order(core_graph, work), widest);
        if (tries == LARGE_CORE_TRIES) stage = FINISHED;
    }

    void try_on_matrix() {
        Elimination candidate;
        bool refinable = inner.core.empty() && !inner.order.empty() && width <= WIDEST_REFINED;
        if (tries < 4 || !refinable || 4 * fresh_work < work) {
            i64 before = work;
            candidate = fresh_elimination();
            fresh_work += work - before;
        } else {
            Refinement refinement(core_graph, core_tiers, inner, random);
            candidate = refinement.run();
            work += refinement.work;
        }
        // Judged by itself, so that a try costs no pass over a large outer part, and is not drowned by one.
        double cost = measure(candidate, [&](u32 vertex) { return outer.core[vertex]; }).log2_cost;
        if (cost > inner_cost + 1e-9) return;
        bool notable = cost < adopted_inner_cost - (outer.order.size() > 10 * CORE ? 0.2 : 0);
        inner = std::move(candidate), inner_cost = cost;
        if (notable) adopt(outer, inner), adopted_inner_cost = cost;
    }

    // Variables are adjacent if they share a clause. A long clause would add too many edges, and is a vertex instead.
    Rows formula_graph() {
        u32 longest = cnf.clauses.items.size() > 500000 ? 4 : 30;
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

    struct Measure {
        u32 width;
        double log2_cost;
    };

    template <class Name>
    Measure measure(const Elimination& elimination, Name name_of) {
        Measure result{u32(elimination.core.size()), 0};
        double most = 0, sum = 1;  // the sum is in units of 2 to the most bits
        for (u32 vertex : elimination.core) most += bits[name_of(vertex)];
        for (u32 at = 0; at < elimination.order.size(); ++at) {
            if (!tiers[name_of(elimination.order[at])]) continue;
            double size = bits[name_of(elimination.order[at])] - 1;
            for (u32 member : elimination.bags[at]) size += bits[name_of(member)];
            sum = size > most ? 1 + sum * std::exp2(most - size) : sum + std::exp2(size - most);
            most = std::max(most, size);
            result.width = std::max(result.width, elimination.bags[at].size());
        }
        work += 20 * i64(elimination.order.size()) + 2 * i64(elimination.bags.items.size());
        result.log2_cost = most + std::log2(sum);
        return result;
    }

    // Keeps the two together if they beat the best.
    void adopt(const Elimination& first, const Elimination& rest) {
        Elimination whole = first;
        whole.append(rest, first.core);
        Measure found = measure(whole, [](u32 vertex) { return vertex; });
        if (found.log2_cost >= log2_cost) return;
        best = std::move(whole);
        width = found.width;
        log2_cost = found.log2_cost;
    }

    void bias_to_sloan(Greed& greed) {
        std::vector<u32> distances(core_graph.size(), 0);
        std::vector<u32> queue = spread_from_end(core_graph, random.below(core_graph.size()), distances);
        float pull = 0.25f * float(1 << random.below(6));
        for (u32 vertex : queue) greed.biases[vertex] = pull * float(distances[vertex]);
        work += 6 * i64(core_graph.items.size());
    }

    Elimination fresh_elimination() {
        Greed greed = tries ? Greed::at_random(core_graph.size(), random) : Greed(core_graph.size());
        greed.tiers = core_tiers;
        u32 kind = tries++ % 3;
        if (kind == 1) bias_to_sloan(greed);
        if (kind == 2) greed.tiers = dissected_tiers(1 + random.below(3));
        DenseEliminator eliminator = *dense;
        Elimination result = eliminator.run(greed, STEP_WORK);
        eliminator.work += i64(core_graph.size()) * core_graph.size() / 64;
        work += eliminator.work;
        return result;
    }
};

}  // namespace exact
