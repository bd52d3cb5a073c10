"""The tempered level model of a factor graph. Its moves are in heat_bath.h."""

from libc.math cimport INFINITY, exp, round
from libc.stdint cimport INT32_MAX
from libcpp cimport bool as cbool
from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, random_unit, random_word, u64
from satcount.kernels.limits cimport check_limit
from satcount.kernels.sat.budget cimport Budget, stop_is_due
from satcount.kernels.splitting.levels cimport LevelModel, mixed

import numpy as np

cdef extern from "splitting/heat_bath.h" namespace "tempering" nogil:
    cdef cppclass GraphArrays:
        i32 variables, tables, clauses, gates
        const i32 *scopes
        const i32 *clause_values
        const i32 *gate_variables
        const i32 *definitions
        const i64 *first_values
        const i64 *scope_starts
        const i64 *table_starts
        const i64 *clause_starts
        const double *log_weights
        const double *log_tables
        const double *log_failures

    cdef cppclass Job:
        char* particles
        i64 count, state_bytes, sweeps
        double beta, penalty
        cbool random_scan
        u64 seed

    cdef cppclass Well:
        double narrowness, reward

    cdef cppclass Moves:
        double sweep_cost, visit_cost, log_scale
        Well wells
        cbool compile(const GraphArrays& graph, double most) except +

    const int ENERGY_BYTES, MOST_VALUES
    const double FULL_PENALTY
    enum: HARD, SOFT
    void run_within(int bits, const Moves& program, const Job& job, vector[char]& scratch, Budget& budget) except +

cdef i64 LANES = 64
BLOCK = LANES  # fewer particles than this cost as much
cdef double WELL_GROWTH = 2  # the most that the logarithm of a well's weight may gain from one level to the next


class TooCostly(Exception):
    """A sweep would take more work than was allowed."""


cdef inline double coldness(double level) noexcept nogil:
    return 0 if level <= 0 else INFINITY if level >= 1 else level / (1 - level)


cdef const i32* integers(const i32[::1] items) noexcept:
    return &items[0] if len(items) else NULL


cdef const i64* offsets(const i64[::1] items) noexcept:
    return &items[0]


cdef const double* reals(const double[::1] items) noexcept:
    return &items[0] if len(items) else NULL


cdef class GraphModel(LevelModel):
    """Assignments of a factor graph, whose gates follow their inputs. The levels run from 0 to 1.

    At level t let b = t / (1 - t). An assignment weighs its weight to the power min(b, 1), times exp(-8b) for each
    unit of its hard energy. So level 0 is uniform, and level 1 is the graph's own law. A score is the rate at which
    the logarithm of that grows with b.

    In the graph of an unweighted formula, an assignment's weight is the number of models that it stands for. With
    `tells_models_apart`, a fingerprint is that of one of these at random, so fingerprints are uniform at level 1.
    """

    cdef Moves program
    cdef vector[char] scratch
    cdef i32 variables
    cdef int vector_bits
    cdef bint tells_models_apart
    cdef double log_constant

    def __init__(self, graph, bint tells_models_apart=False, double most_sweep_work=INFINITY, int vector_bits=512):
        cdef GraphArrays arrays
        cdef bint affordable
        first_values = graph.first_values
        check_limit(graph.sizes.max(initial=0), MOST_VALUES, "the number of a variable's values")
        check_limit(first_values.max(), INT32_MAX, "the number of all values")
        check_limit(np.diff(graph.table_starts).max(initial=0), INT32_MAX, "the size of a table")
        arrays.variables, arrays.gates = graph.variables, len(graph.gates)
        arrays.tables, arrays.clauses = len(graph.scopes), len(graph.clauses)
        arrays.first_values, arrays.log_weights = offsets(first_values), reals(graph.log_weights)
        arrays.scopes, arrays.scope_starts = integers(graph.scopes.literals), offsets(graph.scopes.starts)
        arrays.log_tables, arrays.table_starts = reals(graph.log_tables), offsets(graph.table_starts)
        arrays.clause_values, arrays.clause_starts = integers(graph.clauses.literals), offsets(graph.clauses.starts)
        arrays.log_failures = reals(graph.log_failures)
        arrays.gate_variables, arrays.definitions = integers(graph.gates), integers(graph.definitions)
        with nogil:
            affordable = self.program.compile(arrays, most_sweep_work)
        if not affordable:
            raise TooCostly
        self.log_constant = graph.log_constant + self.program.log_scale
        log_size = self.log_constant + np.log(np.delete(graph.sizes, graph.gates)).sum()
        LevelModel.__init__(self, ENERGY_BYTES + graph.variables, 1, log_size)
        self.variables, self.vector_bits, self.tempered = graph.variables, vector_bits, True
        self.tells_models_apart = tells_models_apart

    @property
    def sweep_work(self):
        """Of one sweep of a block of particles."""
        return self.program.sweep_cost

    @property
    def visit_work(self):
        """What a move of a block costs beside its sweeps."""
        return self.program.visit_cost

    def farthest_from(self, double level):
        """No particle shows a well before it fills, so the steps are bounded by how fast one can grow.

        One that is about to fill at b has b times its reward near its narrowness, which bounds that reward too.
        """
        cdef double b = coldness(level)
        cdef Well wells = self.program.wells
        if b >= 1 or not wells.reward:
            return self.target
        b = min(b + WELL_GROWTH * max(1 / wells.reward, b / wells.narrowness), 1.0)
        return b / (1 + b)

    def view(self, rows):
        """The values of the graph's variables."""
        return rows[..., ENERGY_BYTES:ENERGY_BYTES + self.variables]

    cdef double log_gain(self, const void* particle, double below, double level) noexcept nogil:
        cdef const double* energies = <const double*>particle
        cdef double low = coldness(below), high = coldness(level)
        cdef double gain = (min(high, 1.0) - min(low, 1.0)) * energies[<int>SOFT]
        return gain - (high - low) * FULL_PENALTY * energies[<int>HARD] if energies[<int>HARD] else gain

    cdef u64 fingerprint(self, const void* particle) noexcept nogil:
        cdef u64 digest = LevelModel.fingerprint(self, particle)
        cdef double models = min(round(exp(self.log_constant + (<const double*>particle)[<int>SOFT])), 2.0 ** 53)
        return mixed(digest + <u64>(random_unit(&self.rng) * models)) if self.tells_models_apart else digest

    cdef int draw_many(self, char* particles, double* scores, i64 count) except -1 nogil:
        return self.move_many(particles, scores, count, 0, 0)  # to a job, no sweeps means a draw

    cdef int move_many(self, char* particles, double* scores, i64 count, double level, i64 sweeps) except -1 nogil:
        cdef Job job
        cdef Budget budget
        cdef i64 index
        cdef const double* energies
        job.particles, job.count, job.state_bytes, job.sweeps = particles, count, self.state_bytes, sweeps
        job.beta, job.penalty = min(coldness(level), 1.0), FULL_PENALTY * coldness(level)
        job.random_scan, job.seed = self.random_scan, random_word(&self.rng)
        budget.due, budget.stop, budget.next_poll = stop_is_due, <void*>self.stop, 0
        run_within(self.vector_bits, self.program, job, self.scratch, budget)
        self.work += <i64>((count + LANES - 1) // LANES * (self.program.visit_cost + sweeps * self.program.sweep_cost))
        for index in range(count):
            energies = <const double*>(particles + index * self.state_bytes)
            scores[index] = (job.beta < 1) * energies[<int>SOFT] - FULL_PENALTY * energies[<int>HARD]
        return 0
