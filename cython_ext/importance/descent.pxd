# One partial assignment that grows along a fixed order of the shown variables, and a test of whether it has a model.
#
# The test keeps a witness: a model of the whole formula. It repairs the witness where the assignment contradicts it,
# which touches only the clauses nearby, and asks the oracle if that takes too many conflicts. Its verdicts do not
# depend on the witness or on what the oracle remembers, so neither can change a sample.

from libcpp.vector cimport vector

from satcount.kernels.sat.propagation cimport Propagator
from satcount.kernels.common cimport i8, i32, i64
from satcount.kernels.stop cimport Stop


cdef struct Guess:
    i32 code
    i32 position  # of the trail, before the guess
    i32 scanned   # the trail's literals before this one broke no clause
    bint flipped


cdef class Descent:
    cdef Propagator propagator
    cdef vector[i8] values, witness  # by literal code
    cdef vector[i32] order           # the shown variables
    cdef vector[double] log_shares   # by literal code: its weight over the sum of its variable's two; 0 if hidden
    cdef vector[i32] decisions       # the codes that the assignment follows from
    cdef vector[Guess] guesses
    cdef i32 root                    # the trail's length after the unit clauses
    cdef readonly bint refuted       # by propagation alone
    cdef object oracle
    cdef Stop stop
    cdef i64 next_poll

    # Go back to the root.
    cdef void restart(self) noexcept nogil

    # Set a literal as a decision, and propagate. False on a conflict. The caller undoes both.
    cdef bint decide(self, i32 code) noexcept nogil

    # Whether the assignment extends to a model. The witness agrees with the trail before `agreed`; with `adopt`, it
    # becomes that model.
    cdef bint extends(self, i32 agreed, bint adopt) except -1 nogil

    # The sum of `log_shares` over the trail from this position on.
    cdef double log_share_since(self, i32 position) noexcept nogil

    # Raises Cancelled if the stop is due. It looks only once in so many visits.
    cdef int poll(self) except -1 nogil

    cdef int repair(self, i32 agreed) except -1 nogil
    cdef i32 mending_literal(self, i32 code) noexcept nogil
    cdef inline i32 open_if_broken(self, const i32* literals, i64 size) noexcept nogil
    cdef bint ask_oracle(self, bint adopt) except -1
