// Counting by search with components and a cache, on an explicit stack so that it can pause anywhere.
//
// A learning search enters a component only once every pending component is known to have a model. Learned clauses
// hold for the whole formula; next to an unsatisfiable sibling they would cut real models out of a component and
// spoil the cache. With that ruled out, no entry ever has to be withdrawn. A plain search learns nothing, and so
// needs no such care.
#pragma once
#include "branching.h"
#include "numbers.h"

namespace exact {

// What callers see, whichever numbers are counted with.
class AnySearch {
public:
    virtual ~AnySearch() = default;
    // `which` is 0 for the positive literal, 1 for the negative one and 2 for their sum.
    virtual void set_weight(Variable variable, u32 which, const u32* words, u32 size, bool sign) = 0;
    virtual void restart_with(const std::vector<float>& priorities) = 0;
    virtual bool advance(i64 work) = 0;  // true once the count is known
    virtual i64 work() const = 0;
    virtual double progress() const = 0;
    virtual double log_lower() const = 0;  // only if no weight is negative
    virtual bool result(std::vector<u32>& words) const = 0;  // gives the sign
    i64 decisions = 0, hits = 0, dead_ends = 0, calls = 0, confl = 0;
};

template <class Number>
class Search final : public AnySearch {
public:
    Search(const Cnf& cnf, bool learning, i64 cache_bytes, u64 seed)
        : learning(learning), roles(roles_for(cnf, learning)), solver(cnf), components(cnf, roles, solver.values, seed),
          branching(cnf, roles, components, solver), cache(cache_bytes), frames(1) {
        for (Literal unit : cnf.units) contradictory |= !solver.assume_fact(unit);
        begin();
    }

    void set_weight(Variable variable, u32 which, const u32* words, u32 size, bool sign) override {
        if (weights_at.empty()) weights_at.assign(roles.size(), NONE);
        if (weights_at[variable] == NONE) {
            weights_at[variable] = u32(weights.size());
            weights.resize(weights.size() + 3);
        }
        weights[weights_at[variable] + which].unpack(words, size, sign);
    }

    // The cache and the learned clauses stay.
    void restart_with(const std::vector<float>& priorities) override {
        branching.priorities = priorities;
        if (!depth) return;
        solver.backtrack(0);
        begin();
    }

    bool advance(i64 more_work) override {
        work_limit = work() + more_work;
        while (!finished && work() < work_limit) {
            Frame& frame = frames[depth];
            if (!frame.expanded) expand(frame);
            else if (frame.next_child < pending.size() && !frame.product.is_zero()) enter(pending[frame.next_child++]);
            else finish_branch(frame);
        }
        confl = solver.conflicts;
        return finished;
    }

    i64 work() const override { return own_work + solver.work + components.work + branching.work + cache.work; }

    bool result(std::vector<u32>& words) const override {
        const Number& count = frames[0].total;
        words.resize(count.words());
        if (count.words()) std::memcpy(words.data(), count.data(), 4 * words.size());
        return count.sign();
    }

    // Each branch counts for half, and the parts of a branch by the squares of their sizes.
    double progress() const override {
        if (finished) return 1;
        double done = 0;
        for (u32 at = depth + 1; at-- > 0;) {
            const Frame& frame = frames[at];
            double all = 1e-9, behind = 0;
            for (u32 child = frame.first_child; child < children_end(at); ++child) {
                double size = std::pow(double(pending[child].variables.size()), 2);
                all += size;
                if (child < frame.next_child) behind += at < depth && child + 1 == frame.next_child ? done * size : size;
            }
            done = at ? (frame.second + behind / all) / 2 : behind / all;
        }
        return done;
    }

    double log_lower() const override {
        if (finished) return frames[0].total.log();
        double lower = 0;
        for (u32 at = depth + 1; at-- > 0;) {
            const Frame& frame = frames[at];
            double branch = frame.expanded ? frame.product.log() + lower : -INFINITY;
            for (u32 child = frame.next_child; child < children_end(at); ++child) branch += log_of_model(pending[child]);
            double before = frame.total.log(), larger = std::max(before, branch);
            lower = larger == -INFINITY ? larger : larger + std::log1p(std::exp(std::min(before, branch) - larger));
        }
        return lower;
    }

private:
    // One component under way. Frame i works on decision level i; frame 0 is the formula and has only one branch.
    struct Frame {
        Component component;
        Literal decision;
        bool second, expanded;
        u32 first_child, next_child;  // in `pending`
        size_t lesson_mark;
        i64 work_before;
        Number total, product;  // of the finished branch, and of what is counted in the current one
    };

    const bool learning;
    const std::vector<u8> roles;
    Solver solver;
    Components components;
    Branching branching;
    Cache cache;
    std::vector<Frame> frames;  // never shrinks, so that the numbers keep their buffers
    std::vector<Component> pending;
    std::vector<u32> missed;
    std::vector<Number> weights;
    std::vector<u32> weights_at;
    Number found;
    u32 depth = 0;
    bool contradictory = false, finished = false;
    i64 own_work = 0, work_limit = 0;

    // A variable is defined only where the whole formula has a model, which a plain search does not know.
    static std::vector<u8> roles_for(const Cnf& cnf, bool learning) {
        std::vector<u8> roles = cnf.roles;
        if (!learning) std::replace(roles.begin(), roles.end(), u8(DEFINED), u8(SHOWN));
        return roles;
    }

