"""Bucket elimination. The headers beside this file do the work; plan.h is the place to start."""

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport INT32_MAX, UINT16_MAX
from libc.string cimport memcpy, memset
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of
from satcount.kernels.common cimport Rng, i32, i64, log_add, random_unit, seed_rng, u8, u16, u32
from satcount.kernels.enumeration.tree cimport Visitor, Tree
from satcount.kernels.limits cimport check_limit
from satcount.kernels.stop cimport Stop


cdef extern from "elimination/guide.h" namespace "elimination" nogil:
    cdef cppclass Rows:
        vector[u32] items, starts

    cdef cppclass CNetwork "elimination::Network":
        vector[u32] sizes, first_values
        vector[u8] hidden
        vector[double] log_weights, log_tables, log_failures
        vector[i64] table_starts
        Rows scopes, clauses
        void complete() except +

    cdef enum Keeping "elimination::Plan::Keeping":
        pass

    cdef cppclass CPlan "elimination::Plan":
        bint exact
        double work, guided_work, peak_entries
        CPlan(const CNetwork& network, vector[u32] order, double limit, Keeping keeping, double room) except +

    cdef cppclass Total:
        double mantissa, log_scale, log_error
        i64 doublings

    cdef cppclass AnyPass:
        double work
        Total result
        double parts[4]
        bint failed
        bint rehearses
        bint advance(double work) except +

    cdef cppclass CMiniBuckets "elimination::MiniBuckets"(AnyPass):
        vector[double] marginals
        CMiniBuckets(const CPlan& plan) except +
        void start_forward() except +
        void start_backward() except +

    cdef struct Level "elimination::Guide::Level":
        u32 values, slot
        double work

    cdef cppclass CGuide "elimination::Guide":
        vector[Level] levels
        u32 slots, most_values
        double path_work
        CGuide(const CMiniBuckets& bound, bint keeps_all) except +
        u32 depth()
        void read(u32 depth, const u16* node, double* logs)

    AnyPass* new_pass(const CPlan& plan, u32 modulus, bint in_logs) except +
    AnyPass* new_signed_pass(const CPlan& plan, const double* weights, int parts) except +


cdef double SLICE_WORK = 2e6  # between two looks at the stop
cdef double DRAW_WORK = 25  # for each level of a path, beside reading the tables


cdef extern from *:
    """
    template <class T> static void fill(std::vector<T>& items, const void* data, size_t bytes) {
        items.assign(static_cast<const T*>(data), static_cast<const T*>(data) + bytes / sizeof(T));
    }
    """
    void fill[T](vector[T]& items, const char* data, size_t size) except +


cdef bytes packed(array, str dtype):
    return array.astype(dtype, copy=False).tobytes()


cdef int fill_rows(Rows& rows, clauses) except -1:
    cdef bytes items = packed(clauses.literals, "u4"), starts = packed(clauses.starts, "u4")
    fill(rows.items, items, len(items))
    fill(rows.starts, starts, len(starts))
    return 0


cdef int fill_reals(vector[double]& reals, array) except -1:
    cdef bytes data = packed(array, "f8")
    fill(reals, data, len(data))
    return 0


cdef class Network:
    """The factors of a FactorGraph, without its constant. No clause is empty. `hidden` has a byte for each variable."""

    cdef CNetwork network

    def __init__(self, graph, hidden):
        check_limit(graph.sizes.max(initial=0), UINT16_MAX + 1, "the number of a variable's values")
        check_limit(graph.sizes.sum(dtype="i8"), INT32_MAX, "the number of all values")
        cdef bytes sizes = packed(graph.sizes, "u4"), flags = packed(hidden, "u1")
        cdef bytes starts = packed(graph.table_starts, "i8")
        fill(self.network.sizes, sizes, len(sizes))
        fill(self.network.hidden, flags, len(flags))
        fill(self.network.table_starts, starts, len(starts))
        fill_reals(self.network.log_weights, graph.log_weights)
        fill_reals(self.network.log_tables, graph.log_tables)
        fill_reals(self.network.log_failures, graph.log_failures)
        fill_rows(self.network.scopes, graph.scopes)
        fill_rows(self.network.clauses, graph.clauses)
        with nogil:
            self.network.complete()


