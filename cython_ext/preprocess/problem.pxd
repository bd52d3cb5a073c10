# The declarations of problem.h.

from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of, array_of_i32, array_of_i64
from satcount.kernels.common cimport i32, i64, u8, u32

cdef extern from "preprocess/problem.h" namespace "preprocess" nogil:
    cdef cppclass Problem:
        u32 variables
        vector[vector[u32]] clauses
        vector[u8] roles
        vector[vector[i32]] solved_rows
        bint was_cut_short
        void load(u32 count, const i32* literals, const i64* starts, i64 rows, const u8* roles) except +
        void store(i32* literals, i64* starts)
        i64 size()


cdef inline int load(Problem* problem, object clauses, const u8[::1] roles) except -1:
    cdef const i32[::1] literals = clauses.literals
    cdef const i64[::1] starts = clauses.starts
    cdef const i32* first = &literals[0] if literals.shape[0] else NULL
    with nogil:
        problem.load(roles.shape[0] - 1, first, &starts[0], starts.shape[0] - 1, &roles[0])
    return 0


cdef inline tuple stored(Problem* problem):
    """The literals, the starts of the clauses and the roles."""
    cdef vector[i32] literals = vector[i32](problem.size())
    cdef vector[i64] starts = vector[i64](problem.clauses.size() + 1)
    problem.store(literals.data(), starts.data())
    return array_of_i32(literals), array_of_i64(starts), array_of(problem.roles.data(), problem.roles.size(), "u1")
