"""Samplers whose gate is an oracle: an assignment to the support counts if it has a witness. See oracle.h."""

import numpy as np

from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, u8, u32
from satcount.kernels.preprocess.problem cimport Problem, load
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.simulation.coins cimport Random, random_from
from satcount.kernels.stop cimport Stop

from satcount.kernels.enumeration.walk import OutOfWork

cdef extern from "projection/draws.h" namespace "projection" nogil:
    cdef cppclass Question:
        Problem problem
        vector[u32] support
        Question(Problem&, Budget&) except +

    cdef cppclass Hits:
        i64 sure
        i64 open

    cdef struct Matrix:
        u8* cells
        i64 count
        i64 width
        const i32* column_of

    Hits draw(const Question&, const double* log_odds, i64 draws, i64 call_work, Random, Budget&) except +
    void extend(const Question&, Matrix, bint writes, i32* found, Budget&) except +

cdef extern from "projection/tilts.h" namespace "projection" nogil:
    cdef struct Level:
        double power
        int block
        int moves

    cdef cppclass Tilts:
        Tilts(const Question&, i64 count, Random, Budget&, const double* log_odds, const vector[u32]& tilted) except +
        double climb(const vector[Level]& ladder) except +
        vector[Level] plan(double renewal) except +

cdef enum:
    SHOWN = 2  # the role in preprocess/problem.h

cdef i64 UNLIMITED = 1 << 61


cdef class Oracle:
    """`support` and `log_odds` are by variable; the odds are of its weight when true to that when false.

    It never changes, so threads may share one. Each call starts a solver of its own, so its work repeats itself.
    Estimates are logarithms of the chance that an assignment drawn by the odds has a witness.
    """

    cdef unique_ptr[Question] question
    cdef object arguments
    cdef const double[::1] log_odds
    cdef readonly i64 work  # of the set-up

    def __init__(self, clauses, support, log_odds):
        cdef Problem problem
        cdef Budget budget
        if len(support) != len(log_odds):
            raise ValueError("the odds do not fit the formula")
        self.arguments, self.log_odds = (clauses, support, log_odds), log_odds
        load(&problem, clauses, support * np.uint8(SHOWN))
        budget.limit = UNLIMITED
        with nogil:
            self.question.reset(new Question(problem, budget))
        self.work = budget.work

    def __reduce__(self):
        return Oracle, self.arguments

    def draw(self, seed, i64 draws, i64 call_work, Stop stop not None):
        """The hits, the draws that `call_work` did not decide, and the work."""
        cdef Random random = random_from(seed)
        cdef Budget budget
        cdef Hits hits
        allow(&budget, UNLIMITED, stop)
        with nogil:
            hits = draw(self.question.get()[0], &self.log_odds[0], draws, call_work, random, budget)
        stop.check()
        return hits.sure, hits.open, budget.work

    def extend(self, u8[:, ::1] rows, const i32[::1] column_of, i32[::1] found, Stop stop not None, bint writes=False):
        """Adds 1 to `found` for each row that has a witness, which it `writes` into the row. Gives the work."""
        cdef Budget budget
        columns = np.asarray(column_of)
        is_inside = 0 <= columns.min() and columns.max() < rows.shape[1]
        if len(column_of) != len(self.log_odds) or len(found) != len(rows) or not is_inside:
            raise ValueError("the rows do not fit the formula")
        if not len(rows):
            return 0
        cdef Matrix table = Matrix(&rows[0, 0], rows.shape[0], rows.shape[1], &column_of[0])
        allow(&budget, UNLIMITED, stop)
        with nogil:
            extend(self.question.get()[0], table, writes, &found[0], budget)
        stop.check()
        return budget.work

    def plan_tilts(self, tilted, double renewal, seed, i64 particles, i64 most_work, Stop stop not None):
        """A ladder for `climb_tilts` and the work. `tilted` has codes of literals. On each level, moves renew the
        share `renewal` of the support. The ladder is empty where no tilt is needed, or none makes hits common."""
        cdef vector[u32] literals = self.checked(tilted, particles)
        cdef Random random = random_from(seed)
        cdef unique_ptr[Tilts] tilts
        cdef vector[Level] ladder
        cdef Budget budget
        allow(&budget, min(most_work, UNLIMITED), stop)
        with nogil:
            tilts.reset(new Tilts(self.question.get()[0], particles, random, budget, &self.log_odds[0], literals))
            ladder = tilts.get().plan(renewal)
        return ladder, work_within(&budget, stop)

    def climb_tilts(self, tilted, vector[Level] ladder, seed, i64 particles, i64 most_work, Stop stop not None):
        """The estimate and the work."""
        cdef vector[u32] literals = self.checked(tilted, particles)
        cdef Random random = random_from(seed)
        cdef unique_ptr[Tilts] tilts
        cdef Budget budget
        cdef double log_chance
        if ladder.empty() or ladder.back().power != 1:
            raise ValueError("the ladder does not end at the formula's own weights")
        allow(&budget, min(most_work, UNLIMITED), stop)
        with nogil:
            tilts.reset(new Tilts(self.question.get()[0], particles, random, budget, &self.log_odds[0], literals))
            log_chance = tilts.get().climb(ladder)
        return log_chance, work_within(&budget, stop)

    cdef object checked(self, tilted, i64 particles):
        if particles < 1 or not {code >> 1 for code in tilted} <= set(self.question.get().support):
            raise ValueError("only the support can be tilted, and by at least one particle")
        return tilted


cdef i64 work_within(Budget* budget, Stop stop) except -1:
    """A climb that was cut short has taken open questions for refusals, and is worth nothing."""
    stop.check()
    if budget.work >= budget.limit:
        raise OutOfWork
    return budget.work
