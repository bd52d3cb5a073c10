# Exact counting of a small remainder, by closing.h.

from satcount.kernels.common cimport i32, i64, u8, u32, u64
from satcount.kernels.enumeration.remainder cimport (
    AT_MOST_ONE,
    CLAUSE,
    EXACTLY_ONE,
    TABLE,
    Edge,
    Remainder,
    first_edge,
    table_of,
)

cdef extern from "enumeration/closing.h" namespace "enumeration" nogil:
    const i32 MOST_VARIABLES "enumeration::Closer::MOST_VARIABLES"

    cdef cppclass Real:
        Real()
        Real(double)
        double log()
        double over(const Real&)

    cdef cppclass Closer:
        void allow(u32 variables) except +
        void start()
        void add_variable(u32 variable, bint is_shown, double when_true, double when_false)
        void add_pair(u32 a, u32 b)
        void add_clause(const Edge* edges, int size, u64 negated)
        bint count(Real& total, i64& work)


cdef inline bint count_remainder(
    Closer* closer, const Remainder* left, const u8* shown, const double* weights, Real* total, i64* work
) noexcept nogil:
    """`shown` is by variable and `weights` by literal code. False if it is too large or takes too long."""
    cdef Edge* at = left.others
    cdef i32 i, j, variable, kind, size
    if left.sizes.variables > MOST_VARIABLES:
        return False
    closer.start()
    for i in range(left.sizes.variables):
        variable = left.variables[i]
        closer.add_variable(variable, shown[variable], weights[2 * variable], weights[2 * variable + 1])
    for i in range(0, left.sizes.pairs, 2):
        closer.add_clause(left.pairs + i, 2, 0)
    for i in range(0, left.sizes.triples, 3):
        closer.add_clause(left.triples + i, 3, 0)
    while at < left.others + left.sizes.others:
        kind, size = at.code & 3, at.code >> 2
        if kind == CLAUSE or kind == EXACTLY_ONE:
            closer.add_clause(at + 1, size, 0)
        for i in range(size if kind == AT_MOST_ONE or kind == EXACTLY_ONE else 0):
            for j in range(i):
                closer.add_pair(at[1 + i].code ^ 1, at[1 + j].code ^ 1)
        for i in range(1 << size if kind == TABLE else 0):
            if table_of(at) >> i & 1:
                closer.add_clause(at + 2, size, i)
        at = first_edge(at) + size
    return closer.count(total[0], work[0])
