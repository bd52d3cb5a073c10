# The rows of rows.h, and two passes that fill them in any order.

from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of_i32, array_of_i64
from satcount.kernels.common cimport i32, i64

cdef extern from "sat/rows.h" namespace "sat" nogil:
    cdef cppclass IntRows:
        vector[i32] items
        vector[i64] starts
        i64 size()
        void end_row() except +


cdef inline i32* row_begin(IntRows* rows, i64 i) noexcept nogil:
    return rows.items.data() + rows.starts[i]


cdef inline i32* row_end(IntRows* rows, i64 i) noexcept nogil:
    return rows.items.data() + rows.starts[i + 1]


cdef inline i64 row_size(IntRows* rows, i64 i) noexcept nogil:
    return rows.starts[i + 1] - rows.starts[i]


cdef inline void enter(IntRows* rows, i32 row, i32 item, bint counting) noexcept nogil:
    """The first pass counts. After `allot`, the second fills each row from its end."""
    if counting:
        rows.starts[row] += 1
    else:
        rows.starts[row] -= 1
        rows.items[rows.starts[row]] = item


cdef inline int allot(IntRows* rows) except -1 nogil:
    cdef size_t row
    for row in range(1, rows.starts.size()):
        rows.starts[row] += rows.starts[row - 1]
    rows.items.resize(rows.starts.back())
    return 0


cdef inline tuple arrays_of(IntRows& rows):
    """Copies of the items and the starts."""
    return array_of_i32(rows.items), array_of_i64(rows.starts)
