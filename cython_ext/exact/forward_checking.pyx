"""The search of forward_checking.h."""

from libcpp.memory cimport shared_ptr, unique_ptr
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from satcount.kernels.common cimport i64, u32, u64
from satcount.kernels.exact.counter cimport Cnf, Problem
from satcount.kernels.exact.packing cimport pack, unpacked
from satcount.kernels.limits cimport check_limit
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.stop cimport Stop

ctypedef vector[pair[vector[u32], double]] Waiting

cdef extern from "exact/forward_checking.h" namespace "exact" nogil:
    const int CLANES "sat::LANES"

    cdef cppclass Real:
        void pack(u32* words)
        void unpack(const u32* words, u32 size, bint sign)

    cdef cppclass Findings:
        u64 models, branchings
        Real total
        double done

    cdef cppclass Backlog:
        bint failed
        Backlog(u64 seed, i64 memory_bytes) except +
        bint is_empty()
        Findings found()

    cdef cppclass CForwardChecking "exact::ForwardChecking":
        Budget budget
        CForwardChecking(const Cnf&, Backlog&) except +
        void set_weight(u32 literal, Real weight) except +
        void start(const Cnf&) except +
        void resume(const Waiting&, const Findings&) except +
        Findings state(Waiting&) except +
        void advance() except +

LANES = CLANES
MOST_VARIABLES = 2048  # the closures take quadratic memory


cdef Real real_of(number) except *:
    cdef vector[u32] words
    cdef Real real
    pack(number, True, words)
    real.unpack(words.data(), words.size(), False)
    return real


cdef tuple plain(Findings findings):
    cdef vector[u32] words = vector[u32](4)
    findings.total.pack(words.data())
    return findings.models, unpacked(words, False, True), findings.branchings, findings.done


cdef class ForwardChecking:
    """For one thread. With `first`, it joins that search of the same problem, and needs the same weights."""

    cdef shared_ptr[Backlog] backlog
    cdef unique_ptr[CForwardChecking] search
    cdef u32 variables

    def __init__(self, Problem problem not None, u64 seed, i64 memory_bytes, ForwardChecking first=None):
        cdef Cnf* cnf = problem.cnf.get()
        check_limit(cnf.variables, MOST_VARIABLES, "the number of variables")
        self.variables = cnf.variables
        if first is None:
            self.backlog.reset(new Backlog(seed, memory_bytes))
        else:
            self.backlog = first.backlog
        with nogil:
            self.search.reset(new CForwardChecking(cnf[0], self.backlog.get()[0]))
        if first is None:
            self.search.get().start(cnf[0])

    def set_weights(self, u32 variable, weights):
        """Of a shown variable, when true and when false. Each is a float and an exponent of 2."""
        if not 0 < variable <= self.variables:
            raise ValueError("there is no such variable")
        for side in range(2):
            self.search.get().set_weight(2 * variable + side, real_of(weights[side]))

    def advance(self, i64 work, Stop stop not None):
        """True once the search has ended, or has `failed` for lack of memory."""
        cdef CForwardChecking* search = self.search.get()
        allow(&search.budget, work, stop)
        with nogil:
            search.advance()
        stop.check()
        return self.backlog.get().is_empty() or self.failed

    def findings(self):
        """Of all threads: the models, their weight, the branchings, and the share of the tree that is done."""
        return plain(self.backlog.get().found())

    def state(self):
        """Plain data for `resume`. It lacks the projections that were met, so no variable may be hidden."""
        cdef Waiting nodes
        findings = plain(self.search.get().state(nodes))
        return nodes, *findings

    def resume(self, nodes, u64 models, total, u64 branchings, double done):
        cdef Findings findings
        for literals, _ in nodes:
            check_limit(max(literals) // 2, self.variables, "a node's variable")
        findings.models, findings.total, findings.branchings, findings.done = models, real_of(total), branchings, done
        self.search.get().resume(nodes, findings)

    @property
    def failed(self):
        return self.backlog.get().failed

    @property
    def work(self):
        return self.search.get().budget.work
