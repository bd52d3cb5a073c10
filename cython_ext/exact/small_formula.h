// A formula with its variables and clauses in a few machine words, and what an assignment leaves of a part of it.
#pragma once
#include <utility>

#include "bitset.h"
#include "cache.h"

namespace exact {

template <u32 VARIABLE_WORDS, u32 CLAUSE_WORDS>
class SmallFormula {
public:
    using Variables = Bitset<VARIABLE_WORDS>;
    using Clauses = Bitset<CLAUSE_WORDS>;  // other than the pairs

    static constexpr i64 STEP_WORK = 2 + (VARIABLE_WORDS + CLAUSE_WORDS) / 4;

    // Its key is the XOR of those of its variables and clauses, so a pair must be in every formula that has its two
    // variables.
    struct Part {
        Variables variables;
        Clauses clauses;
        Key key;
    };

    explicit SmallFormula(i64& work) : work(work) {
        float need = need_by_size[1] = 1;
        for (u32 size = 2; size < Variables::CAPACITY; ++size, need = std::max(need * SLACK, 1e-6f))
            need_by_size[size] = need;
    }

    const Part& whole() const { return all; }

    void clear() { all = {}, droppable = {}, variable_count = clause_count = 0; }

    // Gives its number, from 0. There must be fewer than the capacity.
    u32 add_variable(bool may_be_dropped, Key key) {
        const u32 place = variable_count++;
        vertices[place] = {{}, {}, key};
        literals[2 * place] = literals[2 * place + 1] = {};
        all.variables.add(place), all.key ^= key;
        if (may_be_dropped) droppable.add(place);
        return place;
    }

    void add_pair(Literal a, Literal b) {
        (b & 1 ? literals[a ^ 1].implies_false : literals[a ^ 1].implies_true).add(variable_of(b));
        (a & 1 ? literals[b ^ 1].implies_false : literals[b ^ 1].implies_true).add(variable_of(a));
        vertices[variable_of(a)].neighbours.add(variable_of(b));
        vertices[variable_of(b)].neighbours.add(variable_of(a));
    }

    // `add_member` then gives it at least one literal. False if there is no room.
    bool add_clause(Key key = {}) {
        if (clause_count == Clauses::CAPACITY) return false;
        clauses[clause_count] = {{}, {}, key};
        all.clauses.add(clause_count++), all.key ^= key;
        return true;
    }

    void add_member(Literal literal) {
        const u32 clause = clause_count - 1;
        clauses[clause].variables.add(variable_of(literal));
        clauses[clause].negated.words[variable_of(literal) / 64] |= u64(literal & 1) << variable_of(literal) % 64;
        literals[literal].satisfies.add(clause);
        vertices[variable_of(literal)].clauses.add(clause);
    }

    // Make these true and those false, with all that follows. False at a conflict.
    bool propagate(Variables& free, Clauses& open, Variables& trues, Variables& falses) {
        const Variables scope = free;
        Clauses touched;
        while (true) {
            while (Variables fresh = (trues | falses) & free) {
                if (trues & falses) return false;
                free -= fresh;
                Variables more_trues, more_falses;
                Clauses satisfied;
                fresh.for_each([&, falses](u32 variable) {
                    const LiteralRow& row = literals[2 * variable + falses.has(variable)];
                    more_trues |= row.implies_true;
                    more_falses |= row.implies_false;
                    satisfied |= row.satisfies;
                    touched |= vertices[variable].clauses;
                });
                trues |= more_trues & scope;
                falses |= more_falses & scope;
                open -= satisfied;
                work += 15 + STEP_WORK * fresh.size();
            }
            if (trues & falses) return false;
            bool emptied = false;
            (touched & open).for_each([&](u32 clause) {
                Variables left = clauses[clause].variables & free;
                work += STEP_WORK;
                if (left.size() > 1) return;
                emptied |= !left;
                trues |= left - clauses[clause].negated;
                falses |= left & clauses[clause].negated;
            });
            if (emptied) return false;
            if (!((trues | falses) & free)) return true;
            touched = {};
        }
    }

    // Takes what a branch has assigned out of the part, and drops variables as in dropping.h. Gives the border: the
    // variables that shared a clause with one that is gone.
    Variables shrink(Part& part, Variables free, Clauses open) {
        Variables border;
        for (Variables lost = part.variables - free; lost;) {
            Variables near;
            Clauses touched;
            lost.for_each([&](u32 variable) {
                near |= vertices[variable].neighbours, touched |= vertices[variable].clauses;
                part.key ^= vertices[variable].key;
            });
            touched &= part.clauses;
            touched.for_each([&](u32 clause) {
                near |= clauses[clause].variables;
                part.key ^= clauses[clause].key.masked(!open.has(clause));
            });
            work += 15 + STEP_WORK * (lost.size() + touched.size());
            border |= near, part.variables = free, part.clauses = open;
            (near & droppable & free).for_each([&](u32 variable) {
                if (!has_resolvent(variable, free, open)) free.remove(variable), open -= vertices[variable].clauses;
            });
            lost = part.variables - free;
        }
        return border & free;
    }

    // Takes out the variables that are in no clause any more.
    Variables take_loose(Part& rest, const Variables& border) {
        Variables loose;
        border.for_each([&](u32 variable) {
            const Vertex& vertex = vertices[variable];
            if (!(vertex.neighbours & rest.variables) && !(vertex.clauses & rest.clauses))
                loose.add(variable), rest.key ^= vertex.key;
        });
        work += 30 + STEP_WORK * border.size() / 2;
        rest.variables -= loose;
        return loose;
    }

