"""Two ways to compile a circuit from the bottom up. Each gives nodes as in ddnnf/builder.h."""

import numpy as np

from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of
from satcount.kernels.common cimport i32, i64, u8, u32
from satcount.kernels.ddnnf.builder cimport Node, array_of_nodes
from satcount.kernels.exact.counter cimport Cnf, Problem as ExactProblem
from satcount.kernels.preprocess.problem cimport Problem, load
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.stop cimport Stop

cdef extern from "diagrams/gates.h" namespace "diagrams" nogil:
    cdef cppclass CGateDiagrams "diagrams::GateDiagrams":
        Budget budget
        bint failed
        vector[Node] nodes
        vector[u32] probes
        vector[u8] is_covered
        bint start(const Problem&, const u8* wishes, u32 stated, i64 memory_bytes) except +
        bint advance() except +
        double progress()

cdef extern from "diagrams/sparse_tables.h" namespace "diagrams" nogil:
    cdef cppclass CSparseTables "diagrams::SparseTables":
        Budget budget
        bint failed
        vector[Node] nodes
        CSparseTables(const Cnf&, const u8* mentioned, const i32* order, i64 memory_bytes) except +
        bint advance() except +
        double progress()


cdef class GateDiagrams:
    """`wishes` is by variable, as in gates.h. The last variables may have none, and are then hidden."""

    cdef CGateDiagrams diagrams

    def __init__(self, clauses, i64 variables, const u8[::1] wishes, i64 memory_bytes, Stop stop not None):
        cdef Problem problem
        if not 0 < len(wishes) <= variables + 1:
            raise ValueError("the wishes do not fit the formula")
        load(&problem, clauses, np.zeros(variables + 1, np.uint8))
        allow(&self.diagrams.budget, 0, stop)
        with nogil:
            self.diagrams.failed = not self.diagrams.start(problem, &wishes[0], wishes.shape[0] - 1, memory_bytes)
        stop.check()

    def advance(self, i64 work, Stop stop not None):
        """True once it has ended or failed."""
        cdef bint has_ended
        allow(&self.diagrams.budget, work, stop)
        with nogil:
            has_ended = self.diagrams.advance()
        stop.check()
        return has_ended

    def result(self):
        """The nodes, the probes, and by variable whether the circuit has its literals."""
        probes = array_of(self.diagrams.probes.data(), 4 * self.diagrams.probes.size(), "i4")
        is_covered = array_of(self.diagrams.is_covered.data(), self.diagrams.is_covered.size(), "?")
        return array_of_nodes(self.diagrams.nodes), probes, is_covered

    @property
    def failed(self):
        return self.diagrams.failed

    @property
    def work(self):
        return self.diagrams.budget.work

    @property
    def progress(self):
        return self.diagrams.progress()


cdef class SparseTables:
    """`mentioned` is by variable: whether the circuit is to have its literals. The others weigh 1."""

    cdef ExactProblem problem  # the tables point into it
    cdef unique_ptr[CSparseTables] tables

    def __init__(self, ExactProblem problem not None, const u8[::1] mentioned, const i32[::1] order, i64 memory_bytes):
        cdef Cnf* cnf = problem.cnf.get()
        if len(mentioned) != cnf.variables + 1 or not np.array_equal(np.sort(order), np.arange(1, len(mentioned))):
            raise ValueError("the order does not have every variable once")
        cdef const i32* first = &order[0] if cnf.variables else NULL
        self.problem = problem
        with nogil:
            self.tables.reset(new CSparseTables(cnf[0], &mentioned[0], first, memory_bytes))

    def advance(self, i64 until, Stop stop not None):
        """Takes the steps that fit within this much work in all. True once it has ended or failed."""
        cdef CSparseTables* tables = self.tables.get()
        cdef bint has_ended
        allow(&tables.budget, until - tables.budget.work, stop)
        with nogil:
            has_ended = tables.advance()
        stop.check()
        return has_ended

    def nodes(self):
        return array_of_nodes(self.tables.get().nodes)

    @property
    def failed(self):
        return self.tables.get().failed

    @property
    def work(self):
        return self.tables.get().budget.work

    @property
    def progress(self):
        return self.tables.get().progress()
