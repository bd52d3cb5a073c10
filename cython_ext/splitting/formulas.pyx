"""The level models of a formula. They work on many particles at once, in the lane kernels of lanes.h."""

from libc.math cimport ceil
from libc.stdint cimport uintptr_t
from libcpp cimport bool as cbool
from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, random_word, u64
from satcount.kernels.splitting.levels cimport LevelModel, mixed
from satcount.kernels.stop cimport Stop

import numpy as np

cdef extern from "splitting/lanes.h" namespace "satcount" nogil:
    cdef cppclass Problem:
        i32 variables
        vector[i32] codes
        vector[double] chances
        i64 clauses()
        void load(i32 variables, const i32* literals, const i64* starts, i64 count) except +
        void activate(i64 count) except +

    cdef cppclass Job:
        const Problem* problem
        char* particles
        double* scores
        i64 count, state_bytes, sweeps
        cbool random_scan
        u64 seed[16]
        char* scratch
        int (*due)(void*) noexcept nogil
        void* stop

    cdef enum Rule:
        COMMON_LEVEL, OWN_START, NEVER_DOWN

    cdef cppclass ClauseLevel:
        i64 counted, level
        Rule rule

    cdef enum Smoothing:
        POWER, LINEAR, STEP

    cdef cppclass SmoothLevel:
        Smoothing smoothing
        void set(double epsilon) except +

    const i32 HALF
    int vector_bits()
    void gibbs_in_avx2 "satcount::avx2::run_gibbs"(const Job& job, ClauseLevel level)
    void gibbs_in_words "satcount::portable::run_gibbs"(const Job& job, ClauseLevel level)
    void smooth_in_avx2 "satcount::avx2::run_smooth"(const Job& job, const SmoothLevel& level)
    void smooth_in_words "satcount::portable::run_smooth"(const Job& job, const SmoothLevel& level)

HAS_AVX2 = vector_bits() >= 256


cdef int is_due(void* stop) noexcept nogil:
    return (<Stop>stop).due()


cdef class FormulaModel(LevelModel):
    """Variables are drawn independently, by their weights. Each must have a literal that weighs more than 0."""

    cdef Problem problem
    cdef vector[char] scratch
    cdef bint avx2

    cdef int load(self, i32 variables, clauses, log_weights, bint portable) except -1:
        cdef const i32[::1] literals = clauses.literals
        cdef const i64[::1] starts = clauses.starts
        self.problem.load(variables, &literals[0] if len(literals) else NULL, &starts[0], len(starts) - 1)
        pairs = log_weights.reshape(-1, 2)
        log_sums = np.logaddexp(pairs[:, 0], pairs[:, 1])
        cdef const double[::1] chances = np.exp(pairs - log_sums[:, None]).ravel()
        self.problem.chances.assign(&chances[0], &chances[0] + len(chances))
        self.log_size = log_sums[1:].sum()
        self.avx2 = vector_bits() >= 256 and not portable
        return 0

    cdef Job job(self, char* particles, double* scores, i64 count, i64 sweeps) noexcept nogil:
        cdef Job job
        cdef int index
        job.problem, job.particles, job.scores, job.count = &self.problem, particles, scores, count
        job.state_bytes, job.sweeps, job.random_scan = self.state_bytes, sweeps, self.random_scan
        job.scratch = self.scratch.data() + (32 - <uintptr_t>self.scratch.data() % 32)
        job.due, job.stop = is_due, <void*>self.stop
        for index in range(16):
            job.seed[index] = mixed(random_word(&self.rng))
        return job

    cdef int draw_many(self, char* particles, double* scores, i64 count) except -1 nogil:
        return self.move_many(particles, scores, count, self.target, 0)  # to a job, no sweeps means a draw


cdef class ClauseModel(FormulaModel):
    """Assignments. A score counts the satisfied clauses among the first `counted`, and once all of these hold, how many
    of the others hold in a row.

    The rules `local` and `global` hold each particle to its own score: that at the start of a move, or the highest so
    far. They suit a search alone, as they do not keep the law.
    """

    cdef ClauseLevel goal

    def __init__(self, i32 variables, clauses, log_weights, i64 counted, rule=None, bint portable=False):
        LevelModel.__init__(self, (variables + 7) // 8, len(clauses))
        self.load(variables, clauses, log_weights, portable)
        self.goal.counted = counted
        self.goal.rule = {None: COMMON_LEVEL, "local": OWN_START, "global": NEVER_DOWN}[rule]
        self.scratch.resize(32 * (2 * <i64>variables + 3))

    def view(self, rows):
        """Truth values, the first for variable 1."""
        in_order = rows.view(np.uint64).astype("<u8", copy=False).view(np.uint8)
        return np.unpackbits(in_order, axis=-1, count=self.problem.variables, bitorder="little").view(bool)

    cdef int move_many(self, char* particles, double* scores, i64 count, double level, i64 sweeps) except -1 nogil:
        self.goal.level = <i64>ceil(max(level, 0))
        self.problem.activate(max(self.goal.level, self.goal.counted))
        if self.avx2:
            gibbs_in_avx2(self.job(particles, scores, count, sweeps), self.goal)
        else:
            gibbs_in_words(self.job(particles, scores, count, sweeps), self.goal)
        self.work += (count + 255) // 256 * (sweeps + 2) * 2 * <i64>self.problem.codes.size()
        return 0


cdef class SmoothModel(FormulaModel):
    """SSM's points of the unit cube. A score is minus the least epsilon at which every smoothed clause holds.

    Every clause has two different literals or more.
    """

    cdef SmoothLevel goal

    def __init__(self, i32 variables, clauses, log_weights, smoothing, bint portable=False):
        LevelModel.__init__(self, 2 * <i64>variables, 0)
        self.load(variables, clauses, log_weights, portable)
        self.problem.activate(self.problem.clauses())
        self.goal.smoothing = {"power": POWER, "linear": LINEAR, "step": STEP}[smoothing]
        self.scratch.resize(32 * 11 * (<i64>variables + 2))  # STEP takes the most: 11 words a variable

    def view(self, rows):
        """Coordinates between 0 and 1; a variable is true above 1/2."""
        return (rows.view(np.uint16)[..., :self.problem.variables] + 0.5) / (2 * HALF)

    cdef int move_many(self, char* particles, double* scores, i64 count, double level, i64 sweeps) except -1 nogil:
        self.goal.set(-level)
        if self.avx2:
            smooth_in_avx2(self.job(particles, scores, count, sweeps), self.goal)
        else:
            smooth_in_words(self.job(particles, scores, count, sweeps), self.goal)
        self.work += (count + 15) // 16 * (sweeps + 1) * <i64>self.problem.codes.size()
        return 0
