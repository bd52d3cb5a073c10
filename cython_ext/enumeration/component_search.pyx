"""Stochastic enumeration over components; component_search.h does the work."""

from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, u8, u32, u64
from satcount.kernels.limits cimport check_limit
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.stop cimport Stop

from satcount.kernels.enumeration.walk import OutOfWork

cdef extern from "enumeration/component_search.h" namespace "enumeration" nogil:
    const u32 LARGEST_SMALL "exact::LARGEST_SMALL"

    cdef cppclass Setting:
        vector[double] log_weights
        vector[float] priorities
        bint believes
        u32 largest_small
        Setting(u32 variables, const u8* roles, const i32* literals, const i64* starts, i64 rows) except +

    cdef cppclass ComponentSearch:
        bint complete
        ComponentSearch(const Setting&, i64 bytes, u64 seed, Budget&) except +
        double estimate(double walks) except +


cdef class ComponentSampler:
    """`roles` are the exact counter's, and `priorities` a decomposition's. `log_weights` is by literal code."""

    cdef unique_ptr[Setting] setting

    def __init__(self, clauses, const u8[::1] roles, log_weights, priorities, bint believes, u32 largest_small=100):
        cdef const i32[::1] literals = clauses.literals
        cdef const i64[::1] starts = clauses.starts
        cdef const i32* first = &literals[0] if literals.shape[0] else NULL
        check_limit(largest_small, LARGEST_SMALL, "the size of a small component")
        with nogil:
            self.setting.reset(new Setting(roles.shape[0] - 1, &roles[0], first, &starts[0], starts.shape[0] - 1))
        cdef Setting* setting = self.setting.get()
        setting.log_weights, setting.priorities = log_weights.tolist(), priorities.tolist()
        setting.believes, setting.largest_small = believes, largest_small

    def estimate(self, seed, double budget, i64 memory_bytes, i64 work_limit, Stop stop not None):
        """(log of the total, complete, work). Each call starts from nothing, so that none depends on another."""
        cdef unique_ptr[ComponentSearch] search
        cdef Budget allowed
        cdef u64 word = seed.generate_state(1, "u8").item()
        cdef double log_total
        allow(&allowed, work_limit, stop)
        with nogil:
            search.reset(new ComponentSearch(self.setting.get()[0], memory_bytes, word, allowed))
            log_total = search.get().estimate(budget)
        stop.check()
        if allowed.work >= work_limit:
            raise OutOfWork
        return log_total, search.get().complete, allowed.work
