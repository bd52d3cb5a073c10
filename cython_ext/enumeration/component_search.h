// Stochastic enumeration over components: exact search, depth first, that can afford only some of its branches.
//
// A decision shares its budget between its branches. One that gets less than 1 is entered with that chance, and its
// count is divided by the chance. The components of a branch each get its whole budget, and their estimates multiply.
// Only exact counts are cached; estimates are remembered, but only to share out later budgets. So every estimate is
// drawn afresh, and is unbiased whatever came before it.
//
// It learns clauses, so it heeds the rule of exact/stack.h.
#pragma once
#include <unordered_map>

#include "enumeration/allocation.h"
#include "enumeration/marginals.h"
#include "exact/stack.h"

namespace enumeration {

// What all searches on a formula share. None of them changes it.
struct Setting {
    Cnf cnf;
    std::vector<double> log_weights;  // by literal
    std::vector<float> priorities;    // by variable, from a tree decomposition
    bool believes = false;            // guesses come from belief propagation, and not just from the weights
    u32 largest_small = 0;            // components of up to this many variables go to the small counter

    Setting(u32 variables, const u8* roles, const int32_t* literals, const i64* starts, i64 rows)
        : cnf(variables, roles, literals, starts, rows) {}
};

struct SampledFrame : ComponentFrame<Real> {
    Decision decision;
    double budgets[2];  // by side; 0 for a branch that is left out or done
    int side;
    bool exact, branch_exact;
};

// A base, so that the cache is there before the stack.
struct OwnCache {
    Random random;
    Cache own_cache;

    OwnCache(i64 bytes, u64 seed) : random{seed}, own_cache(bytes, random.word()) {}
};

class ComponentSearch : OwnCache, ComponentStack<Real, SampledFrame> {
    using Frame = SampledFrame;

public:
    bool complete = false;  // the last pass left out no branch

    // `allowed` holds the stop and the limit on work, and is kept up to date.
    ComponentSearch(const Setting& setting, i64 bytes, u64 seed, Budget& allowed)
        : OwnCache(bytes / 2, seed), ComponentStack(setting.cnf, setting.cnf.roles, own_cache, setting.largest_small),
          setting(setting), allowed(allowed),
          marginals(setting.cnf, components, solver.values, setting.log_weights.data()),
          allocation(setting.cnf.variables), most_decisions(size_t(bytes / 2 / DECISION_BYTES)) {
        branching.priorities = setting.priorities;
        for (Variable variable = 1; variable <= setting.cnf.variables; ++variable) set_weights(variable);
        own_work = 100 * i64(setting.cnf.variables) + 25 * i64(setting.cnf.clauses.items.size());
    }

    // The log of an estimate that takes about `walks` times the work of one walk. It is void if `allowed` is spent.
    // Narrower passes go first, to learn the shares. A pass is chosen to be the last before it starts.
    double estimate(double walks) {
        double log_total = pass(1), budget = 1, last_work = double(work()), goal = walks * last_work;
        for (bool last = walks <= 1; !last && !complete && !is_over();) {
            double before = double(work()), affordable = (goal - before) / last_work;
            last = affordable < 2 * PASS_GROWTH;
            budget = std::min(budget * (last ? std::max(1.0, affordable) : PASS_GROWTH), LARGEST_BUDGET);
            log_total = pass(budget);
            last_work = double(work()) - before;
        }
        is_over();
        return log_total;
    }

private:
    static constexpr double PASS_GROWTH = 4, LARGEST_BUDGET = 1e30;
    static constexpr i64 DECISION_BYTES = 80, SOLVING_SLICE = 5000000;

    struct KeyTraits {
        size_t operator()(const Key& key) const { return size_t(key.first); }
        bool operator()(const Key& a, const Key& b) const { return a.first == b.first && a.second == b.second; }
    };

    const Setting& setting;
    Budget& allowed;
    Marginals marginals;
    Allocation allocation;
    std::unordered_map<Key, Decision, KeyTraits, KeyTraits> decisions;  // of components that are not yet counted
    const size_t most_decisions;
    Literals witness;  // the model of the component being decided, before the solver was asked

    i64 work() const { return stack_work() + marginals.work; }
    bool is_over() { return allowed.work = work(), allowed.spent(); }

    static Real exp_of(double log) {
        Real real;
        real.set_log(log);
        return real;
    }

    void set_weights(Variable variable) {
        const double* logs = &setting.log_weights[2 * variable];
        if (logs[0] == 0 && logs[1] == 0) return;
        for (u32 side : {0, 1}) weights.slot(variable, side) = exp_of(logs[side]);
        for (u32 side : {0, 1}) weights.slot(variable, 2).add(weights.of(variable)[side]);
    }

    double pass(double budget) {
        Frame& root = start_frame(components.whole());
        root.side = 0, root.budgets[0] = budget;
        root.branch_exact = true;
        if (!solver.repeat_facts() || !solver.propagate()) refute(root);
        while (!is_over()) {
            Frame& frame = frames[depth];
            if (!frame.expanded) expand(frame);
            else if (has_child_left(frame)) enter(pending[frame.next_child++]);
            else if (depth) finish_branch(frame);
            else break;
        }
        pending.clear();
        complete = frames[0].branch_exact;
        return frames[0].product.log();
    }

