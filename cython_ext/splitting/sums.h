/* Functions of a factor graph's assignment, written so that one pass computes them for many particles.
 *
 * A block of particles has a row of bytes for each variable, with its value in each lane, and a row for each value,
 * which is 1 in the lanes that take it. A sum is a constant, plus weighted cubes and clauses over the rows of values,
 * plus table lookups. Cubes of equal weight are counted in bytes, which makes sparse constraints cheap.
 */
#pragma once
#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

namespace tempering {

/* `count` cubes or clauses of one width. Each cube that holds, or clause that fails, adds the weight. */
struct Run {
    float weight;
    int32_t width;
    uint8_t count;
    bool of_clauses;
};

struct Axis {
    int32_t variable, size, stride;
};

/* Some cells of a table: those that the axes reach from the first. */
struct Slice {
    const float* first;
    std::vector<Axis> axes;

    int64_t cells() const {
        int64_t product = 1;
        for (const Axis& axis : axes) product *= axis.size;
        return product;
    }

    int64_t place_of(int64_t cell) const {
        int64_t place = 0;
        for (const Axis& axis : axes) place += cell % axis.size * axis.stride, cell /= axis.size;
        return place;
    }

    float operator[](int64_t cell) const { return first[place_of(cell)]; }
};

struct Lookup {
    Slice slice;
    float sign;
};

struct Sum {
    double constant = 0;
    std::vector<Run> runs;
    std::vector<int32_t> rows;  // of the runs' cubes and clauses, end to end
    std::vector<Lookup> lookups;
    double cost = 0;  // for 64 particles, in roughly nanoseconds
};

// Costs lie between those with vectors of 256 and of 512 bits, since work must not depend on the machine.
constexpr double ROW_COST = 0.9, RUN_COST = 5.25, LOOKUP_COST = 52, AXIS_COST = 4.5;

class SumBuilder {
   public:
    double constant = 0;

    explicit SumBuilder(const int64_t* first_values) : first_rows(first_values) {}

    /* As a usual entry and a cube for each other one, or as a lookup if that is cheaper. The table must live on. */
    void add(const Slice& slice, float sign) {
        int64_t cells = slice.cells(), votes = 0;
        float usual = 0;
        for (int64_t cell = 0; cell < cells; cell++) {  // Boyer and Moore's majority vote
            if (!votes) usual = slice[cell];
            votes += slice[cell] == usual ? 1 : -1;
        }
        size_t before = terms.size();
        double cost = 0, lookup_cost = LOOKUP_COST + AXIS_COST * slice.axes.size();
        for (int64_t cell = 0; cell < cells && cost <= lookup_cost; cell++) {
            if (slice[cell] == usual) continue;
            Term term = {false, sign * (double(slice[cell]) - usual), {}};
            int64_t rest = cell;
            for (const Axis& axis : slice.axes)
                term.rows.push_back(int32_t(first_rows[axis.variable] + rest % axis.size)), rest /= axis.size;
            bool joins_a_run = terms.size() > before && terms.back().weight == term.weight;
            cost += ROW_COST * term.rows.size() + (joins_a_run ? 0 : RUN_COST);
            terms.push_back(std::move(term));
        }
        if (cost <= lookup_cost) {
            constant += sign * usual;
            return;
        }
        terms.resize(before);
        lookups.push_back({slice, sign});
    }

    /* The weight counts where none of these values is taken. */
    void add_clause(std::vector<int32_t> rows, double weight) { terms.push_back({true, weight, std::move(rows)}); }

    Sum finish() {
        join_equal_terms();
        auto key = [](const Term& term) { return std::tuple(term.is_clause, term.rows.size(), float(term.weight)); };
        std::stable_sort(terms.begin(), terms.end(), [&](const Term& a, const Term& b) { return key(a) < key(b); });
        Sum sum;
        for (size_t index = 0; index < terms.size(); index++) {
            const Term& term = terms[index];
            if (!index || key(term) != key(terms[index - 1]) || sum.runs.back().count == UINT8_MAX)
                sum.runs.push_back({float(term.weight), int32_t(term.rows.size()), 0, term.is_clause});
            sum.runs.back().count++;
            sum.rows.insert(sum.rows.end(), term.rows.begin(), term.rows.end());
        }
        sum.constant = constant;
        sum.lookups = std::move(lookups);
        sum.cost = 1 + ROW_COST * sum.rows.size() + RUN_COST * sum.runs.size();
        for (const Lookup& lookup : sum.lookups) sum.cost += LOOKUP_COST + AXIS_COST * lookup.slice.axes.size();
        return sum;
    }

   private:
    struct Term {
        bool is_clause;
        double weight;
        std::vector<int32_t> rows;
    };

    const int64_t* first_rows;
    std::vector<Term> terms;
    std::vector<Lookup> lookups;

    void join_equal_terms() {
        auto key = [](const Term& term) { return std::tie(term.is_clause, term.rows); };
        std::stable_sort(terms.begin(), terms.end(), [&](const Term& a, const Term& b) { return key(a) < key(b); });
        for (size_t index = 1; index < terms.size(); index++)
            if (key(terms[index]) == key(terms[index - 1]))
                terms[index].weight += terms[index - 1].weight, terms[index - 1].weight = 0;
        auto is_void = [](const Term& term) { return term.weight == 0; };
        terms.erase(std::remove_if(terms.begin(), terms.end(), is_void), terms.end());
    }
};

}  // namespace tempering
