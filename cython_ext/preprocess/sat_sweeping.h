/* Passes that keep the set of models: backbones and equivalences by search, and vivification. */
#pragma once
#include "padoa.h"

namespace preprocess {

/* Sorts the variables into classes that agree in every model seen, then proves each member equal to its class's
 * leader or finds a model that splits the class. Variable 0 stands for the constant and leads the backbone.
 * What is proved is added as units and binary clauses, for the simplifier to substitute. */
class SatSweeping {
   public:
    SatSweeping(Problem& given, Budget& work)
        : problem(given), budget(work), solver(given.variables, work), first(given.variables + 1, 0),
          leader(first), split(first), alone(given.variables + 1, 0) {}

    void run(bool equivalences) {
        if (!solver.add_clauses(problem.clauses)) return;
        for (Variable variable = 1; variable <= problem.variables; variable++)
            if (problem.counted(variable)) solver.activity.bump(variable, 1e-3);
        Patience patience(budget);
        if (solver.solve({}) == SATISFIABLE) {
            for (Variable variable = 1; variable <= problem.variables; variable++)
                first[variable] = solver.true_literal(variable);
            refine();
            patience.renew();
            for (bool backbone : {true, false})
                for (Variable variable = 1; variable <= problem.variables && !budget.spent() && credit > 0; variable++)
                    if ((backbone || equivalences) && settle(variable, backbone)) patience.renew();
            // The easy answers and their learned clauses help with the hard ones, which now get what is left.
            most_conflicts = INT32_MAX;
            for (bool backbone : {true, false})
                for (Variable variable = 1; variable <= problem.variables && !budget.spent(); variable++)
                    if ((backbone || equivalences) && settle(variable, backbone)) patience.renew();
        }
        solver.backtrack(0);
        for (Literal lit : solver.trail) proved.push_back({lit});
        problem.clauses.insert(problem.clauses.end(), proved.begin(), proved.end());
        if (solver.refuted) problem.refute();
    }

   private:
    Problem& problem;
    Budget& budget;
    Solver<> solver;
    Literals first;  // by variable: its true literal in the first model
    std::vector<Variable> leader, split;
    std::vector<uint8_t> alone;  // settled
    std::vector<Literals> proved;
    Random random{0};
    int models = 0, most_conflicts = 500;
    int credit = 10;  // one more for each question answered, one fewer for each that was too hard

    bool settle(Variable variable, bool backbone) {
        while (!alone[variable] && leader[variable] != variable && backbone == !leader[variable]) {
            Literal own = first[variable], led = first[leader[variable]];
            Answer answer = backbone ? deny({own ^ 1}) : deny({led, own ^ 1});
            if (answer == UNSATISFIABLE && !backbone) answer = deny({led ^ 1, own});
            if (answer == SATISFIABLE) {
                refine();
                continue;
            }
            credit += answer == UNKNOWN ? -1 : 1;
            if (answer == UNKNOWN) return false;
            alone[variable] = 1;
            if (!backbone) proved.insert(proved.end(), {{led ^ 1, own}, {led, own ^ 1}});
            return true;
        }
        return false;
    }

    Answer deny(Literals assumptions) {
        Answer answer = solver.solve(assumptions, most_conflicts);
        if (answer != UNSATISFIABLE) return answer;
        for (Literal& lit : assumptions) lit ^= 1;
        solver.add_clause(assumptions);
        return answer;
    }

    /* Splits the classes by the solver's model, and steers the next model away from those seen. */
    void refine() {
        auto same = [&](Variable variable) { return !variable || solver.values[first[variable]] > 0; };
        if (models++ % 4 == 0)
            mark_flippable(problem, [&](Literal lit) { return solver.values[lit] > 0; }, alone, budget);
        std::fill(split.begin(), split.end(), 0);
        for (Variable variable = 1; variable <= problem.variables; variable++) {
            Variable old = leader[variable];
            if (same(variable) == same(old)) continue;
            if (!split[old]) split[old] = variable;
            leader[variable] = split[old];
        }
        // New phases find more at a time, but are worth it only where models come easily.
        bool easy = solver.conflicts < 30 * int64_t(models);
        solver.backtrack(0);
        for (Variable variable = 1; easy && variable <= problem.variables; variable++)
            solver.phases[variable] = (!leader[variable] && models % 2 ? ~first[variable] : random.word()) & 1;
        budget.work += 8 * int64_t(problem.variables);
    }
};

inline void sat_sweep(Problem& problem, bool equivalences, Budget& budget) {
    SatSweeping(problem, budget).run(equivalences);
}

/* Denies a clause's literals one by one and propagates the other clauses. A conflict shows a shorter clause; a literal
 * that comes out true shows the clause to be redundant. */
inline void vivify(Problem& problem, bool drop_redundant, Budget& budget) {
    Solver<> solver(problem.variables, budget);
    std::vector<Clause> stored;
    std::vector<int> order, busy(2 * problem.variables + 2, 0);
    for (const Literals& clause : problem.clauses) {
        if (budget.spent()) return;
        order.push_back(length(stored));
        stored.push_back(solver.add_clause(clause));
        for (Literal lit : clause) busy[lit]++;
    }
    auto longer = [&](int a, int b) { return problem.clauses[a].size() > problem.clauses[b].size(); };
    auto busier = [&](Literal a, Literal b) { return busy[a] != busy[b] ? busy[a] > busy[b] : a < b; };
    std::stable_sort(order.begin(), order.end(), longer);
    std::vector<uint8_t> redundant(stored.size(), 0);
    Literals shorter;
    for (int index : order) {
        if (solver.refuted || !solver.propagate()) return problem.refute();
        if (budget.spent()) break;
        Literals& clause = problem.clauses[index];
        auto is_true = [&](Literal lit) { return solver.values[lit] > 0; };
        if (stored[index].rest == NO_REASON || std::any_of(clause.begin(), clause.end(), is_true)) continue;
        std::sort(clause.begin(), clause.end(), busier);
        budget.work += 100 + 20 * length(clause);
        solver.remove(stored[index]);
        bool implied = false;
        shorter.clear();
        for (Literal lit : clause) {
            if (solver.values[lit] < 0) continue;
            if (is_true(lit)) {
                solver.blame(solver.reason_for(lit), shorter);
                shorter.push_back(lit);
                implied = true;
                break;
            }
            shorter.push_back(lit);
            solver.decide(lit ^ 1);
            if (!solver.propagate()) {
                solver.blame(solver.conflict, shorter);
                implied = true;
                break;
            }
        }
        solver.undo(0);
        if (shorter.size() < clause.size()) clause = shorter;
        else redundant[index] = implied && drop_redundant;
        if (!redundant[index]) solver.add_clause(clause);
    }
    problem.drop(redundant);
    for (Literal lit : solver.trail) problem.clauses.push_back({lit});
}

}  // namespace preprocess
