// Lists the models of a formula that is mostly binary clauses, by forward checking (Haralick and Elliott, 1980).
//
// A node of the search is one bit set: its false literals. All that a literal implies by binary clauses is worked out
// beforehand, so assigning it is one OR. A longer clause is like a variable of a constraint problem, whose values are
// its open literals. Nothing is learned or cached, so this pays where models are few and conflicts teach little.
#pragma once
#include <array>
#include <utility>

#include "bits.h"
#include "cnf.h"
#include "numbers.h"
#include "vectorised.h"

namespace exact {

class ForwardChecking {
public:
    Budget budget;
    bool failed = false;  // the projections that it has met outgrew the memory
    u64 models = 0;       // told apart by the shown variables
    Real total;           // their weight

    ForwardChecking(const Cnf& cnf, u64 seed, i64 memory_bytes)
        : words(cnf.variables / 32 + 1),
          place(cnf.variables + 1, NONE),
          shown(words),
          closures(size_t(64) * words * words),
          states(size_t(cnf.variables + 2) * words),
          salt(seed),
          most_seen(size_t(memory_bytes) / (3 * sizeof(Key))) {
        renumber(cnf);
        close_binaries(cnf);
        for (u32 row = 0; row < cnf.clauses.size(); ++row)
            if (cnf.clauses[row].size() > 2) active.push_back(add_clause(cnf.clauses[row]));
        first_pair = u32(clauses.size());
        for (u32 at = 0; at < cnf.variables; ++at) {
            clauses.push_back({u32(pieces.size()), u32(pieces.size() + 1)});
            pieces.push_back({at / 32, u64(3) << 2 * (at % 32), u64(3) << 2 * (at % 32)});
        }
        bool is_consistent = true;
        for (Literal unit : cnf.units) is_consistent &= unit != FALSE_LITERAL && assign(node(0), code_of(unit));
        frames.reserve(cnf.variables + 2);
        starts = is_consistent && binaries_have_model(cnf.variables);
    }

    void set_weight(Literal literal, Real weight) { weights.push_back({code_of(literal), weight}); }

    // True once it has ended or failed.
    bool advance() {
        if (std::exchange(starts, false)) visit(u32(active.size()), 1);
        while (!frames.empty() && !failed && !budget.spent()) take_next_branch();
        return frames.empty() || failed;
    }

    // The share of the tree that is done, if all branches of a node were of one size.
    double progress() const { return done; }

private:
    static constexpr u64 EVEN = 0x5555555555555555ULL;
    using Key = std::array<u64, 2>;

    struct Piece {  // the part of a clause that lies in one word
        u32 word;
        u64 literals, negations;
    };
    struct Clause {
        u32 first, last;       // pieces
        double conflicts = 1;  // as in Boussemart's dom/wdeg
    };
    struct Frame {
        u32 clause, open_clauses, branches;
        double share;  // of the tree, that is left below it
    };

    const u32 words;
    std::vector<u32> place;  // by variable: those of one long clause lie together
    std::vector<u64> shown;  // the even bit of each such variable
    std::vector<u64> closures, states;  // rows of false literals: by a true literal, and by depth
    std::vector<Piece> pieces;
    std::vector<Clause> clauses;  // from `first_pair` on, each variable's "true or false"
    std::vector<u32> active;      // the long clauses; those that a node leaves open come first
    std::vector<Frame> frames;
    std::vector<std::pair<u32, Real>> weights;
    std::vector<Key> seen;  // where variables are hidden: the hashes of the projections met so far
    const u64 salt;
    const size_t most_seen;
    u32 first_pair = 0;
    bool starts = false;
    double done = 0;

    u64* node(size_t depth) { return &states[depth * words]; }
    u64* closure(u32 code) { return &closures[size_t(code) * words]; }
    u32 code_of(Literal literal) const { return 2 * place[variable_of(literal)] + (literal & 1); }
    static bool has(const u64* set, u32 code) { return set[code / 64] >> code % 64 & 1; }
    static void put(u64* set, u32 code) { set[code / 64] |= u64(1) << code % 64; }

    void renumber(const Cnf& cnf) {
        u32 next = 0;
        auto number = [&](Variable variable) {
            if (place[variable] != NONE) return;
            if (cnf.roles[variable] == SHOWN) put(shown.data(), 2 * next);
            if (cnf.roles[variable] == HIDDEN) seen.resize(64);
            place[variable] = next++;
        };
        for (u32 row = 0; row < cnf.clauses.size(); ++row)
            if (cnf.clauses[row].size() > 2)
                for (Literal literal : cnf.clauses[row]) number(variable_of(literal));
        for (Variable variable = 1; variable <= cnf.variables; ++variable) number(variable);
    }

    // Warshall's algorithm.
    void close_binaries(const Cnf& cnf) {
        const u32 codes = 2 * cnf.variables;
        for (u32 code = 0; code < codes; ++code) put(closure(code), code ^ 1);
        for (u32 row = 0; row < cnf.clauses.size(); ++row)
            if (Span<const u32> pair = cnf.clauses[row]; pair.size() == 2)
                for (int side : {0, 1}) put(closure(code_of(pair[side]) ^ 1), code_of(pair[1 - side]) ^ 1);
        for (u32 through = 0; through < codes; ++through)
            for (u32 code = 0; code < codes; ++code)
                if (has(closure(code), through ^ 1)) assign(closure(code), through);
        budget.work += 3 * i64(codes) * codes;
    }

