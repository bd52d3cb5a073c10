from libcpp.memory cimport unique_ptr

from satcount.kernels.common cimport i32, i64, u8, u32

cdef extern from "exact/cnf.h" namespace "exact" nogil:
    cdef cppclass Cnf:
        u32 variables
        Cnf(u32 variables, const u8* roles, const i32* literals, const i64* starts, i64 rows) except +


cdef class Problem:
    cdef unique_ptr[Cnf] cnf