    u32 children_end(u32 at) const { return at < depth ? frames[at + 1].first_child : u32(pending.size()); }
    bool is_weighted(Variable variable) const { return !weights_at.empty() && weights_at[variable] != NONE; }

    double log_of_model(const Component& component) const {
        double log = learning ? 0 : -INFINITY;
        for (Variable variable : components.variables_of(component))
            if (is_weighted(variable)) log += weights[weights_at[variable] + solver.model[2 * variable + 1]].log();
        return log;
    }

    void begin() {
        depth = 0;
        pending.clear();
        Frame& root = start_frame(components.whole());
        root.second = true;
        if (contradictory || !solver.repeat_facts() || !solver.propagate()) refute(root);
    }

    Frame& start_frame(const Component& component) {
        if (depth == frames.size()) frames.emplace_back();
        Frame& frame = frames[depth];
        frame.component = component;
        frame.second = frame.expanded = false;
        frame.first_child = frame.next_child = u32(pending.size());
        frame.lesson_mark = solver.lesson_mark();
        frame.work_before = work();
        frame.total.set(0);
        return frame;
    }

    void refute(Frame& frame) {
        ++dead_ends;
        frame.product.set(0);
        frame.expanded = true;
    }

    void enter(const Component& component) {
        ++depth;
        ++decisions;
        Frame& frame = start_frame(component);
        if (learning) {
            // The first branch follows the known model, so only the second has to look for one.
            Variable variable = TUNE(press, 0) ? variable_of(branching.by_pressure(component, int(TUNE(press, 0)))) : branching.by_structure(component);
            frame.decision = 2 * variable + solver.model[2 * variable + 1];
        } else {
            frame.decision = TUNE(rounds, 2) ? branching.by_pressure(component, int(TUNE(rounds, 2))) : 2 * branching.by_structure(component);
        }
        open_branch(frame, frame.decision);
    }

    void open_branch(Frame& frame, Literal literal) {
        own_work += 60;
        frame.expanded = false;
        frame.next_child = frame.first_child;
        solver.decide(literal);
        if (!solver.repeat_lessons(frame.lesson_mark)) return refute(frame);
        if (solver.propagate()) return;
        if (learning) solver.learn_from_refutation();
        refute(frame);
    }

    void finish_branch(Frame& frame) {
        frame.total.add(frame.product);
        own_work += 2 * i64(frame.total.words());
        pending.resize(frame.first_child);
        finished = !depth;
        if (finished) return;
        solver.backtrack(depth - 1);
        bool one_model_is_enough = frame.component.top_role != SHOWN;
        if (!frame.second && !(one_model_is_enough && !frame.total.is_zero())) {
            frame.second = true;
            return open_branch(frame, frame.decision ^ 1);
        }
        cache.store(frame.component.key, frame.total, work() - frame.work_before);
        own_work += frames[--depth].product.multiply(frame.total);
    }

    // Split the branch, multiply in what is known, and queue the rest. If the frame is left unexpanded, the solver
    // has paused or has proved more literals, and the next call starts over.
    void expand(Frame& frame) {
        components.split(frame.component);
        std::vector<Component>& parts = components.parts;
        for (const Component& part : parts) cache.prefetch(part.key);
        branching.note_assigned(components.assigned);
        weigh(frame.product);
        missed.clear();
        for (u32 index = 0; index < parts.size(); ++index) {
            if (cache.find(parts[index].key, found)) own_work += 20 + frame.product.multiply(found), ++hits;
            else missed.push_back(index);
        }
        if (!missed.empty() && !frame.product.is_zero()) {
            components.arrange();
            std::sort(missed.begin(), missed.end(), [&](u32 a, u32 b) {
                return std::make_pair(parts[a].variables.size(), a) < std::make_pair(parts[b].variables.size(), b);
            });
            if (learning && frame.second && !find_models(frame)) return;
            for (u32 index : missed)
                if (!learning || parts[index].top_role == SHOWN) pending.push_back(parts[index]);
        }
        frame.expanded = true;
    }

    void weigh(Number& product) {
        product.set(1);
        u32 doublings = 0;
        for (Variable variable : components.loose) {
            if (is_weighted(variable)) own_work += product.multiply(weights[weights_at[variable] + 2]);
            else doublings += roles[variable] == SHOWN;
        }
        product.double_up(doublings);
        if (weights.empty()) return;
        for (Variable variable : components.assigned)
            if (is_weighted(variable))
                own_work += product.multiply(weights[weights_at[variable] + (solver.values[2 * variable] < 0)]);
    }

    // True if each missed part has a model, and the split still stands.
    bool find_models(Frame& frame) {
        size_t assigned = solver.trail.size();
        for (u32 index : missed) {
            const Component& part = components.parts[index];
            if (components.is_satisfied_by(part, solver.model)) continue;
            ++calls;
            Verdict verdict = solver.solve(components.variables_of(part), solver.work + work_limit - work());
            if (verdict == Verdict::REFUTED) refute(frame);
            if (verdict != Verdict::SATISFIABLE) return false;
            if (part.top_role != SHOWN) found.set(1), cache.store(part.key, found, 1000);
        }
        return solver.trail.size() == assigned;
    }
};

inline AnySearch* new_search(const Cnf& cnf, bool real, bool learning, i64 cache_bytes, u64 seed) {
    if (real) return new Search<Real>(cnf, learning, cache_bytes, seed);
    return new Search<Integer>(cnf, learning, cache_bytes, seed);
}

}  // namespace exact
