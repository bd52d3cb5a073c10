"""The search of forward_checking.h."""

from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from satcount.kernels.common cimport i64, u32, u64
from satcount.kernels.exact.counter cimport Cnf, Problem
from satcount.kernels.exact.packing cimport pack, unpacked
from satcount.kernels.limits cimport check_limit
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.stop cimport Stop

cdef extern from "exact/forward_checking.h" namespace "exact" nogil:
    const int CLANES "sat::LANES"

    cdef cppclass Real:
        void pack(u32* words)
        void unpack(const u32* words, u32 size, bint sign)

    cdef cppclass CForwardChecking "exact::ForwardChecking":
        Budget budget
        bint failed
        u64 models, branchings
        double done
        vector[double] shares
        Real total
        CForwardChecking(const Cnf&, u64 seed, i64 memory_bytes) except +
        void set_weight(u32 literal, Real weight) except +
        bint advance() except +
        vector[u32] literals_of(size_t node) except +
        void add_node(const vector[u32]& literals, double share) except +

LANES = CLANES
MOST_VARIABLES = 2048  # the closures take quadratic memory


cdef Real real_of(number) except *:
    cdef vector[u32] words
    cdef Real real
    pack(number, True, words)
    real.unpack(words.data(), words.size(), False)
    return real


cdef class ForwardChecking:
    cdef unique_ptr[CForwardChecking] search
    cdef u32 variables

    def __init__(self, Problem problem not None, u64 seed, i64 memory_bytes):
        cdef Cnf* cnf = problem.cnf.get()
        check_limit(cnf.variables, MOST_VARIABLES, "the number of variables")
        self.variables = cnf.variables
        with nogil:
            self.search.reset(new CForwardChecking(cnf[0], seed, memory_bytes))

    def set_weights(self, u32 variable, weights):
        """Of a shown variable, when true and when false. Each is a float and an exponent of 2."""
        if not 0 < variable <= self.variables:
            raise ValueError("there is no such variable")
        for side in range(2):
            self.search.get().set_weight(2 * variable + side, real_of(weights[side]))

    def advance(self, i64 work, Stop stop not None):
        """True once it has ended or failed."""
        cdef CForwardChecking* search = self.search.get()
        cdef bint has_ended
        allow(&search.budget, work, stop)
        with nogil:
            has_ended = search.advance()
        stop.check()
        return has_ended

    def state(self):
        """Plain data for `resume`. It lacks the projections that were met, so no variable may be hidden."""
        cdef CForwardChecking* search = self.search.get()
        nodes = [(search.literals_of(node), search.shares[node]) for node in range(search.shares.size())]
        return nodes, search.models, self.total(), search.branchings, search.done

    def resume(self, nodes, u64 models, total, u64 branchings, double done):
        cdef CForwardChecking* search = self.search.get()
        search.shares.clear()
        for depth, (literals, share) in enumerate(nodes):
            # Each branch on the way to a node has set a variable, which bounds the stack.
            check_limit(depth, len({literal // 2 for literal in literals} - {0}), "the depth of a node")
            check_limit(max(literals) // 2, self.variables, "a node's variable")
            search.add_node(literals, share)
        search.models, search.total, search.branchings, search.done = models, real_of(total), branchings, done

    def total(self):
        """The weight of the models so far."""
        cdef vector[u32] words = vector[u32](4)
        self.search.get().total.pack(words.data())
        return unpacked(words, False, True)

    @property
    def models(self):
        return self.search.get().models

    @property
    def failed(self):
        return self.search.get().failed

    @property
    def work(self):
        return self.search.get().budget.work

    @property
    def progress(self):
        return self.search.get().done
