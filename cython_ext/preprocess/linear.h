/* Recovers XORs from their clauses and runs Gaussian elimination on each connected system of them. */
#pragma once
#include <numeric>

#include "xors.h"

namespace preprocess {

struct Xor {
    std::vector<int> variables;  // sorted
    bool odd = false;            // the parity of the number that are true
    std::vector<int> clauses;    // those that it stands for
};

constexpr int WIDEST_XOR = 12;

/* Each clause must be sorted. */
inline std::vector<Xor> recover_xors(const Problem& problem, Budget& budget) {
    std::vector<Xor> found;
    auto add = [&](const std::vector<int>& clauses) {
        const Literals& first = problem.clauses[clauses[0]];
        found.push_back({{}, !(satcount_popcount(negations_of(first)) & 1), clauses});
        for (Literal lit : first) found.back().variables.push_back(variable_of(lit));
    };
    find_xors(problem, 3, WIDEST_XOR, budget, add, [](int) {});
    return found;
}

class Partition {
   public:
    explicit Partition(int size) : parent(size) { std::iota(parent.begin(), parent.end(), 0); }

    int find(int item) {
        while (parent[item] != item) item = parent[item] = parent[parent[item]];
        return item;
    }

    bool join(int a, int b) {
        a = find(a), b = find(b);
        parent[a] = b;
        return a != b;
    }

    std::vector<std::vector<int>> parts() {
        std::vector<std::vector<int>> members(parent.size());
        for (int item = 0; item < length(parent); item++) members[find(item)].push_back(item);
        auto is_empty = [](const std::vector<int>& part) { return part.empty(); };
        members.erase(std::remove_if(members.begin(), members.end(), is_empty), members.end());
        return members;
    }

   private:
    std::vector<int> parent;
};

/* A variable that occurs only in XORs can be solved for, and leaves with its row. That keeps the count if the variable
 * is hidden, or if it is unweighted and its row has no hidden variable. So no variable may be DEFINED yet. */
class Linear {
   public:
    Linear(Problem& given, Budget& work)
        : problem(given), budget(work), xors(recover_xors(given, work)), replaced(given.clauses.size(), 0),
          uses(given.variables + 1, 0), slot(uses), outside(given.variables + 1, 0) {}

    void run() {
        if (xors.empty()) return;
        Partition systems(length(xors));
        std::vector<uint8_t> in_xor(problem.clauses.size(), 0);
        for (int index = 0; index < length(xors); index++) {
            for (int clause : xors[index].clauses) in_xor[clause] = 1;
            for (Variable variable : xors[index].variables) {
                if (uses[variable]++) systems.join(index, slot[variable]);
                slot[variable] = index;
            }
        }
        for (size_t index = 0; index < in_xor.size(); index++)
            for (Literal lit : problem.clauses[index]) outside[variable_of(lit)] |= !in_xor[index];
        std::fill(slot.begin(), slot.end(), 0);
        budget.work += 5 * problem.size();
        for (const std::vector<int>& system : systems.parts())
            if (!budget.spent()) reduce(system);
        problem.drop(replaced);
    }

   private:
    static constexpr int64_t MOST_WORDS = 1 << 23;
    Problem& problem;
    Budget& budget;
    std::vector<Xor> xors;
    std::vector<uint8_t> replaced;
    std::vector<int> uses, slot;  // `slot` is 0 between steps
    std::vector<uint8_t> outside;
    // Of the system in hand:
    std::vector<int> solved, columns;
    std::vector<std::vector<uint64_t>> rows, solved_rows;  // a bit for each column, then one for the parity

    bool is_hidden(Variable variable) const { return problem.roles[variable] == HIDDEN; }
    bool is_solvable(Variable variable) const { return !outside[variable] && problem.roles[variable] != WEIGHTED; }
    static bool has(const std::vector<uint64_t>& row, int column) { return row[column >> 6] >> (column & 63) & 1; }

    void reduce(const std::vector<int>& system) {
        solved.clear();
        if (!fill_matrix(join_chains(system)) || !eliminate()) return;
        std::vector<Xor> left;
        int64_t saving = 0;
        for (int index : system) saving += length(xors[index].clauses);
        for (const std::vector<uint64_t>& row : rows) {
            if (row.empty()) continue;
            left.push_back(sparse(row));
            saving -= (int64_t(1) << std::min(40, length(left.back().variables))) / 2;
        }
        auto is_short = [](const Xor& row) { return length(row.variables) <= 5; };
        bool replace = saving > 0 && std::all_of(left.begin(), left.end(), is_short);
        for (const Xor& row : left)
            if (replace || length(row.variables) <= 2) encode(row);
        if (!replace) return;
        for (Variable variable : solved) problem.roles[variable] = HIDDEN;
        for (const std::vector<uint64_t>& bits : solved_rows) {
            Xor row = sparse(bits);
            row.variables[0] *= row.odd ? 1 : -1;
            problem.solved_rows.push_back(std::move(row.variables));
        }
        for (int index : system)
            for (int clause : xors[index].clauses) replaced[clause] = 1;
    }

