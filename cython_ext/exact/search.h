// Counting by search with components and a cache, on an explicit stack so that it can pause anywhere.
//
// stack.h says what a learning search has to heed. A plain search learns nothing, and so needs no such care.
// Several threads can run one search together: see claims.h.
#pragma once
#include <utility>

#include "claims.h"
#include "logs.h"
#include "lookahead.h"
#include "progress.h"
#include "stack.h"
#include "trace.h"

namespace exact {

struct Turn {
    Literal literal;
    bool is_second;  // the other branch is counted
};

// What callers see, whichever numbers are counted with.
class AnySearch {
public:
    virtual ~AnySearch() = default;
    // `which` is 0 for the positive literal, 1 for the negative one and 2 for their sum.
    virtual void set_weight(Variable variable, u32 which, const u32* words, u32 size, bool sign) = 0;
    virtual void restart_with(const std::vector<float>& priorities) = 0;
    virtual void start_on(const Literals& cube) = 0;  // to count only the models with these literals
    virtual bool advance(i64 work) = 0;               // true once they are counted
    virtual i64 work() const = 0;
    virtual double log_work_left() const = 0;                // a rough guess
    virtual double log_lower() const = 0;                    // only if no weight is negative
    virtual bool result(std::vector<u32>& words) const = 0;  // gives the sign
    // The branches that lead to where the search stands, and the count of all that it has left behind on their way.
    virtual bool account(std::vector<Turn>& path, std::vector<u32>& words) const = 0;

    Literals trail;  // an earlier search's path: the search takes these branches first, as far as they lead
};

template <class Number>
struct SearchFrame : ComponentFrame<Number> {
    Literal decision;
    bool loose_first, forced, second;
    bool has_model;  // the last model found lies in the current branch
    bool is_joined;  // another thread has been in the component
    i64 first_work;
};

// The decisions of a cube lie below those of its frames.
template <class Number>
class Search final : public AnySearch, ComponentStack<Number, SearchFrame<Number>> {
    using Frame = SearchFrame<Number>;
    using Stack = ComponentStack<Number, Frame>;
    using Stack::depth, Stack::frames, Stack::pending, Stack::missed, Stack::found, Stack::own_work;
    using Stack::weights, Stack::solver, Stack::components, Stack::branching, Stack::cache;

public:
    Search(const Cnf& cnf, Style style, Cache& cache, Claims& claims, ddnnf::Builder* builder, u32 largest_small)
        : Stack(cnf, roles_for(cnf, style != Style::PLAIN), cache, largest_small),
          style(style),
          learning(style != Style::PLAIN),
          claims(claims),
          builder(builder) {
        if constexpr (IS_TRACED) Traced::builder = builder, weigh_by_literals(weights, cnf.roles);
        if (learning) this->small.yield_to_learning();
        if (style == Style::STRUCTURE) this->small.follow(branching.priorities);
        start_on({});
    }

    void set_weight(Variable variable, u32 which, const u32* words, u32 size, bool sign) override {
        weights.slot(variable, which).unpack(words, size, sign);
    }

    // The cache and the learned clauses stay.
    void restart_with(const std::vector<float>& priorities) override {
        branching.priorities = priorities;
        if (!depth && !finished && cube.empty()) return;
        start_on({});
    }

    // The cube's literals are decisions, so that all that is learned holds outside it too.
    void start_on(const Literals& literals) override {
        cube = literals;
        depth = 0;
        finished = false;
        pending.clear();
        solver.undo(0);
        solver.refuted = !solver.repeat_facts() || !solver.propagate();
        bool consistent = !solver.refuted;
        for (size_t at = 0; consistent && at < cube.size(); ++at) {
            consistent = solver.values[cube[at]] >= 0;
            solver.decide(cube[at]);
            consistent = consistent && solver.propagate();
        }
        Frame& root = start_frame(components.whole());
        root.second = true;
        if (!consistent) refute(root);
    }

    bool advance(i64 more_work) override {
        Traced::builder = builder;
        work_limit = work() + more_work;
        while (!finished && work() < work_limit) {
            step();
            if constexpr (IS_TRACED) own_work += std::exchange(builder->work, 0);
        }
        return finished;
    }

    i64 work() const override { return this->stack_work() + lookahead.work; }

    bool result(std::vector<u32>& words) const override {
        words.resize(frames[0].total.words());
        frames[0].total.pack(words.data());
        return frames[0].total.sign();
    }

    // The path ends where a sibling is still to come, since the count behind it is then no number yet.
    bool account(std::vector<Turn>& path, std::vector<u32>& words) const override {
        u32 last = 0;
        while (last < std::min(depth, LONGEST_PATH) && frames[last].next_child == children_end(last) &&
               frames[last + 1].component.top_role == SHOWN && work() - frames[last + 1].work_before > DEAR_TURN)
            if (const Frame& frame = frames[++last]; !frame.forced) path.push_back({branch_of(frame), frame.second});
        Number behind = frames[last].total;
        while (last--) {
            Product<Number> product = frames[last].product;
            product.multiply(behind), product.gather();
            behind = product.latest, behind.add(frames[last].total);
        }
        words.resize(behind.words());
        behind.pack(words.data());
        return behind.sign();
    }

