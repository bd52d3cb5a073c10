/* Says for 256 assignments to the support at once whether each extends to a model, and gives that witness.
 *
 * Unit propagation runs in all lanes together, and refutes most that have no witness. Then the last witness of each
 * lane is repaired, with no backtracking. Only the lanes in which that fails go to the conflict-driven solver.
 */
#pragma once
#include <optional>

#include "preprocess/problem.h"
#include "projection/lanes.h"
#include "sat/rows.h"
#include "sat/solver.h"

namespace projection {

using preprocess::Problem;
using Variables = std::vector<Variable>;

/* What all oracles of one formula share. It never changes. */
struct Question {
    Problem problem;
    Variables support;
    IntRows literals_of, clauses_with;  // by clause, and by literal
    i64 size;
    std::vector<u8> resting;  // by variable: the value that a witness starts from
    bool is_horn = false;     // resting values falsify at most one literal outside the support in each clause

    Question(Problem& given, Budget& budget) : problem(std::move(given)), size(problem.size()) {
        for (const Literals& clause : problem.clauses) literals_of.append(clause);
        clauses_with = literals_of.transposed(2 * problem.variables + 2);
        for (Variable variable = 1; variable <= problem.variables; variable++)
            if (problem.counted(variable)) support.push_back(variable);
        resting.assign(problem.variables + 1, 0);
        budget.work += 40 * size;
        find_horn_renaming(budget);
    }

   private:
    /* A problem of binary clauses, in which a ladder of new variables says that an earlier literal is false. */
    void find_horn_renaming(Budget& budget) {
        constexpr int PAIRWISE = 4;
        std::vector<std::pair<Literal, Literal>> pairs;
        Variable last = problem.variables;
        Literals open;
        for (const Literals& clause : problem.clauses) {
            open = clause;
            remove_where(open, [&](Literal literal) { return problem.counted(variable_of(literal)); });
            for (; length(open) > PAIRWISE; open.pop_back()) {
                Literal &first = open.end()[-2], second = open.back(), both = 2 * ++last;
                pairs.insert(pairs.end(), {{first, second}, {both ^ 1, first}, {both ^ 1, second}});
                first = both;
            }
            for (int second = 1; second < length(open); second++)
                for (int first = 0; first < second; first++) pairs.emplace_back(open[first], open[second]);
        }
        Solver<> solver(last, budget);
        for (auto [first, second] : pairs) solver.add_clause(open = {first, second});
        is_horn = solver.solve({}) == SATISFIABLE;
        for (Variable variable = 1; is_horn && variable <= problem.variables; variable++)
            resting[variable] = solver.values[2 * variable] > 0;
    }
};

struct Verdict {
    Lanes yes, open;  // open: the work ran out
};

class Oracle {
   public:
    Oracle(const Question& asked, Budget& work)
        : question(asked), budget(work), holds(2 * asked.problem.variables + 2),
          to_propagate(length(asked.problem.clauses)), to_repair(to_propagate) {
        budget.work += 10 * i64(holds.size());
    }

    Assignments at_rest() const {
        Assignments values(question.resting.size());
        for (size_t variable = 0; variable < values.size(); variable++)
            values[variable] = Lanes::all(question.resting[variable]);
        return values;
    }

    /* The lanes in which a clause of this variable is false. */
    Lanes broken_by(Variable variable, const Assignments& values) {
        Lanes broken;
        for (Literal literal : {2 * variable, 2 * variable + 1})
            for (int clause : question.clauses_with[literal]) {
                Lanes violated = ~true_in(values, literal);
                for (int other : question.literals_of[clause]) {
                    budget.work += 2;
                    if (!(violated = violated & ~true_in(values, other))) break;
                }
                broken |= violated;
            }
        return broken;
    }

    /* The values outside the support are a guess, and become a witness in the lanes that have one.
     * One call of the solver may take `call_work`. */
    Verdict decide(Assignments& values, Lanes asked, i64 call_work = INT64_MAX / 4) {
        Verdict verdict{{}, asked};
        if (pass_pays(asked.count())) verdict = pass(values, asked);
        Lanes(verdict.open).each([&](int lane) {
            Answer answer = budget.spent() ? UNKNOWN : solve(values, lane, call_work);
            verdict.yes.set(lane, answer == SATISFIABLE);
            verdict.open.set(lane, answer == UNKNOWN);
        });
        return verdict;
    }

   private:
    static constexpr i64 LONGEST_PASS = 2000;  // for each literal

    /* Of clauses, first in and first out, with none in it twice. */
    class Queue {
       public:
        explicit Queue(int clauses) : ring(clauses + 1), is_in(clauses, 0) {}
        bool empty() const { return head == tail; }
        void push(int clause) {
            if (is_in[clause]) return;
            is_in[clause] = 1, ring[tail] = clause;
            if (++tail == ring.size()) tail = 0;
        }
        int pop() {
            int clause = ring[head];
            if (++head == ring.size()) head = 0;
            return is_in[clause] = 0, clause;
        }

