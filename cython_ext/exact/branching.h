// Which variable of a component to branch on.
#pragma once
#include <cmath>

#include "components.h"
#include "witness.h"

namespace exact {

// No one way to search suits all formulas.
enum class Style {
    STRUCTURE,  // learns, and follows a tree decomposition
    PRESSURE,   // learns, and branches where the formula is tightest
    PLAIN,      // learns nothing, and looks further ahead
};

class Branching {
public:
    std::vector<float> priorities;  // by variable, from a tree decomposition, in units of one occurrence
    i64 work = 0;

    struct Candidate {
        double score;
        Variable variable;
    };
    std::vector<Candidate> candidates;  // as `list_candidates` left them

    Branching(const Cnf& cnf, const std::vector<u8>& roles, const Components& components, const Solver<>& solver)
        : priorities(cnf.variables + 1, 0), roles(roles), components(components), solver(solver),
          needs(cnf.literal_bound(), 0), slacks(cnf.literal_bound(), 1) {}

    Variable choose(const Component& component, Style style) {
        if (style == Style::STRUCTURE) return by_structure(component);
        if (style == Style::PRESSURE) return by_pressure(component, 1, 0.3, 15);
        return by_pressure(component, 2, PLAIN_SUM_WEIGHT, 0);
    }

    // Of the variable last chosen: the literal that constrains the rest less.
    Literal looser_literal(Variable variable) const {
        return 2 * variable + (needs[2 * variable + 1] > needs[2 * variable]);
    }

    bool may_branch_on(Variable variable, const Component& component) const {
        return roles[variable] != HIDDEN || component.top_role == HIDDEN;
    }

    float need_of(Literal literal) const { return needs[literal]; }

    // After a plain choice: the best variables, best first.
    void list_candidates(const Component& component) {
        candidates.clear();
        for (Variable variable : components.variables_of(component))
            if (may_branch_on(variable, component))
                candidates.push_back({pressure_on(variable, PLAIN_SUM_WEIGHT), variable});
        auto end = candidates.begin() + std::min(candidates.size(), CANDIDATES);
        std::partial_sort(candidates.begin(), end, candidates.end(), [](const Candidate& a, const Candidate& b) {
            return a.score > b.score || (a.score == b.score && a.variable < b.variable);
        });
        candidates.erase(end, candidates.end());
        work += 300 + 6 * i64(component.variables.size());
    }

    // A false literal leaves the rest of its clauses as they are.
    void note_assigned(const std::vector<Variable>& assigned) {
        for (Variable variable : assigned) slacks[2 * variable] = slacks[2 * variable + 1] = 1;
    }

private:
    static constexpr float SLACK = 0.3f, LEAST_SLACK = 0.02f, CONFLICT_WEIGHT = 50;
    static constexpr double PLAIN_SUM_WEIGHT = 0.03;
    static constexpr size_t CANDIDATES = 12;

    const std::vector<u8>& roles;
    const Components& components;
    const Solver<>& solver;
    std::vector<float> needs, slacks;  // by literal

    // High in the decomposition, in many open clauses and in many recent conflicts.
    Variable by_structure(const Component& component) {
        for (Variable variable : components.variables_of(component)) needs[2 * variable] = needs[2 * variable + 1] = 0;
        for (const ShortClause& clause : components.shorts_of(component))
            for (Literal literal : clause.literals) needs[literal] += 1;
        for (const LongClause& clause : components.longs_of(component)) {
            for (Literal literal : components.literals_of(clause)) needs[literal] += 1;
            work += 6 + clause.end - clause.start;
        }
        work += 2 * i64(component.shorts.size());
        return best(component, [&](Variable variable) {
            float occurrences = needs[2 * variable] + needs[2 * variable + 1];
            return double(priorities[variable]) + occurrences + CONFLICT_WEIGHT * solver.activity.share(variable);
        });
    }

    // The variable that constrains the rest most in both of its values, in the manner of a look-ahead solver. A
    // literal is needed by a clause as far as the others are slack, and slack as far as its negation is needed.
    Variable by_pressure(const Component& component, int rounds, double sum_weight, double activity_weight) {
        Span<const Variable> variables = components.variables_of(component);
        for (Variable variable : variables) slacks[2 * variable] = slacks[2 * variable + 1] = SLACK;
        for (int round = 1;; ++round) {
            measure_needs(component);
            if (round == rounds) break;
            float total = 1e-30f;
            for (Variable variable : variables) total += needs[2 * variable] + needs[2 * variable + 1];
            float scale = SLACK * 2 * float(variables.size()) / total;
            for (Variable variable : variables) {
                slacks[2 * variable] = std::min(LEAST_SLACK + scale * needs[2 * variable + 1], 1.0f);
                slacks[2 * variable + 1] = std::min(LEAST_SLACK + scale * needs[2 * variable], 1.0f);
            }
        }
        return best(component, [&](Variable variable) {
            return pressure_on(variable, sum_weight) * (1 + activity_weight * solver.activity.share(variable));
        });
    }

    double pressure_on(Variable variable, double sum_weight) const {
        double positive = needs[2 * variable], negative = needs[2 * variable + 1];
        return positive * negative + sum_weight * (positive + negative);
    }

    template <class Score>
    Variable best(const Component& component, Score score_of) {
        Variable chosen = 0;
        double highest = -INFINITY;
        for (Variable variable : components.variables_of(component)) {
            double score = score_of(variable);
            // The order of the range changes, and ties must not: the cache lives on equal choices.
            if (score >= highest && may_branch_on(variable, component) && (score > highest || variable < chosen))
                highest = score, chosen = variable;
        }
        work += 30 + 4 * i64(component.variables.size());
        return chosen;
    }

    void measure_needs(const Component& component) {
        float* need = needs.data();
        const float* slack = slacks.data();
        for (Variable variable : components.variables_of(component)) need[2 * variable] = need[2 * variable + 1] = 0;
        for (const ShortClause& clause : components.shorts_of(component)) {
            Literal a = clause.literals[0], b = clause.literals[1], c = clause.literals[2];
            need[a] += slack[b] * slack[c];
            need[b] += slack[a] * slack[c];
            need[c] += slack[a] * slack[b];
        }
        for (const LongClause& clause : components.longs_of(component)) {
            double product = 1;
            for (Literal literal : components.literals_of(clause)) product *= slack[literal];
            float all = float(std::max(product, 1e-20));
            for (Literal literal : components.literals_of(clause)) need[literal] += all / slack[literal];
            work += 10 + 2 * i64(clause.end - clause.start);
        }
        work += 3 * i64(component.variables.size()) + 2 * i64(component.shorts.size());
    }
};

}  // namespace exact