    u32 add_clause(Span<const u32> literals) {
        const u32 first = u32(pieces.size());
        for (Literal literal : literals) {
            const u32 code = code_of(literal);
            auto is_its_word = [&](const Piece& piece) { return piece.word == code / 64; };
            auto piece = std::find_if(pieces.begin() + first, pieces.end(), is_its_word);
            if (piece == pieces.end()) piece = pieces.insert(piece, {code / 64, 0, 0});
            piece->literals |= u64(1) << code % 64, piece->negations |= u64(1) << (code ^ 1) % 64;
        }
        clauses.push_back({first, u32(pieces.size())});
        return u32(clauses.size() - 1);
    }

    // If they have, every node without a conflict extends to one: the binary clauses that it leaves are untouched.
    bool binaries_have_model(u32 variables) {
        std::vector<u64> model(node(0), node(1)), trial;
        for (u32 at = 0; at < variables; ++at)
            if (assign((trial = model).data(), 2 * at)) model = trial;
            else if (!assign(model.data(), 2 * at + 1)) return false;
        return true;
    }

    // False on a conflict.
    bool assign(u64* state, u32 code) { return merge(state, state, closure(code)); }

    bool merge(u64* result, const u64* state, const u64* more) {
        u64 both = 0;
        for (u32 word = 0, end = words; word < end; ++word) {
            const u64 merged = result[word] = state[word] | more[word];
            both |= merged & merged >> 1;
        }
        budget.work += 8 + words;
        return !(both & EVEN);
    }

    u32 first_open(const Clause& clause, const u64* state) const {
        for (u32 at = clause.first; at < clause.last; ++at)
            if (const u64 open = pieces[at].literals & ~state[pieces[at].word])
                return 64 * pieces[at].word + satcount_lowest_bit(open);
        return NONE;
    }

    // In the branch of a literal, it is the first true one of the frame's clause.
    SATCOUNT_VECTORISED void take_next_branch() {
        Frame& frame = frames.back();
        u64 *state = node(frames.size() - 1), *child = state + words;
        const u32 code = is_known(state) ? NONE : first_open(clauses[frame.clause], state);
        if (code == NONE) return done += frame.share, frames.pop_back();
        const double share = frame.share / frame.branches--;
        const u32 open_clauses = frame.open_clauses;
        const bool is_consistent = merge(child, state, closure(code));
        frame.share -= share;
        if (!assign(state, code ^ 1) || !frame.branches) {  // the last branch takes its parent's place
            done += frame.share;
            frames.pop_back();
            std::copy(child, child + words, state);
        }
        if (is_consistent) visit(open_clauses, share);
        else done += share;
    }

    // The node lies just above the frames.
    void visit(u32 open_clauses, double share) {
        u64* state = node(frames.size());
        Frame frame{NONE, open_clauses, 0, share};
        if (!propagate(state, frame) || is_known(state)) return void(done += share);
        if (frame.clause == NONE) {
            const u32 unassigned = first_unassigned_shown(state);
            if (unassigned == NONE) return done += share, take_model(state);
            frame.clause = first_pair + unassigned, frame.branches = 2;
        }
        frames.push_back(frame);
    }

    // Also chooses the clause to branch on. False on a conflict.
    SATCOUNT_VECTORISED bool propagate(u64* state, Frame& frame) {
        for (bool has_assigned = true; std::exchange(has_assigned, false);) {
            double best_conflicts = 0;
            frame.clause = NONE, frame.branches = 1;
            for (u32 at = 0; at < frame.open_clauses;) {
                Clause& clause = clauses[active[at]];
                u64 satisfied = 0;
                u32 open = 0;
                for (u32 piece = clause.first; piece < clause.last; ++piece) {
                    const u64 word = state[pieces[piece].word];
                    satisfied |= pieces[piece].negations & word;
                    open += satcount_popcount(pieces[piece].literals & ~word);
                }
                budget.work += 4 + 3 * (clause.last - clause.first);
                if (!satisfied && open > 1) {
                    if (clause.conflicts * frame.branches > best_conflicts * open)
                        frame.clause = active[at], frame.branches = open, best_conflicts = clause.conflicts;
                    ++at;
                    continue;
                }
                if (!satisfied && !(open && assign(state, first_open(clause, state)))) return ++clause.conflicts, false;
                has_assigned |= !satisfied;
                std::swap(active[at], active[--frame.open_clauses]);
            }
        }
        return true;
    }

    u32 first_unassigned_shown(const u64* state) const {
        for (u32 word = 0; word < words; ++word)
            if (const u64 open = shown[word] & ~(state[word] | state[word] >> 1))
                return 32 * word + satcount_lowest_bit(open) / 2;
        return NONE;
    }

    // Whether the node fixes a projection that has been counted.
    bool is_known(const u64* state) {
        return !seen.empty() && first_unassigned_shown(state) == NONE && slot_of(key_of(state))[0];
    }

    Key key_of(const u64* state) {
        Key key{salt, ~salt};
        for (u32 word = 0; word < words; ++word)
            for (u64& half : key) half = Random{half ^ (state[word] & shown[word])}.word();
        budget.work += 20 + 3 * words;
        return {key[0] | 1, key[1]};
    }

    Key& slot_of(const Key& key) {
        size_t at = key[1] & (seen.size() - 1);
        while (seen[at][0] && seen[at] != key) at = (at + 1) & (seen.size() - 1);
        return seen[at];
    }

    void take_model(const u64* state) {
        Real weight(1);
        for (const auto& [code, factor] : weights)
            if (!has(state, code)) weight.multiply(factor);
        total.add(weight);
        ++models;
        budget.work += 5 + 3 * i64(weights.size());
        if (seen.empty()) return;
        const Key key = key_of(state);
        slot_of(key) = key;
        if (2 * models < seen.size() || (failed = seen.size() > most_seen)) return;
        for (const Key& old : std::exchange(seen, std::vector<Key>(2 * seen.size())))
            if (old[0]) slot_of(old) = old;
    }
};

}  // namespace exact
