"""Exact counting. The headers beside this file do the work; search.h is the place to start."""

from libcpp cimport bool as cbool
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of
from satcount.kernels.common cimport i32, i64, u8, u32, u64
from satcount.kernels.ddnnf.builder cimport Builder, Node, array_of_nodes
from satcount.kernels.exact.packing cimport pack, unpacked
from satcount.kernels.limits cimport check_limit
from satcount.kernels.stop cimport Stop

from satcount.kernels.stop import Cancelled


cdef extern from "exact/search.h" namespace "exact" nogil:
    const u32 LARGEST_SMALL

    cdef cppclass Cache:
        Cache(i64 bytes, u64 seed) except +
        void allow(i64 bytes)
        void share()
        vector[u32] list(i64 least_work) except +
        void take(const u32* first, const u32* last) except +
        size_t slots()

    cdef struct Turn:
        u32 literal
        cbool is_second

    cdef cppclass Claims:
        void open() except +

    cdef cppclass AnySearch:
        void set_weight(u32 variable, u32 which, const u32* words, u32 size, bint sign) except +
        void restart_with(const vector[float]& priorities) except +
        void start_on(const vector[u32]& cube) except +
        bint advance(i64 work) except +
        i64 work()
        double log_work_left()
        double log_lower()
        bint result(vector[u32]& words) except +
        bint account(vector[Turn]& path, vector[u32]& words) except +
        vector[u32] trail

    AnySearch* new_search(const Cnf& cnf, int style, bint real, Cache& cache, Claims&, Builder*, u32) except +


cdef extern from "exact/decomposition.h" namespace "exact" nogil:
    cdef cppclass Decomposer:
        i64 work
        u32 width
        double log2_cost
        Decomposer(const Cnf& cnf, u64 seed, vector[double] log2_sizes, bint is_linear) except +
        bint is_ready()
        bint try_again() except +
        vector[u32] order() except +
        vector[float] priorities() except +


cdef i64 SLICE_WORK = 5_000_000  # between two looks at the stop


cdef class Problem:
    """Clauses, and by variable a role: 0 hidden, 1 defined by the shown ones, 2 shown."""

    def __init__(self, const u8[::1] roles, const i32[::1] literals, const i64[::1] starts):
        cdef const i32* first = &literals[0] if literals.shape[0] else NULL
        with nogil:
            self.cnf.reset(new Cnf(roles.shape[0] - 1, &roles[0], first, &starts[0], starts.shape[0] - 1))


cdef class Decomposition:
    """The narrowest tree decomposition found so far. `log2_sizes` is by variable, where these have many values."""

    cdef Problem problem  # the decomposer points into it
    cdef unique_ptr[Decomposer] decomposer

    def __init__(self, Problem problem not None, u64 seed, log2_sizes=(), bint is_linear=False):
        self.problem = problem
        self.decomposer.reset(new Decomposer(problem.cnf.get()[0], seed, log2_sizes, is_linear))

    def improve(self, i64 work, Stop stop not None):
        """Try at least one more order, and others until the work is spent. Before the first call there is none."""
        cdef Decomposer* decomposer = self.decomposer.get()
        cdef i64 limit = decomposer.work + work
        with nogil:
            while not stop.due() and decomposer.try_again() and (decomposer.work < limit or not decomposer.is_ready()):
                pass
        stop.check()

    def order(self):
        """The variables in the order of their elimination."""
        cdef vector[u32] order = self.decomposer.get().order()
        return array_of(order.data(), order.size() * sizeof(u32), "i4")

    def priorities(self):
        """By variable, for branching: highest in the central bag."""
        cdef vector[float] priorities = self.decomposer.get().priorities()
        return array_of(priorities.data(), priorities.size() * sizeof(float), "f4")

    @property
    def work(self):
        return self.decomposer.get().work

    @property
    def width(self):
        return self.decomposer.get().width

    @property
    def log2_cost(self):
        return self.decomposer.get().log2_cost


