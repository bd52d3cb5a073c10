"""Branching orders that depend on a formula's structure, and on its numbering only to break ties."""

from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from satcount.kernels.sat.propagation cimport Propagator
from satcount.kernels.sat.rows cimport IntRows, allot, enter, row_begin, row_size
from satcount.kernels.common cimport i32, i64
from satcount.kernels.stop cimport Stop

cdef enum:
    LONGEST_LINK = 50  # a longer clause ties its variables too loosely to matter


def connected_order(Propagator propagator not None, const double[::1] head_start, Stop stop=None):
    """Each next variable is the one most tied to those before it, so that clauses close, and fail, early."""
    cdef IntRows* clauses = &propagator.clauses
    cdef IntRows containing
    cdef vector[double] score
    cdef vector[i32] order, open_members
    cdef priority_queue[pair[double, i32]] queue
    cdef i32 variable, other
    cdef i64 clause, i, j
    cdef int stage
    stop = stop or Stop()
    with nogil:
        containing.starts.assign(propagator.variables + 2, 0)
        for stage in range(2):
            for clause in range(clauses.size()):
                for i in range(row_size(clauses, clause) if row_size(clauses, clause) <= LONGEST_LINK else 0):
                    enter(&containing, row_begin(clauses, clause)[i] >> 1, <i32>clause, stage == 0)
            if stage == 0:
                allot(&containing)
        for clause in range(clauses.size()):
            open_members.push_back(<i32>row_size(clauses, clause))
        score.resize(propagator.variables + 1)
        for variable in range(1, propagator.variables + 1):
            score[variable] = head_start[variable] + 1e-3 * row_size(&containing, variable)
            queue.push(pair[double, i32](score[variable], variable))
        while not queue.empty() and not (order.size() & 1023 == 0 and stop.due()):
            variable = queue.top().second
            queue.pop()
            if score[variable] < 0:
                continue
            score[variable] = -1
            order.push_back(variable)
            for i in range(row_size(&containing, variable)):
                clause = row_begin(&containing, variable)[i]
                open_members[clause] -= 1
                for j in range(row_size(clauses, clause)):
                    other = row_begin(clauses, clause)[j] >> 1
                    if score[other] >= 0:
                        score[other] += 1.0 / (open_members[clause] * open_members[clause])
                        queue.push(pair[double, i32](score[other], other))
    stop.check()
    return order
