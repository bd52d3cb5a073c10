// Rows of numbers, end to end: row i is items[starts[i]] up to items[starts[i + 1]].
#pragma once
#include "literals.h"

namespace sat {

template <class Item, class Start>
struct RowsOf {
    std::vector<Item> items;
    std::vector<Start> starts{0};

    RowsOf() = default;

    // `visit(put)` calls put(row, item) for every item, and is called twice.
    template <class Visit>
    RowsOf(size_t count, Visit visit) : starts(count + 2, 0) {
        visit([&](size_t row, Item) { ++starts[row + 2]; });
        for (size_t row = 2; row < count + 2; ++row) starts[row] += starts[row - 1];
        items.resize(starts.back());
        visit([&](size_t row, Item item) { items[starts[row + 1]++] = item; });
        starts.pop_back();
    }

    u32 size() const { return u32(starts.size() - 1); }
    Span<const Item> operator[](u32 row) const { return {items.data() + starts[row], items.data() + starts[row + 1]}; }
    void end_row() { starts.push_back(Start(items.size())); }

    template <class Row>
    void append(const Row& row) {
        items.insert(items.end(), row.begin(), row.end());
        end_row();
    }

    // For each number below `bound`, the rows that hold it.
    RowsOf transposed(u32 bound) const {
        return RowsOf(bound, [this](auto put) {
            for (u32 row = 0; row < size(); ++row)
                for (Item item : (*this)[row]) put(item, Item(row));
        });
    }
};

using Rows = RowsOf<u32, u32>;
using IntRows = RowsOf<int32_t, i64>;  // laid out as `Clauses` is in Python

}  // namespace sat
