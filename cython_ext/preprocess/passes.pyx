"""The passes of preprocessing. Each keeps the count, whenever its budget ends. The headers hold the algorithms."""

from libcpp.vector cimport vector

from satcount.kernels.common cimport i64
from satcount.kernels.stop cimport Stop
from satcount.kernels.preprocess.problem cimport Problem, load, stored
from satcount.kernels.sat.budget cimport Budget, allow

cdef extern from *:
    """
    #include "preprocess/circuit.h"
    #include "preprocess/congruence.h"
    #include "preprocess/linear.h"
    #include "preprocess/resolution.h"
    #include "preprocess/sat_sweeping.h"
    """

cdef extern from * namespace "preprocess" nogil:
    void solve_linear(Problem&, Budget&) except +
    void close_congruences(Problem&, Budget&) except +
    void sat_sweep(Problem&, bint equivalences, Budget&) except +
    vector[int] recover_circuit(Problem&, Budget&) except +
    void shrink_support(Problem&, const vector[int]& inputs, Budget&) except +
    void define_hidden(Problem&, Budget&) except +
    void prune(Problem&, Budget&) except +
    void resolve(Problem&, int growth, Budget&) except +
    void vivify(Problem&, bint drop_redundant, Budget&) except +


cdef class Passes:
    """Holds clauses and the role of each variable. Every pass takes the most work that it may do."""

    cdef Problem problem
    cdef Budget budget
    cdef Stop stop

    def __init__(self, clauses, roles, Stop stop):
        self.stop = stop
        load(&self.problem, clauses, roles)
        self.budget.work = 25 * self.problem.size()
        self.budget.limit = self.budget.work + 1

    @property
    def work(self):
        return self.budget.work

    @property
    def was_cut_short(self):
        return self.problem.was_cut_short or self.budget.work >= self.budget.limit

    @property
    def solved_rows(self):
        """The XORs that `solve_linear` has taken out. Each gives a variable that left from those that stayed."""
        return self.problem.solved_rows

    def result(self):
        """The literals, the starts of the clauses and the roles. Raises Cancelled if the stop cut a pass short."""
        self.stop.check()
        return stored(&self.problem)

    cdef int begin(self, i64 work) except -1:
        self.stop.check()
        self.problem.was_cut_short |= self.budget.work >= self.budget.limit
        allow(&self.budget, work, self.stop)
        return 0

    def solve_linear(self, i64 work):
        """Only as the first pass, and while no variable is DEFINED."""
        self.begin(work)
        with nogil:
            solve_linear(self.problem, self.budget)

    def close_congruences(self, i64 work):
        self.begin(work)
        with nogil:
            close_congruences(self.problem, self.budget)

    def sat_sweep(self, i64 work, bint equivalences=True):
        self.begin(work)
        with nogil:
            sat_sweep(self.problem, equivalences, self.budget)

    def recover_circuit(self, i64 work):
        """Gives the inputs, the likeliest first."""
        cdef vector[int] inputs
        self.begin(work)
        with nogil:
            inputs = recover_circuit(self.problem, self.budget)
        return inputs

    def shrink_support(self, vector[int] inputs, i64 work):
        """The inputs are all the SHOWN variables, those to keep first."""
        self.begin(work)
        with nogil:
            shrink_support(self.problem, inputs, self.budget)

    def define_hidden(self, i64 work):
        self.begin(work)
        with nogil:
            define_hidden(self.problem, self.budget)

    def prune(self, i64 work):
        """Only while no variable is DEFINED."""
        self.begin(work)
        with nogil:
            prune(self.problem, self.budget)

    def resolve(self, int growth, i64 work):
        self.begin(work)
        with nogil:
            resolve(self.problem, growth, self.budget)

    def vivify(self, bint drop_redundant, i64 work):
        self.begin(work)
        with nogil:
            vivify(self.problem, drop_redundant, self.budget)