    /* Long XORs come cut into pieces, linked by variables that occur twice. Adding up the pieces solves for those. */
    std::vector<Xor> join_chains(const std::vector<int>& system) {
        bool any_hidden = false;
        for (int index : system)
            for (Variable variable : xors[index].variables) any_hidden |= is_hidden(variable);
        Partition chains(length(system));
        for (int at = 0; at < length(system); at++)
            for (Variable variable : xors[system[at]].variables) {
                if (uses[variable] != 2 || !is_solvable(variable) || any_hidden != is_hidden(variable)) continue;
                if (slot[variable] && chains.join(at, slot[variable] - 1)) solved.push_back(variable);
                slot[variable] = slot[variable] ? 0 : at + 1;
            }
        std::vector<Xor> sums;
        for (const std::vector<int>& chain : chains.parts()) {
            Xor sum;
            for (int at : chain) {
                const Xor& piece = xors[system[at]];
                sum.odd ^= piece.odd;
                for (Variable variable : piece.variables) slot[variable] ^= 1;
            }
            for (int at : chain)
                for (Variable variable : xors[system[at]].variables)
                    if (slot[variable]) slot[variable] = 0, sum.variables.push_back(variable);
            sums.push_back(std::move(sum));
        }
        budget.work += 300 * int64_t(system.size());
        return sums;
    }

    /* Hidden columns come first, so a row that starts in a shown column has no hidden variable. */
    bool fill_matrix(const std::vector<Xor>& sums) {
        auto rank = [this](Variable variable) {
            return std::make_pair(2 * !is_hidden(variable) + !is_solvable(variable), variable);
        };
        columns.clear();
        for (const Xor& sum : sums) columns.insert(columns.end(), sum.variables.begin(), sum.variables.end());
        std::sort(columns.begin(), columns.end(), [&](int a, int b) { return rank(a) < rank(b); });
        columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
        int words = length(columns) / 64 + 1;
        if (int64_t(words) * length(sums) > MOST_WORDS) return false;
        rows.assign(sums.size(), std::vector<uint64_t>(words, 0));
        for (int column = 0; column < length(columns); column++) slot[columns[column]] = column;
        for (size_t index = 0; index < sums.size(); index++) {
            auto set = [&](int column) { rows[index][column >> 6] |= uint64_t(1) << (column & 63); };
            for (Variable variable : sums[index].variables) set(slot[variable]);
            if (sums[index].odd) set(length(columns));
        }
        for (Variable variable : columns) slot[variable] = 0;
        budget.work += int64_t(words) * length(sums);
        return true;
    }

    /* To reduced echelon form. A row that was solved for its first variable moves to `solved_rows`. */
    bool eliminate() {
        std::vector<int> leaving;
        for (int column = 0, rank = 0; column < length(columns) && rank < length(rows); column++) {
            if (budget.spent()) return false;
            budget.work += 3 * int64_t(rows.size());
            auto has_column = [column](const std::vector<uint64_t>& row) { return has(row, column); };
            auto found = std::find_if(rows.begin() + rank, rows.end(), has_column);
            if (found == rows.end()) continue;
            rows[rank].swap(*found);
            const std::vector<uint64_t>& pivot = rows[rank];
            for (std::vector<uint64_t>& row : rows) {
                if (&row == &pivot || !has(row, column)) continue;
                for (size_t word = column >> 6; word < row.size(); word++) row[word] ^= pivot[word];
                budget.work += 5 + length(row) / 2;
            }
            if (is_solvable(columns[column])) {
                solved.push_back(columns[column]);
                leaving.push_back(rank);
            }
            rank++;
        }
        solved_rows.assign(leaving.size(), {});
        for (int at = 0; at < length(leaving); at++) solved_rows[at].swap(rows[leaving[at]]);
        return true;
    }

    Xor sparse(const std::vector<uint64_t>& bits) const {
        Xor row;
        for (int word = 0; word < length(bits); word++)
            for (uint64_t rest = bits[word]; rest; rest &= rest - 1) {
                int column = 64 * word + satcount_lowest_bit(rest);
                if (column == length(columns)) row.odd = true;
                else row.variables.push_back(columns[column]);
            }
        return row;
    }

    void encode(const Xor& row) {
        for (int negated = 0; negated < 1 << length(row.variables); negated++) {
            if ((satcount_popcount(negated) & 1) == int(row.odd)) continue;
            Literals clause;
            for (int at = 0; at < length(row.variables); at++)
                clause.push_back(2 * row.variables[at] + (negated >> at & 1));
            problem.clauses.push_back(std::move(clause));
        }
    }
};

inline void solve_linear(Problem& problem, Budget& budget) { Linear(problem, budget).run(); }

}  // namespace preprocess