    Frame& start_frame(const Component& component) {
        Frame& frame = new_frame(component, work());
        frame.exact = true;
        return frame;
    }

    void refute(Frame& frame) {
        frame.product.set(0);
        frame.expanded = true;
        frame.decision.states[frame.side] = Decision::REFUTED;
    }

    void enter(const Component& component) {
        if (count_if_small(component)) return;
        double budget = std::max(1.0, frames[depth].budgets[frames[depth].side]);
        ++depth;
        Frame& frame = start_frame(component);
        auto known = decisions.find(component.key);
        witness.clear();
        if (known != decisions.end()) frame.decision = known->second;
        else decide(frame);
        allocation.share_out(frame.decision, budget, frame.budgets);
        double drawn = double(random.word() >> 11) * 0x1p-53;
        for (int side : {0, 1}) {
            if ((side ? 1 - drawn : drawn) <= frame.budgets[side] && frame.budgets[side]) continue;
            frame.exact &= frame.decision.states[side] == Decision::REFUTED;
            frame.budgets[side] = 0;
        }
        int side = solver.model[2 * frame.decision.variable + 1];
        if (!frame.budgets[side]) {
            side ^= 1;
            for (Literal literal : witness) solver.model[literal] = 1, solver.model[literal ^ 1] = 0;
        }
        own_work += 500;
        marginals.note_branch(2 * frame.decision.variable + side);
        open_branch(frame, side);
    }

    // The known model vouches for one branch. The solver is asked about the other, so that no budget is lost in it.
    void decide(Frame& frame) {
        Span<const Variable> variables = components.variables_of(frame.component);
        Decision& decision = frame.decision = Decision();
        decision.variable = branching.choose(frame.component, Style::STRUCTURE);
        for (Variable variable : variables) witness.push_back(2 * variable + solver.model[2 * variable + 1]);
        open_branch(frame, solver.model[2 * decision.variable]);
        if (!frame.expanded && !has_model(frame.component)) refute(frame);
        solver.undo(depth - 1);
        own_work += 2 * i64(variables.size());
        if (decision.states[frame.side] == Decision::REFUTED) return;
        const double* logs = &setting.log_weights[2 * decision.variable];
        if (setting.believes) decision.guess = float(marginals.log_odds(frame.component, decision.variable));
        else if (logs[0] != logs[1]) decision.guess = float(logs[0] - logs[1]);
    }

    // Also false once the work is over, which voids the estimate.
    bool has_model(const Component& component) {
        Answer answer = UNKNOWN;
        while (answer == UNKNOWN && !is_over())
            answer = solver.find_model(components.variables_of(component), SOLVING_SLICE);
        return answer == SATISFIABLE;
    }

    void open_branch(Frame& frame, int side) {
        frame.side = side;
        frame.expanded = false, frame.branch_exact = true;
        frame.next_child = frame.first_child;
        solver.decide(2 * frame.decision.variable + side);
        if (!solver.repeat_lessons(frame.lesson_mark)) return refute(frame);
        if (solver.propagate()) return;
        solver.learn_from_refutation();
        refute(frame);
    }

    void finish_branch(Frame& frame) {
        marginals.note_return();
        double budget = std::exchange(frame.budgets[frame.side], 0);
        if (Decision::State& state = frame.decision.states[frame.side]; state != Decision::REFUTED)
            state = frame.branch_exact ? Decision::COUNTED : Decision::SAMPLED;
        frame.decision.note(frame.side, frame.product.log(), std::max(1.0, budget));
        if (budget < 1) frame.product.multiply(exp_of(-std::log(budget)));
        frame.total.add(frame.product.latest);
        frame.exact &= frame.branch_exact && budget >= 1;
        pending.resize(frame.first_child);
        solver.undo(depth - 1);
        if (frame.budgets[frame.side ^ 1]) return open_branch(frame, frame.side ^ 1);

        allocation.learn_from(frame.decision);
        const Key& key = frame.component.key;
        if (frame.exact) cache.store(key, frame.total, work() - frame.work_before, own_work), decisions.erase(key);
        else if (decisions.size() < most_decisions || decisions.count(key)) decisions[key] = frame.decision;
        Frame& parent = frames[--depth];
        parent.product.multiply(frame.total);
        parent.branch_exact &= frame.exact;
    }

    // Splits the branch, multiplies in what is known, and queues the rest. If the frame is left unexpanded, the solver
    // has proved more literals, and the next call starts over.
    void expand(Frame& frame) {
        if (split(frame)) {
            const size_t assigned = solver.trail.size();
            for (u32 index : missed)
                if (const Component& part = components.parts[index];
                    !components.is_satisfied_by(part, solver.model) && !has_model(part))
                    return refute(frame);
            if (solver.trail.size() != assigned) return;
            queue_missed(true);
        }
        frame.expanded = true;
    }
};

}  // namespace enumeration
