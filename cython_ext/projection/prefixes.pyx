"""Stochastic enumeration with moves, over the prefixes of a formula. See prefixes.h."""

import numpy as np

from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, u8, u32
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.simulation.coins cimport Random, random_from
from satcount.kernels.stop cimport Stop

cdef extern from "projection/prefixes.h" namespace "projection" nogil:
    const int SHEET_LANES "projection::LANES"

    cdef cppclass CPrefixes "projection::Prefixes":
        u32 variables
        CPrefixes(u32, const i32* place, const double* odds, const i32* literals, const i64* starts, i64) except +

    cdef struct Course:
        vector[double] chances
        vector[u8] ends_stage
        vector[double] shares

    cdef cppclass PrefixParticles:
        PrefixParticles(const CPrefixes&, i64 sheets, int sweeps, Random, Budget&) except +
        double estimate(const Course&) except +
        bint improve(Course&) except +

LANES = SHEET_LANES  # the particles of one sheet
MOST_LOG_ODDS = 100  # so that no weight underflows within a stage


cdef class Prefixes:
    """`log_odds` is by place in the `order`. It never changes, so threads may share one."""

    cdef unique_ptr[CPrefixes] prefixes
    cdef object arguments

    def __init__(self, clauses, order, log_odds):
        count = len(order)
        if not np.array_equal(np.sort(order), np.arange(1, count + 1)) or np.abs(clauses.literals).max() > count:
            raise ValueError("the order does not have every variable once")
        if len(log_odds) != count or not np.abs(log_odds).max() <= MOST_LOG_ODDS or not clauses.lengths.all():
            raise ValueError("a clause is empty, or the odds do not fit")
        self.arguments = clauses, order, log_odds
        cdef const i32[::1] place = np.argsort(np.r_[0, order]).astype(np.int32) - 1, literals = clauses.literals
        cdef const i64[::1] starts = clauses.starts
        cdef const double[::1] odds = log_odds
        cdef u32 size = count
        with nogil:
            self.prefixes.reset(new CPrefixes(size, &place[0], &odds[0], &literals[0], &starts[0], len(starts) - 1))

    def __reduce__(self):
        return Prefixes, self.arguments

    def run(self, Course course, seed, i64 sheets, int sweeps, Stop stop not None, bint is_pilot=False):
        """The log of the estimate; for a pilot a better course, or None if it died. And the work."""
        cdef CPrefixes* prefixes = self.prefixes.get()
        cdef unique_ptr[PrefixParticles] particles
        cdef Random random = random_from(seed)
        cdef Budget budget
        cdef double log_count = 0
        cdef bint arrived = False
        if sheets < 1 or not course.chances.size() == course.ends_stage.size() == prefixes.variables:
            raise ValueError("the course does not fit the formula")
        allow(&budget, 1 << 61, stop)
        with nogil:
            particles.reset(new PrefixParticles(prefixes[0], sheets, sweeps, random, budget))
            if is_pilot:
                arrived = particles.get().improve(course)
            else:
                log_count = particles.get().estimate(course)
        stop.check()
        return (log_count if not is_pilot else <object>course if arrived else None), budget.work
