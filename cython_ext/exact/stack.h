// The explicit stack of a search over components, on which exact search and SE by components both run.
//
// A learning search enters a component only once every pending component is known to have a model. Learned clauses
// hold for the whole formula; next to an unsatisfiable sibling they would cut real models out of a component and
// spoil the cache. With that ruled out, no entry ever has to be withdrawn.
#pragma once
#include <utility>

#include "branching.h"
#include "small_counters.h"

namespace exact {

// One component under way. Frame i works on decision level i; frame 0 is the formula, and has only one branch.
template <class Number>
struct ComponentFrame {
    Component component;
    bool expanded;                // its current branch has been split, or refuted
    u32 first_child, next_child;  // in `pending`
    size_t lesson_mark;
    i64 work_before;
    Number total;             // of the finished branch
    Product<Number> product;  // of what is counted in the current one
};

// `Frame` derives from ComponentFrame<Number>.
template <class Number, class Frame>
class ComponentStack {
protected:
    const std::vector<u8> roles;
    Weights<Number> weights;
    Budget solving;
    WitnessSolver solver;
    Components components;
    Branching branching;
    SmallCounters<Number> small;
    Cache& cache;
    std::vector<Frame> frames;  // never shrinks, so that the numbers keep their buffers
    std::vector<Component> pending;
    std::vector<u32> missed;  // the parts of the last split that the cache did not have, smallest first
    Number found;
    u32 depth = 0;
    i64 own_work = 0;

    ComponentStack(const Cnf& cnf, std::vector<u8> given_roles, Cache& cache, u32 largest_small)
        : roles(std::move(given_roles)),
          weights(cnf.variables),
          solver(cnf, solving),
          components(cnf, roles, solver.values, cache.seed),
          branching(cnf, roles, components, solver),
          small(components, roles, solver.values, weights, cache, largest_small),
          cache(cache),
          frames(1) {}

    i64 stack_work() const { return own_work + solving.work + components.work + branching.work + small.work(); }

    bool has_child_left(const Frame& frame) const {
        return frame.next_child < pending.size() && !frame.product.is_zero();
    }

    // At the present depth.
    Frame& new_frame(const Component& component, i64 work) {
        if (depth == frames.size()) frames.emplace_back();
        Frame& frame = frames[depth];
        frame.component = component;
        frame.expanded = false;
        frame.first_child = frame.next_child = u32(pending.size());
        frame.lesson_mark = solver.lesson_mark();
        frame.work_before = work;
        frame.total.set(0);
        return frame;
    }

    // False unless the small counter has counted it, as a factor of the present branch.
    bool count_if_small(const Component& component) {
        const i64 before = stack_work();
        if (!small.count(component, found)) return false;
        cache.store(component.key, found, stack_work() - before, own_work);
        own_work += frames[depth].product.multiply(found);
        return true;
    }

    // Splits the frame's branch, and multiplies in what is known. True if the `missed` parts have yet to be counted.
    bool split(Frame& frame) {
        components.split(frame.component);
        const std::vector<Component>& parts = components.parts;
        for (const Component& part : parts) cache.prefetch(part.key);
        weigh(frame.product);
        missed.clear();
        for (u32 index = 0; index < parts.size(); ++index) {
            if (cache.find(parts[index].key, found, own_work)) own_work += 20 + frame.product.multiply(found);
            else missed.push_back(index);
        }
        if (missed.empty() || frame.product.is_zero()) return false;
        components.arrange();
        std::sort(missed.begin(), missed.end(), [&](u32 a, u32 b) {
            return std::make_pair(parts[a].variables.size(), a) < std::make_pair(parts[b].variables.size(), b);
        });
        return true;
    }

    // A part with no shown variable counts 1 if it is known to have a model.
    void queue_missed(bool have_models) {
        for (u32 index : missed)
            if (const Component& part = components.parts[index]; !have_models || part.top_role == SHOWN)
                pending.push_back(part);
    }

private:
    void weigh(Product<Number>& product) {
        product.set(1);
        u32 doublings = 0;
        for (Variable variable : components.loose) {
            if (const Number* weight = weights.of(variable)) own_work += product.multiply(weight[2]);
            else doublings += roles[variable] == SHOWN;
        }
        product.latest.double_up(doublings);
        if (!weights.any()) return;
        for (Variable variable : components.assigned)
            if (const Number* weight = weights.of(variable))
                own_work += product.multiply(weight[solver.values[2 * variable] < 0]);
    }
};

}  // namespace exact
