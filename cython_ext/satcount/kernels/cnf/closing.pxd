# Exact counting of a small remainder, with each clause as two machine words.

from libcpp.vector cimport vector

from satcount.kernels.common cimport i64, u64

cdef enum:
    MOST_CLOSED_VARIABLES = 52  # so that a double holds every count exactly
    MOST_CLOSED_CLAUSES = 160


cdef struct Masks:
    u64 positive
    u64 negative


cdef class Closer:
    cdef vector[Masks] clauses   # the caller fills the first ones; the rest is the search's stack
    cdef double weights[MOST_CLOSED_VARIABLES][2]  # when true and when false
    cdef u64 shown
    cdef i64 steps_left          # the count means nothing if this ends below 0

    cdef double count(self, Masks* clauses, int size, u64 variables) noexcept nogil
    cdef double count_connected(self, Masks* clauses, int size, Masks* free_space, u64 variables) noexcept nogil
    cdef double count_in(self, Masks* clauses, int size, Masks* free_space, u64 variables) noexcept nogil