    // From the deepest frame up: an unfinished first branch is scaled to both, and waiting parts by their sizes.
    double log_work_left() const override {
        // A search for a model shows no progress, and the longer it has run, the longer it is likely to go on.
        const Frame& top = frames[depth];
        double left = top.expanded ? 0 : 5 * double(work() - top.work_before - top.first_work);
        for (u32 at = depth + 1; at-- > 0;) {
            const Frame& frame = frames[at];
            if (at < depth) {
                double under_way = double(work() - frames[at + 1].work_before) + left;
                for (u32 child = frame.next_child; child < children_end(at); ++child)
                    left += under_way * pending[child].variables.size() / frames[at + 1].component.variables.size();
            }
            double spent = double(work() - frame.work_before);
            if (!frame.second) left = std::min((spent + left) / shares.of_first(frame.loose_first) - spent, 1e200);
        }
        return std::log(1 + left);
    }

    double log_lower() const override {
        if (finished) return frames[0].total.log();
        double lower = 0;
        for (u32 at = depth + 1; at-- > 0;) {
            const Frame& frame = frames[at];
            double branch = frame.expanded ? frame.product.log() + lower : -INFINITY;
            for (u32 child = frame.next_child; child < children_end(at); ++child)
                branch += log_of_model(pending[child]);
            lower = log_add(frame.total.log(), branch);
        }
        return lower;
    }

private:
    static constexpr bool IS_TRACED = std::is_same_v<Number, Traced>;
    static constexpr i64 DEAR_BRANCH = 10000, LOOK_WORK = 50000;  // the latter between two looks at the other threads

    static constexpr i64 DEAR_TURN = 1000000;
    static constexpr u32 LONGEST_PATH = 300;

    const Style style;
    const bool learning;
    Lookahead lookahead{solver};
    BranchShares shares;
    Claims& claims;
    ddnnf::Builder* builder;
    Literals cube;
    bool finished = false;
    i64 work_limit = 0, next_look = 0;

    // A variable is defined only where the whole formula has a model, which a plain search does not know.
    static std::vector<u8> roles_for(const Cnf& cnf, bool learning) {
        std::vector<u8> roles = cnf.roles;
        if (!learning) std::replace(roles.begin(), roles.end(), u8(DEFINED), u8(SHOWN));
        return roles;
    }

    u32 children_end(u32 at) const { return at < depth ? frames[at + 1].first_child : u32(pending.size()); }

    double log_of_model(const Component& component) const {
        double log = learning ? 0 : -INFINITY;
        for (Variable variable : components.variables_of(component))
            if (const Number* weight = weights.of(variable)) log += weight[solver.model[2 * variable + 1]].log();
        return log;
    }

    void step() {
        if (claims.is_open() && work() >= next_look) leave_what_others_have_counted();
        Frame& frame = frames[depth];
        if (!frame.expanded) expand(frame);
        else if (this->has_child_left(frame)) enter(pending[frame.next_child++]);
        else finish_branch(frame);
    }

    Frame& start_frame(const Component& component) {
        Frame& frame = this->new_frame(component, work());
        frame.second = frame.has_model = frame.is_joined = frame.forced = false;
        frame.first_work = 0;
        return frame;
    }

    void refute(Frame& frame) {
        frame.product.set(0);
        frame.expanded = true;
    }

    void enter(const Component& component) {
        if (this->count_if_small(component)) return;
        ++depth;
        Frame& frame = start_frame(component);
        if ((claims.is_open() && join(frame)) || follow_trail(frame)) return;
        Variable variable = branching.choose(component, style);
        Literal looser = branching.looser_literal(variable);
        bool forced = false;
        if (!learning && lookahead.is_worthwhile()) {
            branching.list_candidates(component);
            looser = lookahead.choose(branching, forced);
        }
        // A learning search follows the known model first, so only the second branch has to look for one. A plain one
        // starts with the smaller branch, which keeps the stack shallow and the forecast steady.
        if (learning) frame.decision = 2 * variable + solver.model[2 * variable + 1];
        else frame.decision = looser ^ (!forced && component.top_role == SHOWN);
        frame.loose_first = frame.decision == looser;
        frame.second = frame.forced = forced;
        open_branch(frame);
        if (forced && !frame.expanded && !lookahead.force_more(branching)) refute(frame);
        if (forced) lookahead.note_branch(true);
    }

    // True if another thread is in the component. This one then starts on the other branch.
    bool join(Frame& frame) {
        const Literal claimed = claims.of(frame.component.key);
        return claimed != NONE && start_with(frame, claimed ^ 1, true);
    }

    bool follow_trail(Frame& frame) {
        auto next = std::find_if(trail.begin(), trail.end(), [&](Literal taken) { return solver.values[taken] <= 0; });
        return next != trail.end() && !solver.values[*next] && start_with(frame, *next, false);
    }

