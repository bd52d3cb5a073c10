"""The causes of a formula: see causes.h. Roles are those of preprocess/problem.h."""

from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of
from satcount.kernels.common cimport i64, u32
from satcount.kernels.preprocess.problem cimport Problem, load, stored
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.stop cimport Stop

cdef extern from "projection/causes.h" namespace "projection" nogil:
    void propagate_and_define(Problem&, Budget&) except +

    cdef cppclass Peeling:
        vector[vector[u32]] causes
        Peeling(const Problem&, Budget&) except +


def defined(clauses, roles, i64 work, Stop stop not None):
    """The literals, starts and roles after units are propagated and gates found, and the work."""
    cdef Problem problem
    cdef Budget budget
    load(&problem, clauses, roles)
    allow(&budget, work, stop)
    with nogil:
        propagate_and_define(problem, budget)
    stop.check()
    return (*stored(&problem), budget.work)


def causes_of(clauses, roles, i64 work, Stop stop not None):
    """For each cause the code of its literal and then the indices of its other clauses; and the work.

    No clause is a tautology.
    """
    cdef unique_ptr[Peeling] peeling
    cdef Problem problem
    cdef Budget budget
    load(&problem, clauses, roles)
    if problem.clauses.size() != <size_t>len(clauses):
        raise ValueError("a clause is a tautology")
    allow(&budget, work, stop)
    with nogil:
        peeling.reset(new Peeling(problem, budget))
    stop.check()
    return [array_of(cause.data(), 4 * cause.size(), "i4") for cause in peeling.get().causes], budget.work
