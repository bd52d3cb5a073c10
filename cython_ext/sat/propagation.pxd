# Unit propagation that keeps no state about an assignment, so that one object serves any number of particles.
#
# An assignment is an array of 2n + 2 signed bytes by literal code: 1 true, -1 false, 0 open. Watched literals would
# be tied to one assignment, so this walks occurrence lists, with the short clauses written into them.

from libcpp.vector cimport vector

from satcount.kernels.common cimport i8, i32, i64
from satcount.kernels.sat.rows cimport IntRows

cdef enum:
    LONGEST_REST = 3


cdef class Propagator:
    cdef readonly i32 variables
    cdef readonly i64 visits  # list entries and literals looked at so far: about a nanosecond each

    cdef IntRows clauses        # as codes, without repeated literals and tautologies; units and empty ones too
    cdef IntRows rests[LONGEST_REST + 1]  # at k, by literal: the other k literals of each clause that it falsifies
    cdef IntRows shortened      # by literal: the longer clauses that it shortens
    cdef vector[i32] resume   # by clause: where the last search for an open literal ended

    cdef vector[i32] trail    # its first `assigned` entries are the literals set since the caller last zeroed that
    cdef i32 assigned

    # Clear the assignment and the trail, then propagate the unit clauses. False on a conflict.
    cdef bint start(self, i8* values) noexcept nogil

    # Make a literal true and propagate, adding to the trail. False on a conflict, which leaves the work half done.
    cdef bint assign(self, i8* values, i32 code) noexcept nogil

    # Take back the trail's literals from this position on.
    cdef void undo(self, i8* values, i32 position) noexcept nogil

    # Whether every clause that has the variable is satisfied by another literal. The variable is open.
    cdef bint is_free(self, const i8* values, i32 variable) noexcept nogil

    cdef i32 only_open_literal(self, const i8* values, i32 clause) noexcept nogil
    cdef int index(self) except -1 nogil