       private:
        std::vector<int> ring;
        std::vector<u8> is_in;
        size_t head = 0, tail = 0;
    };

    const Question& question;
    Budget& budget;
    std::vector<Lanes> holds;  // by literal: where it is given, implied or decided
    Lanes alive;               // no conflict so far
    Queue to_propagate, to_repair;
    std::optional<Solver<>> solver;
    Literals assumptions;
    double pass_work = 0, passed = 1,
           settled = 1;  // of recent passes: the work of one, their lanes, those they decided

    /* A pass costs much the same for few lanes as for many. One that is skipped looks cheaper next time. */
    bool pass_pays(int lanes) {
        double easy_call = 40.0 * question.problem.variables + double(question.size);
        bool pays = lanes && lanes * easy_call * settled / passed >= pass_work;
        if (!pays) pass_work *= 0.98;
        return pays;
    }

    Verdict pass(Assignments& values, Lanes asked) {
        const i64 start = budget.work;
        std::fill(holds.begin(), holds.end(), Lanes());
        for (Variable variable : question.support)
            holds[2 * variable] = values[variable], holds[2 * variable + 1] = ~values[variable];
        for (int clause = 0; clause < length(question.problem.clauses); clause++) to_propagate.push(clause);
        alive = asked;
        propagate();
        const Lanes unrefuted = alive;
        const bool rests = question.is_horn;
        while (!to_repair.empty()) {
            int clause = to_repair.pop();
            if (budget.work - start > LONGEST_PASS * question.size) alive = Lanes();
            if (alive && !rests) repair(clause, values);
        }
        for (Variable variable = 1; variable < values.size(); variable++) {
            Lanes guess = rests ? Lanes::all(question.resting[variable]) : values[variable];
            values[variable].take(holds[2 * variable] | (guess & ~holds[2 * variable + 1]), alive);
        }
        budget.work += 100 + 5 * i64(values.size() + question.problem.clauses.size());
        Verdict verdict{alive, unrefuted & ~alive};
        pass_work = double(budget.work - start);
        passed = 0.8 * passed + asked.count(), settled = 0.8 * settled + (asked & ~verdict.open).count();
        return verdict;
    }

    void assign(Literal literal, Lanes where) {
        holds[literal] |= where;
        for (int clause : question.clauses_with[literal ^ 1]) to_propagate.push(clause);
        budget.work += 10 + 2 * question.clauses_with[literal ^ 1].size();
    }

    void propagate() {
        while (!to_propagate.empty()) {
            int clause = to_propagate.pop();
            if (!alive) continue;
            to_repair.push(clause);
            Span<const int> literals = question.literals_of[clause];
            Lanes one_left, two_left, satisfied;
            for (int literal : literals) {
                Lanes left = ~holds[literal ^ 1];
                two_left |= one_left & left;
                one_left |= left;
                satisfied |= holds[literal];
            }
            budget.work += 6 + 2 * literals.size();
            alive &= one_left;
            if (Lanes unit = alive & ~(two_left | satisfied))
                for (int literal : literals)
                    if (Lanes implied = unit & ~holds[literal ^ 1]) assign(literal, implied);
        }
    }

    /* Where the guess falsifies the clause, its first open literal is decided. */
    void repair(int clause, const Assignments& guess) {
        Span<const int> literals = question.literals_of[clause];
        Lanes violated = alive;
        for (int literal : literals) violated &= ~holds[literal] & (holds[literal ^ 1] | ~true_in(guess, literal));
        budget.work += 4 + 3 * literals.size();
        if (!violated) return;
        for (int literal : literals)
            if (Lanes decided = violated & ~holds[literal ^ 1]) assign(literal, decided), violated &= ~decided;
        propagate();
    }

    Answer solve(Assignments& values, int lane, i64 call_work) {
        if (!solver) {
            solver.emplace(question.problem.variables, budget);
            for (const Literals& clause : question.problem.clauses) solver->add_clause(clause);
        }
        solver->backtrack(0);
        for (Variable variable = 1; variable < values.size(); variable++)
            solver->phases[variable] = !values[variable][lane];
        assumptions.clear();
        for (Variable variable : question.support) assumptions.push_back(2 * variable + solver->phases[variable]);
        budget.work += 3 * i64(values.size());
        const i64 limit = budget.limit;
        budget.limit = std::min(limit, budget.work + call_work);
        Answer answer = solver->solve(assumptions);
        budget.limit = limit;
        for (Variable variable = 1; answer == SATISFIABLE && variable < values.size(); variable++)
            values[variable].set(lane, solver->values[2 * variable] > 0);
        return answer;
    }
};

}  // namespace projection