cdef class Memory:
    """What the searches on one problem share: the cache and, if they are `recording` and not counting, the circuit."""

    cdef unique_ptr[Cache] cache
    cdef Claims claims
    cdef unique_ptr[Builder] builder

    def __init__(self, Problem problem not None, i64 cache_bytes, u64 seed, bint recording=False):
        self.cache.reset(new Cache(cache_bytes, seed))
        if recording:
            self.builder.reset(new Builder(problem.cnf.get().variables))

    def allow(self, i64 cache_bytes):
        """The cache may now grow to this."""
        self.cache.get().allow(cache_bytes)

    def share(self):
        """Before searches run in several threads at once. Not for recording ones."""
        self.cache.get().share()
        self.claims.open()

    def dear_entries(self, i64 least_work):
        """The cached counts that took this much work, for `take`."""
        cdef vector[u32] words
        with nogil:
            words = self.cache.get().list(least_work)
        return array_of(words.data(), words.size() * sizeof(u32), "u4")

    def take(self, const u32[::1] entries not None):
        """From a memory with the same seed, for the same variables and weights."""
        if entries.shape[0]:
            with nogil:
                self.cache.get().take(&entries[0], &entries[0] + entries.shape[0])

    @property
    def slots(self):
        return self.cache.get().slots()

    def circuit(self, u32 root):
        """The nodes under the result of a search. Nothing more can be recorded."""
        cdef vector[Node] nodes
        with nogil:
            nodes = self.builder.get().finish(root)
        return array_of_nodes(nodes)

    @property
    def nodes(self):
        return self.builder.get().inner() if self.builder.get() else 0


cdef class Counter:
    """One resumable search in a style of branching.h. It counts in integers, which may be complex, or if `real` in
    pairs of a float and an exponent of 2. Components of up to `largest_small` variables may go to small.h.
    """

    cdef Problem problem  # the search points into these two
    cdef Memory memory
    cdef unique_ptr[AnySearch] search
    cdef bint real

    def __init__(
        self, Problem problem not None, Memory memory not None, int style, bint real=False,
        u32 largest_small=LARGEST_SMALL
    ):
        check_limit(largest_small, LARGEST_SMALL, "the size of a small component")
        self.problem, self.memory, self.real = problem, memory, real
        cdef Cache* cache = memory.cache.get()
        cdef Builder* builder = memory.builder.get()
        with nogil:
            self.search.reset(
                new_search(problem.cnf.get()[0], style, real, cache[0], memory.claims, builder, largest_small)
            )

    def set_weights(self, u32 variable, weights):
        """Of a shown variable when true, when false, and the two together. Only before the search starts."""
        cdef vector[u32] words
        cdef bint negative
        for which, weight in enumerate(weights):
            negative = pack(weight, self.real, words)
            self.search.get().set_weight(variable, which, words.data(), words.size(), negative)

    def follow(self, const float[::1] priorities not None):
        """Start again with a decomposition's priorities, and with all that was cached and learned."""
        cdef vector[float] copy
        if priorities.shape[0] != self.problem.cnf.get().variables + 1:
            raise ValueError("the priorities do not fit the formula")
        copy.assign(&priorities[0], &priorities[0] + priorities.shape[0])
        with nogil:
            self.search.get().restart_with(copy)

    def start_on(self, const u32[::1] cube not None):
        """Start again, to count the models that have these literals. They are given by their codes."""
        cdef vector[u32] literals
        if cube.shape[0]:
            literals.assign(&cube[0], &cube[0] + cube.shape[0])
        with nogil:
            self.search.get().start_on(literals)

    def advance(self, i64 work, Stop stop not None):
        """True once the cube, at first the whole formula, is counted."""
        cdef AnySearch* search = self.search.get()
        cdef i64 limit = search.work() + work
        cdef bint finished = False
        with nogil:
            while not finished and search.work() < limit and not stop.due():
                finished = search.advance(min(SLICE_WORK, limit - search.work()))
        if not finished and search.work() < limit:
            raise Cancelled
        return finished

    def lay_trail(self, vector[u32] literals):
        """Branches to take first, by their codes."""
        for literal in literals:
            if not 0 < literal // 2 <= self.problem.cnf.get().variables:
                raise ValueError("the trail does not fit the formula")
        self.search.get().trail = literals

    def account(self):
        """The count that it has left behind. And its path: each branch's code, and whether the other is counted."""
        cdef vector[Turn] path
        cdef vector[u32] words
        cdef bint negative = self.search.get().account(path, words)
        return unpacked(words, negative, self.real), [(turn.literal, turn.is_second) for turn in path]

    def result(self):
        cdef vector[u32] words
        cdef bint negative = self.search.get().result(words)
        return unpacked(words, negative, self.real)

    @property
    def work(self):
        return self.search.get().work()

    def log_work_left(self):
        return self.search.get().log_work_left()

    def log_lower(self):
        return self.search.get().log_lower()
