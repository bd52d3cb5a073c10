// Consecutive steps that pass one large message along, done in a single sweep over it.
//
// Beside that message, each step has only small inputs. So together the steps are a small matrix on the few variables
// that they touch, and the identity on all others. Where clauses make the matrix sparse, one sweep does many steps'
// work, and the messages between them, which are often the largest, are never written.
#pragma once
#include "plan.h"
#include "rings.h"

namespace elimination {

template <class Ring>
class Chain {
    using Value = typename Ring::Value;

public:
    static constexpr double MOST_CELLS = 256;  // of the product of one step's small inputs

    double work = 0;  // the caller takes it away
    u32 size = 0;     // of a block

    Chain(const Plan& plan, Ring ring) : plan(plan), ring(ring) {}

    // With the identity on this step's message.
    void start(u32 sender) {
        shifts.resize(plan.order.size(), NONE), strides.resize(plan.order.size());
        for (u32 member : marked) shifts[member] = NONE, strides[member] = 0;
        marked.assign(plan.scopes[sender].begin(), plan.scopes[sender].end());
        u32 stride = 1;
        for (u32 member : marked) strides[member] = stride, stride *= plan.sizes[member];
        now.terms.assign(1, {0, 0, ring.one});
        now.bits = 0, now.untouched = stride;
    }

    // Takes in the next step. `members` are its own variable and those of its small inputs, and `weigh()` is their
    // product at `values`, which is by bucket. False if the matrix grows too large, which ends the chain.
    template <class Weigh>
    bool absorb(u32 step, const std::vector<u32>& members, std::vector<u32>& values, Weigh weigh) {
        u64 old_fields = 0;
        const u32 old_bits = now.bits;
        for (u32 member : members) {
            if (shifts[member] != NONE) {
                old_fields |= field_of(member);
                continue;
            }
            if (now.bits + bits_of(member) >= 64) return false;
            marked.push_back(member), shifts[member] = now.bits, now.bits += bits_of(member);
            if (strides[member]) now.untouched /= plan.sizes[member];
        }
        cells.clear();
        do {
            Term cell{0, 0, weigh()};
            for (u32 member : members) {
                cell.fields |= u64(values[member]) << shifts[member];
                if (shifts[member] >= old_bits) cell.place += values[member] * strides[member];
            }
            if (!(cell.coefficient == ring.zero)) cells.push_back(cell);
            work += 20 + 10 * members.size();
        } while (count_up(members, values));
        const u64 kept = ~field_of(plan.buckets[step]);
        grown.clear();
        for (const Term& term : now.terms) {
            for (const Term& cell : cells)
                if (!((term.fields ^ cell.fields) & old_fields))
                    grown.push_back({(term.fields | cell.fields) & kept, term.place + cell.place,
                                     ring.times(term.coefficient, cell.coefficient)});
            if (grown.size() > MOST_TERMS) break;
        }
        work += now.terms.size() * cells.size() + 30 * grown.size();
        if (grown.size() > MOST_TERMS || now.untouched < SHORT_BLOCK) return false;
        gather_terms();
        now.step = step;
        return true;
    }

    // Of a sweep with the steps so far.
    double sweep_work() const { return sweep_work(now); }
    double chosen_work() const { return sweep_work(chosen); }

    // The sweep ends with the last step at which this was called.
    void mark_end() { chosen = now; }

    // The most terms in one entry's sum, each of which may cost a rounding.
    u32 longest_sum() const { return chosen.longest; }

    void open(const Value* from, Value* to) {
        source = from, target = to;
        slow.clear(), rows.clear();
        reads.assign(1, 0), writes.assign(1, 0);
        for (size_t at = 0; at < chosen.terms.size(); ++at)
            if (!at || chosen.terms[at].fields != chosen.terms[at - 1].fields) rows.push_back({u32(at), 0});
        u32 stride = 1;
        for (u32 member : plan.scopes[chosen.step]) {
            const Axis axis{plan.sizes[member], strides[member], stride};
            if (shifts[member] < chosen.bits) {
                for (Row& row : rows)
                    row.place += u32((chosen.terms[row.first].fields & field_of(member)) >> shifts[member]) * stride;
            } else if (reads.size() < SHORT_BLOCK) {
                add_to_block(axis);
            } else {
                slow.push_back(axis);
            }
            stride *= axis.size;
        }
        if (double(rows.size()) * chosen.untouched < stride) std::fill_n(target, stride, ring.zero), work += stride / 4;
        size = u32(reads.size()), sums.resize(size);
        is_contiguous = reads.back() == size - 1;
        rows.push_back({u32(chosen.terms.size()), 0});
    }