    // Takes one part out of `rest`, by breadth-first search from the border. Every part has a variable on the border,
    // so one that has all of them is the last, and need not be searched through.
    Part take_part(Part& rest, const Variables& border) {
        Part part{Variables::of(border.lowest()), {}, {0, 0}};
        for (Variables frontier = part.variables; frontier;) {
            if (!(border - part.variables)) return std::exchange(rest, {});
            Variables reached;
            Clauses met;
            frontier.for_each([&](u32 variable) {
                reached |= vertices[variable].neighbours, met |= vertices[variable].clauses;
                part.key ^= vertices[variable].key;
            });
            met = (met & rest.clauses) - part.clauses;
            part.clauses |= met;
            met.for_each([&](u32 clause) { reached |= clauses[clause].variables, part.key ^= clauses[clause].key; });
            work += 15 + STEP_WORK * (frontier.size() + met.size());
            frontier = (reached & rest.variables) - part.variables;
            part.variables |= frontier;
        }
        rest.variables -= part.variables, rest.clauses -= part.clauses, rest.key ^= part.key;
        return part;
    }

    // As in Branching::by_structure.
    Literal by_priority(const Part& part, const Variables& candidates, const float* priorities) {
        const Variables& free = part.variables;
        u32 chosen = 0;
        float highest = -INFINITY;
        candidates.for_each([&](u32 variable) {
            const Vertex& vertex = vertices[variable];
            const float score = priorities[variable] +
                                float((vertex.neighbours & free).size() + (vertex.clauses & part.clauses).size());
            chosen = score > highest ? variable : chosen;
            highest = std::max(highest, score);
        });
        work += 15 + STEP_WORK * free.size();
        return 2 * chosen;
    }

    // The literal to try first, by the rule of Branching::by_pressure.
    Literal by_pressure(const Part& part, const Variables& candidates, float sum_weight) {
        const Variables& free = part.variables;
        free.for_each([&](u32 variable) {
            for (u32 sign = 0; sign < 2; ++sign) {
                const LiteralRow& row = literals[2 * variable + 1 - sign];
                needs[sign][variable] = float(((row.implies_true | row.implies_false) & free).size());
            }
        });
        part.clauses.for_each([&](u32 clause) {
            Variables left = clauses[clause].variables & free;
            u32 size = left.size();
            float need = need_by_size[size];
            left.for_each([&](u32 variable) { needs[clauses[clause].negated.has(variable)][variable] += need; });
            work += 8 + size;
        });
        u32 chosen = 0;
        float highest = -1;
        candidates.for_each([&](u32 variable) {
            float positive = needs[0][variable], negative = needs[1][variable];
            float score = positive * negative + sum_weight * (positive + negative);
            chosen = score > highest ? variable : chosen;
            highest = std::max(highest, score);
        });
        work += 40 + 2 * STEP_WORK * free.size();
        return 2 * chosen + (needs[1][chosen] > needs[0][chosen]);
    }

private:
    struct Vertex {
        Variables neighbours;  // by binary clauses
        Clauses clauses;
        Key key;
    };
    struct LiteralRow {
        Variables implies_true, implies_false;
        Clauses satisfies;
    };
    struct ClauseRow {
        Variables variables, negated;
        Key key;
    };

    static constexpr float SLACK = 0.22f;

    i64& work;
    Vertex vertices[Variables::CAPACITY];
    LiteralRow literals[2 * Variables::CAPACITY];
    ClauseRow clauses[Clauses::CAPACITY];
    float needs[2][Variables::CAPACITY], need_by_size[Variables::CAPACITY];
    u32 variable_count = 0, clause_count = 0;
    Part all;
    Variables droppable;

    bool has_resolvent(u32 variable, const Variables& free, const Clauses& open) {
        const LiteralRow* rows = &literals[2 * variable];
        const Variables others = free - Variables::of(variable);
        const Variables pairs[2] = {(rows[0].implies_true | rows[0].implies_false) & others,
                                    (rows[1].implies_true | rows[1].implies_false) & others};
        work += 8 + 2 * STEP_WORK;
        if (pairs[0] && pairs[1]) {
            const Variables same =
                (rows[0].implies_true & rows[1].implies_true) | (rows[0].implies_false & rows[1].implies_false);
            if ((pairs[0] | pairs[1]).size() > 1 || (same & others)) return true;
        }
        // A clause with a literal has to oppose all that the literal implies, and each clause with its negation.
        for (u32 sign : {0, 1}) {
            const Variables trues = rows[sign].implies_true & others, falses = rows[sign].implies_false & others;
            for (Clauses own = rows[sign].satisfies & open; own;) {
                const ClauseRow& clause = clauses[own.take_lowest()];
                work += 2 + STEP_WORK;
                if ((trues - clause.negated) | (falses - (clause.variables - clause.negated))) return true;
                for (Clauses opposed = sign ? Clauses() : rows[1].satisfies & open; opposed;) {
                    const ClauseRow& other = clauses[opposed.take_lowest()];
                    work += 2 + STEP_WORK;
                    if (!((clause.negated ^ other.negated) & clause.variables & other.variables & others)) return true;
                }
            }
        }
        return false;
    }
};

}  // namespace exact