cdef class Plan:
    """The steps along an order of all variables, with at most `limit` entries in a message. `keeping` is as in plan.h.

    With no limit and nothing kept, it is sliced to fit in `memory_bytes`. Its work is infinite where that is hopeless.
    """

    cdef Network network
    cdef unique_ptr[CPlan] plan
    cdef readonly bint exact
    cdef readonly double work, guided_work, peak_bytes

    def __init__(self, Network network not None, const i32[::1] order, double limit=INFINITY, int keeping=0,
                 double memory_bytes=INFINITY):
        cdef vector[u32] variables
        cdef i64 at
        if <size_t>order.shape[0] != network.network.sizes.size():
            raise ValueError("the order does not have every variable once")
        self.network = network
        with nogil:
            for at in range(order.shape[0]):
                variables.push_back(order[at])
            self.plan.reset(new CPlan(network.network, variables, limit, <Keeping>keeping, memory_bytes / 8))
        cdef CPlan* plan = self.plan.get()
        self.exact, self.work, self.guided_work = plan.exact, plan.work, plan.guided_work
        self.peak_bytes = 8 * plan.peak_entries if plan.work < INFINITY else INFINITY


cdef class Pass:
    """Follows an exact plan: in doubles, in logarithms, or modulo an odd number below 2^31."""

    cdef Plan plan
    cdef unique_ptr[AnyPass] current

    def __init__(self, Plan plan not None, u32 modulus=0, bint in_logs=False):
        if not plan.exact or plan.work == INFINITY:
            raise ValueError("the tables do not fit")
        if modulus and not modulus % 2:
            raise ValueError("the modulus is even")
        check_limit(modulus, INT32_MAX, "the modulus")
        self.plan = plan
        self.current.reset(new_pass(plan.plan.get()[0], modulus, in_logs))

    def advance(self, double work, Stop stop not None):
        """True once the pass has ended."""
        cdef AnyPass* current = self.current.get()
        cdef double limit = current.work + work
        cdef bint ended = False
        with nogil:
            while not ended and current.work < limit and not stop.due():
                ended = current.advance(min(SLICE_WORK, limit - current.work))
        if not ended:
            stop.check()
        return ended

    @property
    def work(self):
        return self.current.get().work

    def rehearse(self, Stop stop not None):
        """In place of the pass: its work, which chains can make far less than the plan's."""
        self.current.get().rehearses = True
        while not self.advance(SLICE_WORK, stop):
            pass
        return self.plan.work if self.current.get().failed else self.work

    def result(self):
        """As in steps.h: the mantissa, doublings, log_scale and log_error. None if doubles had too little range."""
        cdef Total* total = &self.current.get().result
        if self.current.get().failed:
            return None
        return total.mantissa, total.doublings, total.log_scale, total.log_error


cdef class SignedPass(Pass):
    """For a network of clauses with no weights of its own. `weights` has four numbers for each value, as in signed.h.

    An entry of a table is `parts` doubles: 1, 2 for twice the precision, or 4 for a complex number of that precision.
    """

    cdef const double[::1] weights

    def __init__(self, Plan plan not None, const double[::1] weights, int parts):
        if not plan.exact or plan.work == INFINITY:
            raise ValueError("the tables do not fit")
        if <size_t>weights.shape[0] != 4 * plan.network.network.log_weights.size() or parts not in (1, 2, 4):
            raise ValueError("the weights do not fit the network")
        self.plan, self.weights = plan, weights
        self.current.reset(new_signed_pass(plan.plan.get()[0], &weights[0] if weights.shape[0] else NULL, parts))

    def signed_result(self):
        """The sum's four parts, its doublings, and its error as a share of the moduli's sum. None if out of range."""
        cdef AnyPass* current = self.current.get()
        return None if current.failed else (current.parts, current.result.doublings, current.result.log_error)


cdef class MiniBuckets(Pass):
    """Follows any plan that keeps messages. Its first pass forward is queued from the start."""

    cdef CMiniBuckets* bound

    def __init__(self, Plan plan not None):
        if plan.work == INFINITY:
            raise ValueError("the tables do not fit")
        self.plan, self.bound = plan, new CMiniBuckets(plan.plan.get()[0])
        self.current.reset(self.bound)

    def start_forward(self):
        self.bound.start_forward()

    def start_backward(self):
        self.bound.start_backward()

    def marginals(self):
        return array_of(self.bound.marginals.data(), self.bound.marginals.size() * sizeof(double), "f8")