    // Writes a block of each row, and shows each to `note`. False after the last block.
    template <class Note>
    bool next_block(Note note) {
        for (size_t at = 0; at + 1 < rows.size(); ++at) {
            add_up(&chosen.terms[rows[at].first], rows[at + 1].first - rows[at].first, sums.data());
            Value* first = target + rows[at].place;
            for (u32 place = 0; place < size; ++place) first[writes[place]] = sums[place];
            note(sums.data());
        }
        work += size * Ring::SLOWNESS * work_of(chosen);
        for (Axis& axis : slow) {
            if (++axis.value < axis.size) return source += axis.read_stride, target += axis.write_stride, true;
            axis.value = 0;
            source -= size_t(axis.size - 1) * axis.read_stride, target -= size_t(axis.size - 1) * axis.write_stride;
        }
        return false;
    }

private:
    static constexpr size_t MOST_TERMS = 1024, SHORT_BLOCK = 256;

    // The entries with these values of the touched variables get the coefficient times those at this place.
    struct Term {
        u64 fields;
        u32 place;
        Value coefficient;
    };
    struct Matrix {
        std::vector<Term> terms;  // sorted; those with the same fields are a row
        u32 step = 0, bits = 0, rows = 0, longest = 0;
        u32 untouched = 0;  // the assignments to the other variables
    };
    struct Row {
        u32 first, place;
    };
    struct Axis {
        u32 size, read_stride, write_stride, value = 0;
    };

    const Plan& plan;
    const Ring ring;
    std::vector<u32> shifts;   // by bucket: where a touched variable's value lies in the fields
    std::vector<u32> strides;  // by bucket: in the message that is read, or 0
    std::vector<u32> marked;   // the buckets that have either
    Matrix now, chosen;
    std::vector<Term> cells, grown;
    // Of the sweep:
    const Value* source = nullptr;
    Value* target = nullptr;
    std::vector<Row> rows;
    std::vector<Axis> slow;
    std::vector<u32> reads, writes;  // by place in a block
    std::vector<Value> sums;
    bool is_contiguous = false;

    static double work_of(const Matrix& matrix) { return 0.4 * matrix.terms.size() + 1.2 * matrix.rows; }

    double sweep_work(const Matrix& matrix) const {
        return matrix.untouched * Ring::SLOWNESS * work_of(matrix) + 0.1 * plan.entries[matrix.step];
    }

    u32 bits_of(u32 member) const { return plan.sizes[member] > 1 ? std::ilogb(plan.sizes[member] - 1) + 1 : 1; }
    u64 field_of(u32 member) const { return ((u64(1) << bits_of(member)) - 1) << shifts[member]; }

    // False once all are 0 again.
    bool count_up(const std::vector<u32>& members, std::vector<u32>& values) const {
        for (u32 member : members) {
            if (++values[member] < plan.sizes[member]) return true;
            values[member] = 0;
        }
        return false;
    }

    // The sort is stable, so that sums round the same way with any library.
    void gather_terms() {
        std::stable_sort(grown.begin(), grown.end(), [](const Term& a, const Term& b) {
            return a.fields != b.fields ? a.fields < b.fields : a.place < b.place;
        });
        now.terms.clear(), now.rows = now.longest = 0;
        u32 length = 0;
        for (const Term& term : grown) {
            const bool is_new_row = now.terms.empty() || now.terms.back().fields != term.fields;
            if (is_new_row) ++now.rows, length = 0;
            if (is_new_row || now.terms.back().place != term.place) now.terms.push_back(term), ++length;
            else now.terms.back().coefficient = ring.plus(now.terms.back().coefficient, term.coefficient);
            now.longest = std::max(now.longest, length);
        }
    }

    void add_to_block(const Axis& axis) {
        const size_t before = reads.size();
        for (u32 value = 1; value < axis.size; ++value)
            for (size_t at = 0; at < before; ++at) {
                reads.push_back(reads[at] + value * axis.read_stride);
                writes.push_back(writes[at] + value * axis.write_stride);
            }
    }

    SATCOUNT_VECTORISED void add_up(const Term* terms, u32 count, Value* __restrict row) const noexcept {
        const Ring local = ring;
        const u32 *place = reads.data(), length = size;
        std::fill_n(row, length, local.zero);
        for (const Term* term = terms; term != terms + count; ++term) {
            const Value *from = source + term->place, factor = term->coefficient;
            if (is_contiguous)
                for (u32 at = 0; at < length; ++at) row[at] = local.plus(row[at], local.times(from[at], factor));
            else
                for (u32 at = 0; at < length; ++at) row[at] = local.plus(row[at], local.times(from[place[at]], factor));
        }
    }
};

}  // namespace elimination