    // False if the frame cannot branch on this literal.
    bool start_with(Frame& frame, Literal literal, bool joins) {
        const Span<const Variable> variables = components.variables_of(frame.component);
        if (!std::count(variables.begin(), variables.end(), variable_of(literal)) ||
            !branching.may_branch_on(variable_of(literal), frame.component))
            return false;
        frame.decision = literal, frame.loose_first = false, frame.is_joined = joins;
        open_branch(frame);
        return true;
    }

    static Literal branch_of(const Frame& frame) { return frame.decision ^ (frame.second && !frame.forced); }

    // True if the cache has the frame's current branch. Its count is then in `found`.
    bool was_counted_elsewhere(Frame& frame, Literal own_claim) {
        if (frame.forced) return false;
        frame.is_joined = frame.is_joined || claims.of(frame.component.key) != own_claim;
        return frame.is_joined &&
               cache.find(Claims::key_of_branch(frame.component.key, branch_of(frame)), found, own_work);
    }

    void take_found(Frame& frame) {
        frame.product.set(1), frame.product.multiply(found);
        frame.next_child = frame.first_child, frame.expanded = true;
    }

    void leave_what_others_have_counted() {
        for (u32 at = 1; at <= depth; ++at) {
            const bool is_counted = was_counted_elsewhere(frames[at], branch_of(frames[at]));
            if (!frames[at].forced) claims.renew(frames[at].component.key, branch_of(frames[at]));
            if (!is_counted) continue;
            depth = at;
            pending.resize(frames[at].first_child);
            take_found(frames[at]);
        }
        next_look = work() + LOOK_WORK + 200 * i64(depth);
    }

    void open_branch(Frame& frame) {
        const Literal literal = branch_of(frame);
        own_work += 60;
        frame.expanded = false;
        frame.has_model = !frame.second && solver.model[literal];
        frame.next_child = frame.first_child;
        solver.decide(literal);
        if (claims.is_open() && !frame.forced) {
            const bool is_known = (frame.second || frame.is_joined) && was_counted_elsewhere(frame, literal ^ 1);
            if (is_known) return take_found(frame);
            claims.set(frame.component.key, literal);
        }
        if (!solver.repeat_lessons(frame.lesson_mark)) return refute(frame);
        if (solver.propagate()) return;
        if (learning) solver.learn_from_refutation();
        refute(frame);
    }

    void add_branch(Frame& frame) {
        own_work += frame.product.gather();
        frame.total.add(frame.product.latest);
        own_work += 2 * i64(frame.total.words());
    }

    void finish_branch(Frame& frame) {
        lookahead.note_branch(frame.product.is_zero());
        add_branch(frame);
        pending.resize(frame.first_child);
        if (!depth) return void(finished = true);
        solver.undo(u32(cube.size()) + depth - 1);
        const i64 branch_work = work() - frame.work_before - frame.first_work;
        if (claims.is_open() && !frame.forced && branch_work > DEAR_BRANCH)
            cache.store(Claims::key_of_branch(frame.component.key, branch_of(frame)), frame.product.latest, branch_work,
                        own_work);
        bool one_model_is_enough = frame.component.top_role != SHOWN;
        if (!frame.second && !(one_model_is_enough && !frame.total.is_zero())) {
            frame.second = true;
            frame.first_work = work() - frame.work_before;
            return open_branch(frame);
        }
        i64 spent = work() - frame.work_before;
        if (claims.is_open()) claims.set(frame.component.key, NONE);
        if (frame.second && !frame.forced && !frame.is_joined) shares.note(frame.loose_first, frame.first_work, spent);
        cache.store(frame.component.key, frame.total, spent, own_work);
        own_work += frames[--depth].product.multiply(frame.total);
    }

    // Split the branch, multiply in what is known, and queue the rest. If the frame is left unexpanded, the solver
    // has paused or has proved more literals, and the next call starts over.
    void expand(Frame& frame) {
        const bool has_missed = this->split(frame);
        branching.note_assigned(components.assigned);
        if (has_missed && learning && !frame.has_model && !find_models(frame)) return;
        if (has_missed) this->queue_missed(learning);
        frame.expanded = true;
    }

    // True if each missed part has a model, and the split still stands.
    bool find_models(Frame& frame) {
        size_t assigned = solver.trail.size();
        for (u32 index : missed) {
            const Component& part = components.parts[index];
            if (components.is_satisfied_by(part, solver.model)) continue;
            Answer answer = solver.find_model(components.variables_of(part), work_limit - work());
            if (answer == UNSATISFIABLE) refute(frame);
            if (answer != SATISFIABLE) return false;
            if (part.top_role != SHOWN) found.set(1), cache.store(part.key, found, 1000, own_work);
        }
        return solver.trail.size() == assigned;
    }
};

// With a builder, the search makes a circuit there instead of counting, and its result is the root.
inline AnySearch* new_search(const Cnf& cnf, int style, bool real, Cache& cache, Claims& claims,
                             ddnnf::Builder* builder, u32 largest_small) {
    if (builder) return new Search<Traced>(cnf, Style(style), cache, claims, builder, largest_small);
    if (real) return new Search<Real>(cnf, Style(style), cache, claims, builder, largest_small);
    return new Search<Gaussian>(cnf, Style(style), cache, claims, builder, largest_small);
}

}  // namespace exact