cdef class Guide:
    """Reads tables that will not change again. Its root weighs exp(`log_root`), which is their bound.

    With `keeps_all` the plan has kept everything, and a node holds every variable's value.
    """

    cdef MiniBuckets tables
    cdef unique_ptr[CGuide] guide
    cdef double log_root
    cdef bint keeps_all
    cdef readonly double path_work
    cdef readonly int most_values

    def __init__(self, MiniBuckets tables not None, double log_root, bint keeps_all=False):
        self.tables, self.log_root, self.keeps_all = tables, log_root, keeps_all
        self.guide.reset(new CGuide(tables.bound[0], keeps_all))
        self.path_work = self.guide.get().path_work + DRAW_WORK * (self.guide.get().depth() + 1)
        self.most_values = self.guide.get().most_values

    def draw(self, seed, i64 paths, Stop stop not None):
        """Walks of width 1, each an unbiased estimate. The logarithms of their sum and of the sum of their squares."""
        cdef CGuide* guide = self.guide.get()
        cdef vector[u16] node = vector[u16](guide.slots + 1)
        cdef vector[double] ratios = vector[double](guide.most_values)
        cdef double log_sum = -INFINITY, log_squares = -INFINITY, log_weight
        cdef Rng rng
        seed_rng(&rng, seed)
        with nogil:
            while paths > 0 and not stop.due():
                log_weight = self.log_root + draw_path(guide, node.data(), ratios.data(), &rng)
                log_sum, log_squares = log_add(log_sum, log_weight), log_add(log_squares, 2 * log_weight)
                paths -= 1
        if paths > 0:
            stop.check()
        return log_sum, log_squares

    def rows(self, seed, i64 count, Stop stop not None):
        """The ends of such walks, as rows of values by variable. They follow the law of tables that are exact."""
        cdef CGuide* guide = self.guide.get()
        cdef vector[u16] values = vector[u16](count * guide.slots + 1)
        cdef vector[double] ratios = vector[double](guide.most_values)
        cdef i64 row
        cdef Rng rng
        if not self.keeps_all:
            raise ValueError("the guide does not keep all values")
        seed_rng(&rng, seed)
        with nogil:
            for row in range(count):
                if stop.due():
                    break
                draw_path(guide, &values[row * guide.slots], ratios.data(), &rng)
        stop.check()
        return array_of(values.data(), count * guide.slots * sizeof(u16), "u2").reshape(count, guide.slots)


cdef double draw_path(CGuide* guide, u16* node, double* ratios, Rng* rng) noexcept nogil:
    """Takes each move in proportion to its ratio. Gives the logarithm of the product of the ratios' sums."""
    cdef double log_weight = 0, weight = 1, top, total, position
    cdef u32 depth, value, values
    for depth in range(guide.depth()):
        values, top, total = guide.levels[depth].values, -INFINITY, 0
        guide.read(depth, node, ratios)
        for value in range(values):
            top = max(top, ratios[value])
        if top == -INFINITY:
            return top
        for value in range(values):
            total += 1 if ratios[value] == top else exp(ratios[value] - top)
            ratios[value] = total
        position, value = random_unit(rng) * total, 0
        while ratios[value] <= position and ratios[value] < total:
            value += 1
        node[guide.levels[depth].slot] = value
        log_weight, weight = log_weight + top, weight * total
        if weight > 1e200:
            log_weight, weight = log_weight + log(weight), 1
    return log_weight + log(weight)


cdef class BucketTree(Tree):
    """A node is its depth and its slots. A move's weight is its ratio, so the guess is in the weights already."""

    cdef Guide source
    cdef CGuide* guide
    cdef vector[double] logs, leaf_logs
    cdef vector[u16] leaf_values

    def __init__(self, Guide guide not None):
        self.source, self.guide = guide, guide.guide.get()
        self.state_bytes = sizeof(u32) + sizeof(u16) * self.guide.slots
        self.logs.resize(self.guide.most_values)

    cdef int begin(self, Visitor visitor) except -1:
        self.leaf_logs.clear()
        self.leaf_values.clear()
        return 0

    def leaves(self):
        """Of the last walk, if the guide keeps all: each leaf's log weight, and its row of values by variable."""
        logs = array_of(self.leaf_logs.data(), self.leaf_logs.size() * sizeof(double), "f8")
        values = array_of(self.leaf_values.data(), self.leaf_values.size() * sizeof(u16), "u2")
        return logs, values.reshape(len(logs), self.guide.slots)

    cdef i64 visit(self, const void* parent, i64 label, void* node, Visitor visitor) except -1 nogil:
        cdef u32* depth = <u32*>node
        cdef u16* slots = <u16*>(depth + 1)
        cdef double log_root = 0
        cdef u32 value
        if parent == NULL:
            memset(node, 0, self.state_bytes)
            log_root = self.source.log_root
        else:
            memcpy(node, parent, self.state_bytes)
            slots[self.guide.levels[depth[0]].slot] = label
            depth[0] += 1
        if depth[0] == self.guide.depth():
            visitor.collect_log(log_root)
            if self.source.keeps_all:
                self.leaf_logs.push_back(visitor.log_weight + log_root)
                self.leaf_values.insert(self.leaf_values.end(), slots, slots + self.guide.slots)
            return 0
        self.guide.read(depth[0], slots, self.logs.data())
        for value in range(self.guide.levels[depth[0]].values):
            visitor.offer(value, log_root + self.logs[value], 0)
        visitor.work += <i64>(0.6 * self.guide.levels[depth[0]].work) + self.state_bytes // 32
        return self.state_bytes
