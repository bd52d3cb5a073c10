// The state of a forward-checking search as a row of bits, in which assigning a literal is one OR.
//
// The clauses of three or more literals lie side by side in groups, one in each lane of a bit vector. A group has one
// vector that marks its satisfied clauses, and then its planes: plane k marks the clauses whose k-th literal is false
// or missing. So a few operations on each plane count the open literals of all its clauses. After the groups comes the
// set of false literals.
//
// The closure of a literal is the row of all that it implies by binary clauses. A state is an OR of closures, so an
// open literal can join it without breaking a binary clause, unless that literal fails by itself.
#pragma once
#include <array>

#include "cnf.h"
#include "sat/lanes.h"

namespace exact {

class ClausePlanes {
public:
    struct Group {
        u32 satisfied, end;  // places in a row; the planes lie between them
        u32 first_member;
        u32 words;  // of a vector, that hold clauses
        u32 planes() const { return end - satisfied - 1; }
    };
    std::vector<Group> groups;
    u32 literals_at = 0, row_size = 0;  // in vectors

    ClausePlanes(const Cnf& cnf, i64& work) : work(work) {
        lay_out(cnf);
        closures.resize(size_t(cnf.literal_bound()) * row_size);
        vector_work = closures.size() * sizeof(Lanes) < NEAR_BYTES ? 1 : 2;
        work += 10 * i64(closures.size());
        mark_literals(cnf.literal_bound());
        add_implications(cnf);
    }

    const Lanes* closure(Literal literal) const { return &closures[size_t(literal) * row_size]; }

    bool is_false(const Lanes* row, Literal literal) const {
        return row[literals_at + literal / LANES][literal % LANES];
    }

    void assign(Lanes* result, const Lanes* row, Literal literal) const { assign(result, row, literal, 0, row_size); }

    // Only the vectors from `first` to `last`.
    void assign(Lanes* result, const Lanes* row, Literal literal, size_t first, size_t last) const {
        const Lanes* its = closure(literal);
        for (size_t at = first; at < last; ++at) result[at] = row[at] | its[at];
        work += 4 + vector_work * (last - first);
    }

    // At k, the clauses with at most k literals that are not false.
    template <u32 MOST>
    std::array<Lanes, MOST + 1> at_most(const Lanes* row, const Group& group) const {
        std::array<Lanes, MOST + 1> sets;
        for (Lanes& each : sets) each = Lanes::all(true);
        for (size_t at = group.satisfied + 1, end = group.end; at < end; ++at) {
            for (u32 most = MOST; most > 0; --most) sets[most] = (sets[most] & row[at]) | sets[most - 1];
            sets[0] &= row[at];
        }
        work += 10 + group.planes();
        return sets;
    }

    // The clauses that the literal would shorten, and not satisfy.
    Lanes shortened(const Lanes* row, const Group& group, Literal literal) const {
        const Lanes* its = closure(literal);
        Lanes clauses;
        for (size_t at = group.satisfied + 1, end = group.end; at < end; ++at) clauses |= its[at] & ~row[at];
        work += 6 + vector_work * group.planes();
        return clauses & ~its[group.satisfied];
    }

    // Lists a clause's literals that are not false. Gives the end of the list, and may write one place past it.
    Literal* list_open(const Lanes* row, const Group& group, u32 lane, Literal* list) const {
        const Literal *member = members_of(group, lane), *last = member + group.planes();
        const u64 bit = u64(1) << lane % 64;
        for (const Lanes* plane = row + group.satisfied + 1; member < last; ++member, ++plane)
            *list = *member, list += !(plane->words[lane / 64] & bit);
        work += 6 + group.planes();
        return list;
    }

private:
    static constexpr size_t NEAR_BYTES = 500000;  // of closures that stay in a core's own cache

    i64& work;
    i64 vector_work = 1;
    Literals members;             // by group, lane and plane
    std::vector<Lanes> closures;  // by literal

    Lanes* row_of(Literal literal) { return &closures[size_t(literal) * row_size]; }
    const Literal* members_of(const Group& group, u32 lane) const {
        return &members[group.first_member + lane * group.planes()];
    }

    // Longest first, so that few literals are missing.
    void lay_out(const Cnf& cnf) {
        std::vector<Span<const Literal>> longs;
        for (u32 row = 0; row < cnf.clauses.size(); ++row)
            if (cnf.clauses[row].size() > 2) longs.push_back(cnf.clauses[row]);
        std::stable_sort(longs.begin(), longs.end(), [](auto a, auto b) { return a.size() > b.size(); });
        for (size_t first = 0; first < longs.size(); first += LANES) {
            const u32 planes = longs[first].size(), lanes = u32(std::min<size_t>(LANES, longs.size() - first));
            const u32 first_member = u32(members.size());
            groups.push_back({literals_at, literals_at + 1 + planes, first_member, (lanes + 63) / 64});
            literals_at += 1 + planes;
            members.resize(first_member + size_t(LANES) * planes, FALSE_LITERAL);
            for (u32 lane = 0; lane < LANES; ++lane) {
                Literal* clause = &members[first_member + lane * planes];
                if (lane < lanes) std::copy(longs[first + lane].begin(), longs[first + lane].end(), clause);
                else *clause = FALSE_LITERAL ^ 1;  // a spare lane is always satisfied
            }
        }
        row_size = literals_at + (cnf.literal_bound() - 1) / LANES + 1;
    }

    void mark_literals(u32 bound) {
        for (Literal literal = 0; literal < bound; ++literal)
            row_of(literal ^ 1)[literals_at + literal / LANES].set(literal % LANES, true);
        for (const Group& group : groups)
            for (u32 lane = 0; lane < LANES; ++lane)
                for (u32 plane = 0; plane < group.planes(); ++plane) {
                    const Literal member = members_of(group, lane)[plane];
                    row_of(member)[group.satisfied].set(lane, true);
                    row_of(member ^ 1)[group.satisfied + 1 + plane].set(lane, true);
                }
    }

    // The rows before the present one are closed, and those after it hold only their own literal.
    void add_implications(const Cnf& cnf) {
        std::vector<Literals> implied(cnf.literal_bound());
        for (u32 row = 0; row < cnf.clauses.size(); ++row)
            if (Span<const Literal> pair = cnf.clauses[row]; pair.size() == 2)
                for (int side : {0, 1}) implied[pair[side] ^ 1].push_back(pair[1 - side]);
        Literals waiting;
        for (Literal literal = 0; literal < cnf.literal_bound(); ++literal)
            for (waiting.assign(1, literal); !waiting.empty();) {
                const Literals& next = implied[waiting.back()];
                waiting.pop_back();
                work += 10 + 3 * i64(next.size());
                for (Literal other : next) {
                    if (is_false(row_of(literal), other ^ 1)) continue;
                    assign(row_of(literal), row_of(literal), other);
                    if (other > literal) waiting.push_back(other);
                }
            }
    }
};

}  // namespace exact
