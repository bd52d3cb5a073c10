"""Questions to a circuit. builder.h says what one is. Arrays by literal go by code: 2v for v, and 2v + 1 for -v."""

import numpy as np

from libcpp cimport bool as cbool
from libcpp.memory cimport unique_ptr
from libcpp.string cimport string
from libcpp.vector cimport vector

from satcount.kernels.common cimport encode, i32, i64, u8, u32
from satcount.kernels.ddnnf.builder cimport Node, View, array_of_nodes
from satcount.kernels.exact.packing cimport pack, unpacked
from satcount.kernels.limits cimport check_limit
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.simulation.coins cimport Random, random_from
from satcount.kernels.stop cimport Stop

cdef extern from "ddnnf/evaluator.h" namespace "ddnnf" nogil:
    vector[Node] lifted(const View&, const i32* image, u32 variables) except +
    bint find_heaviest(const View&, const double* log_weights, u8* model) except +

    cdef cppclass CWeighed "ddnnf::Weighed":
        CWeighed(const View&, const double* log_weights) except +
        double log_total()
        double log_ratio(u32 node, u32 divisor)
        void write_log_shares(double* log_shares) except +
        void draw(Random&, u8* model, vector[u32]& waiting) except +

    cdef cppclass CEvaluator "ddnnf::Evaluator":
        CEvaluator(const View& circuit, const View& all, const u8* covered, const i32* probes) except +
        void evaluate(const double* weights, int rows, double* logs, double* gradients) except +

    const int WIDTH "ddnnf::Evaluator::WIDTH"

cdef extern from "ddnnf/counts.h" namespace "ddnnf" nogil:
    cdef cppclass AnyCounts:
        void set_weight(u32 literal, const u32* words, u32 size, bint sign) except +
        bint count(const vector[u32]& assumed, Budget&, vector[u32]& words, cbool& sign) except +

    AnyCounts* new_counts(const View&, bint real, i64 most_bytes, u32 limbs) except +

cdef extern from "ddnnf/nnf_text.h" namespace "ddnnf" nogil:
    cdef cppclass NnfReader:
        i64 variables, line
        vector[Node] nodes
        string refusal
        void read(const char* text, size_t size, bint has_header, i64 most_variables, i64 most_nodes) except +

    cdef cppclass NnfWriter:
        NnfWriter(const View&) except +
        string next_piece() except +

LANES = WIDTH


class NnfError(ValueError):
    """Its arguments are the cause and the line."""


def read_nnf(bytes text not None, bint has_header, i64 most_variables, i64 most_nodes):
    """In c2d's format, which has a header, or d4's. The circuit is smooth over all variables up to the last."""
    cdef NnfReader reader
    cdef const char* first = text
    cdef size_t size = len(text)
    check_limit(2 * most_variables + 4 * most_nodes, 2**31, "the number of a circuit's nodes")
    with nogil:
        reader.read(first, size, has_header, most_variables, most_nodes)
    if reader.refusal.size():
        raise NnfError(reader.refusal.decode("ascii"), reader.line)
    return Circuit(array_of_nodes(reader.nodes), reader.variables)


cdef class Circuit:
    """`nodes` has a row for each inner node, as in builder.h. It never changes."""

    cdef View view
    cdef readonly object nodes
    cdef readonly i64 variables

    def __init__(self, nodes, i64 variables):
        cdef const u32[:, ::1] rows = nodes
        cdef bint is_ordered
        check_limit(2 * variables + 2 + len(nodes), 2**31, "the number of a circuit's nodes")
        if variables < 0 or rows.shape[1] != 2 or not len(nodes):
            raise ValueError("these are not the nodes of a circuit")
        self.nodes, self.variables = nodes, variables
        self.view.nodes, self.view.inner, self.view.variables = <const Node*>&rows[0, 0], len(nodes), variables
        with nogil:
            is_ordered = self.view.is_ordered()
        if not is_ordered:
            raise ValueError("a node does not come after its children")

    def __reduce__(self):
        return Circuit, (self.nodes, self.variables)

    def __len__(self):
        return self.view.inner

    def lifted(self, const i32[::1] image):
        """The circuit over the members of its variables' classes. `image` is by member, as in builder.h."""
        cdef vector[Node] nodes
        with nogil:
            nodes = lifted(self.view, &image[0], image.shape[0] - 1)
        return Circuit(array_of_nodes(nodes), image.shape[0] - 1)

    def write_nnf(self, write):
        """Hands the text in c2d's format to `write`, in pieces."""
        cdef unique_ptr[NnfWriter] writer
        writer.reset(new NnfWriter(self.view))
        while piece := <bytes>writer.get().next_piece():
            write(piece)

    def heaviest(self, const double[::1] log_weights):
        """The values of a heaviest model, with variable v at v - 1. None if all have a logarithm of minus infinity."""
        self.check_fit(log_weights)
        cdef u8[::1] model = np.zeros(self.variables + 1, np.uint8)
        cdef bint found
        with nogil:
            found = find_heaviest(self.view, &log_weights[0], &model[0])
        return np.asarray(model)[:self.variables].view(bool) if found else None

    cdef int check_nodes(self, numbers, int least) except -1:
        if not least <= numbers.min() <= numbers.max() < self.view.leaves() + self.view.inner:
            raise ValueError("the circuit has no such node")
        return 0

    cdef int check_fit(self, const double[::1] log_weights) except -1:
        if log_weights.shape[0] != self.view.leaves():
            raise ValueError("the weights do not fit the circuit")
        return 0


