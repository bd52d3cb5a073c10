"""The factor graph of a formula's clauses. extraction.h is the place to start reading."""

import numpy as np

from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of, array_of_i32, array_of_i64
from satcount.kernels.common cimport i32, i64, u8, u64
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.sat.rows cimport IntRows, arrays_of
from satcount.kernels.stop cimport Stop

cdef extern from "factor_graph/extraction.h" namespace "factor_graph" nogil:
    cdef cppclass Core "factor_graph::Extraction":
        Budget budget
        double log_constant
        vector[i32] sizes, gates, definitions
        vector[double] log_weights, log_tables, log_failures
        vector[i64] table_starts
        IntRows scopes, clauses, meanings
        void load(int variables, const i32* literals, const i64* starts, i64 rows) except +
        void run(const double* literal_weights, bint reversible) except +
        void complete(const u8* given, u64 seed, u8* truths) except +

cdef extern from "factor_graph/belief_factors.h" namespace "factor_graph" nogil:
    cdef cppclass Problem:
        void load(int variables, const i32* literals, const i64* starts, i64 rows) except +

    cdef cppclass BeliefFactors:
        Problem problem
        Budget budget
        vector[i32] kinds
        IntRows literals
        vector[u64] forbidden
        void find() except +


def belief_factors(int variables, clauses, Stop stop not None):
    """Each factor's kind and forbidden rows, and then their literals and starts. See belief_factors.h."""
    cdef const i32[::1] literals = clauses.literals
    cdef const i64[::1] starts = clauses.starts
    cdef const i32* first = &literals[0] if len(literals) else NULL
    cdef BeliefFactors factors
    allow(&factors.budget, 0, stop)
    with nogil:
        factors.problem.load(variables, first, &starts[0], starts.shape[0] - 1)
        factors.find()
    stop.check()
    return factors.kinds, factors.forbidden, *arrays_of(factors.literals)


cdef object array_of_doubles(vector[double]& items):
    return array_of(items.data(), items.size() * sizeof(double), "f8")


cdef class Extraction:
    """The same arguments give the same graph. Past `work` it stops looking for structure, and is still right."""

    cdef Core core
    cdef int variables

    def __init__(self, clauses, const double[::1] log_weights, i64 work, Stop stop not None, bint reversible=False):
        cdef const i32[::1] literals = clauses.literals
        cdef const i64[::1] starts = clauses.starts
        cdef const i32* first = &literals[0] if len(literals) else NULL
        self.variables = len(log_weights) // 2 - 1
        with nogil:
            self.core.load(self.variables, first, &starts[0], starts.shape[0] - 1)
        allow(&self.core.budget, work, stop)
        with nogil:
            self.core.run(&log_weights[0], reversible)
        stop.check()

    def fields(self, rows):
        """Those of a FactorGraph. `rows` makes its lists of rows from their items and starts."""
        return {
            "sizes": array_of_i32(self.core.sizes),
            "log_constant": self.core.log_constant,
            "log_weights": array_of_doubles(self.core.log_weights),
            "scopes": rows(*arrays_of(self.core.scopes)),
            "table_starts": array_of_i64(self.core.table_starts),
            "log_tables": array_of_doubles(self.core.log_tables),
            "clauses": rows(*arrays_of(self.core.clauses)),
            "log_failures": array_of_doubles(self.core.log_failures),
            "gates": array_of_i32(self.core.gates),
            "definitions": array_of_i32(self.core.definitions),
            "meanings": rows(*arrays_of(self.core.meanings)),
            "work": self.core.budget.work,
        }

    def complete(self, const u8[::1] values, u64 seed):
        """A model, as truth values, for an assignment of the graph that weighs more than 0. It must be reversible."""
        cdef u8[::1] truths = np.zeros(self.variables + 1, np.uint8)
        cdef const u8* given = &values[0] if len(values) else NULL
        with nogil:
            self.core.complete(given, seed, &truths[0])
        return np.asarray(truths)[:self.variables].view(bool)