cdef class Weighed:
    """A circuit under weights that are not negative, in floating point. Threads may share one."""

    cdef Circuit circuit
    cdef unique_ptr[CWeighed] values
    cdef readonly double log_total

    def __init__(self, Circuit circuit not None, const double[::1] log_weights):
        circuit.check_fit(log_weights)
        self.circuit = circuit
        with nogil:
            self.values.reset(new CWeighed(circuit.view, &log_weights[0]))
        self.log_total = self.values.get().log_total()

    def log_shares(self):
        """By literal: of the weight, in the models that have it. Minus infinity means just 0. The total is not 0."""
        cdef double[::1] logs = np.zeros(self.circuit.view.leaves())
        with nogil:
            self.values.get().write_log_shares(&logs[0])
        return np.asarray(logs)

    def log_ratios(self, const i32[::1] nodes, i32 divisor):
        """Of the weights of these nodes to that of another."""
        self.circuit.check_nodes(np.append(nodes, np.int32(divisor)), 0)
        return np.array([self.values.get().log_ratio(nodes[at], divisor) for at in range(nodes.shape[0])], float)

    def draw(self, i64 count, seed, Stop stop not None):
        """Independent models in rows, with variable v in column v - 1. The total is not 0."""
        cdef Random random = random_from(seed)
        cdef vector[u32] waiting
        cdef i64 row
        drawn = np.zeros((count, self.circuit.variables), bool)
        if not drawn.size:
            return drawn
        cdef u8[:, ::1] models = drawn.view(np.uint8)
        with nogil:
            for row in range(count):
                if row % 16 == 0 and stop.due():
                    break
                self.values.get().draw(random, &models[row, 0], waiting)
        stop.check()
        return drawn


cdef class Counts:
    """Counts as exact search does: in integers, which may be complex, or if `real` in a float and an exponent of 2.

    With `limbs`, integers keep only so many leading limbs of 32 bits, as in exact/floating.h.
    It raises MemoryError if the numbers of all nodes take more than `most_bytes`.
    """

    cdef Circuit circuit
    cdef unique_ptr[AnyCounts] counts
    cdef bint real, is_cut

    def __init__(self, Circuit circuit not None, bint real, i64 most_bytes, u32 limbs=0):
        if real and limbs:
            raise ValueError("only integers have limbs")
        self.circuit, self.real, self.is_cut = circuit, real, limbs > 0
        self.counts.reset(new_counts(circuit.view, real, most_bytes, limbs))

    def set_weights(self, i32 variable, weights):
        """When true, and when false. Only before the first count."""
        cdef vector[u32] words
        cdef bint negative
        for sign, literal in enumerate(self.codes([variable, -variable])):
            negative = pack(weights[sign], self.real, words)
            if self.is_cut:
                words.push_back(0)
            self.counts.get().set_weight(literal, words.data(), words.size(), negative)

    def count(self, assumptions, Stop stop not None):
        """Of the models that have these literals."""
        cdef vector[u32] assumed = self.codes(assumptions), words
        cdef cbool negative = False
        cdef bint has_ended
        cdef Budget budget
        allow(&budget, 0, stop)
        with nogil:
            has_ended = self.counts.get().count(assumed, budget, words, negative)
        if not has_ended:
            stop.check()
        if not self.is_cut:
            return unpacked(words, negative, self.real)
        cdef u32 limbs = words.back()
        words.pop_back()
        return unpacked(words, negative, False) * (1 << 32 * int(limbs))

    cdef list codes(self, literals):
        if not all([0 < abs(literal) <= self.circuit.variables for literal in literals]):
            raise ValueError("a literal is not of the circuit's variables")
        return [encode(literal) for literal in literals]


cdef class Evaluator:
    """Keeps its scratch between calls, so each thread needs its own. The arguments are as in evaluator.h."""

    cdef Circuit circuit, all_nodes
    cdef unique_ptr[CEvaluator] evaluator

    def __init__(self, Circuit circuit not None, Circuit all_nodes not None, const u8[::1] covered,
                 const i32[::1] probes):
        is_part = circuit.variables == all_nodes.variables and len(circuit) <= len(all_nodes)
        if not (is_part and len(covered) == len(probes) == circuit.variables + 1):
            raise ValueError("the probes do not fit the circuit")
        all_nodes.check_nodes(np.asarray(probes), -1)
        self.circuit, self.all_nodes = circuit, all_nodes
        self.evaluator.reset(new CEvaluator(circuit.view, all_nodes.view, &covered[0], &probes[0]))

    def evaluate(self, const double[:, ::1] weights, double[::1] logs, double[:, ::1] gradients, int lanes, Stop stop):
        """Fills in a logarithm and a row of derivatives for each row of weights, which are as in evaluator.h."""
        cdef i64 rows = weights.shape[0], width = 2 * self.circuit.variables, row = 0
        cdef double nothing = 0
        if not (logs.shape[0] == gradients.shape[0] == rows and weights.shape[1] == gradients.shape[1] == width):
            raise ValueError("the arrays do not fit the circuit")
        lanes = max(1, min(lanes, WIDTH))
        with nogil:
            while row < rows and not stop.due():
                self.evaluator.get().evaluate(
                    &weights[row, 0] if width else &nothing, min(lanes, rows - row), &logs[row],
                    &gradients[row, 0] if width else &nothing,
                )
                row += lanes
        if row < rows:
            stop.check()
