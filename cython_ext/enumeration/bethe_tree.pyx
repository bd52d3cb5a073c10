"""The search tree under the Bethe guide. A node holds its open factors, so it costs only what is left."""

from libc.math cimport M_LN2, exp, log
from libc.string cimport memcpy
from libcpp.vector cimport vector

from satcount.kernels.enumeration.beliefs cimport (
    Product,
    clamp,
    multiply,
    rows_with,
    update_clause,
    update_group,
    update_pair,
    update_table,
    update_triple,
)
from satcount.kernels.enumeration.clause_tree cimport ClauseTree, Factor
from satcount.kernels.enumeration.closing cimport Closer, Real, count_remainder
from satcount.kernels.enumeration.remainder cimport (
    AT_MOST_ONE,
    CLAUSE,
    EXACTLY_ONE,
    TABLE,
    Edge,
    Remainder,
    Sizes,
    first_edge,
    remainder_at,
    table_of,
)
from satcount.kernels.common cimport encode, i8, i32, i64, u64
from satcount.kernels.enumeration.tree cimport Visitor

cdef enum:
    ROOT_SWEEPS = 20
    ALWAYS_CLOSED = 10

cdef double SMALLEST_SHARE = 0.003  # beliefs can be far too sure, and a child kept that rarely would weigh too much


# It is followed by the assignment, the three lists of edges, and the variables that are in them.
cdef struct Node:
    Factor factor
    Sizes sizes


cdef class BetheTree(ClauseTree):
    """`factors` are (kind, literals, forbidden rows) and say the same as the formula's clauses.

    A node branches on the variable with most short clauses in both signs (2 is added to either count) or,
    with `by_group`, on the first true literal of the smallest exactly-one group or long clause. That keeps the nodes
    of a level about equally far along, where one variable's two values would not.

    The guide is Bethe's estimate after one warm sweep, to the power `trust`. The remaining power goes to a plain
    guess, which is also the hedge: 2^openness for each open variable.
    """

    cdef bint by_group
    cdef double trust, damping, openness
    cdef Closer closer
    cdef bint closes
    cdef Remainder whole, left
    cdef vector[Edge] whole_edges, left_edges
    cdef vector[i32] all_variables, open_variables
    cdef vector[double] priors      # by literal code: the weights, scaled to sum to 2 for each variable
    cdef vector[double] odds, cavities
    cdef vector[float] occurrences  # by literal code, with short clauses counting more
    cdef i64 edges, factors

    def __init__(self, formula, make_oracle, factors, bint by_group=False, double trust=1,
                 double damping=0.3, double openness=0.5, bint keeps_leaves=False):
        cdef vector[Edge] lists[3]
        cdef u64 forbidden
        cdef int kind, which, literal, code
        cdef size_t total = 0
        cdef double prior
        ClauseTree.__init__(self, formula, make_oracle, keeps_leaves)
        self.by_group = by_group
        self.trust, self.damping, self.openness = trust, damping, openness
        self.closes = not keeps_leaves
        self.closer.allow(self.variables)
        for kind, literals, forbidden in factors:
            which = len(literals) - 2 if kind == CLAUSE and 2 <= len(literals) <= 3 - by_group else 2
            if which == 2:
                lists[2].push_back(Edge(4 * len(literals) + kind, 0))
            if kind == TABLE:
                lists[2].push_back(Edge(0, 0))
                memcpy(&lists[2].back(), &forbidden, 8)
            for literal in literals:
                lists[which].push_back(Edge(encode(literal), 1))
        for which in range(3):
            self.whole_edges.insert(self.whole_edges.end(), lists[which].begin(), lists[which].end())
        total = self.whole_edges.size()
        self.all_variables = range(1, self.variables + 1)
        self.whole = remainder_at(
            self.whole_edges.data(), Sizes(self.variables, lists[0].size(), lists[1].size(), lists[2].size())
        )
        self.whole.variables = self.all_variables.data()

        self.left_edges.resize(3 * (total + 4))
        self.open_variables.resize(self.variables + 1)
        self.left = remainder_at(self.left_edges.data(), Sizes(0, total + 4, total + 4, 0))
        self.left.variables = self.open_variables.data()
        self.odds.resize(2 * self.variables + 2)
        self.occurrences.resize(2 * self.variables + 2)
        self.cavities.resize(2 * self.variables + 2)
        for code in range(2 * self.variables + 2):
            prior = 2 * exp(self.log_weights[code] - self.log_sums[code >> 1]) if self.weighted else 1
            self.priors.push_back(prior)
        self.state_bytes = sizeof(Node) + self.value_bytes + total * sizeof(Edge) + self.variables * sizeof(i32)

    def root_beliefs(self):
        """By variable, the belief that it is true in a model; None if propagation finds a conflict."""
        cdef vector[i8] values
        cdef Factor factor = Factor(0, 0)
        cdef i32 variable
        values.resize(self.value_bytes)
        if not self.enter(values.data(), True, 0, &factor):
            return None
        self.reduce(&self.whole, values.data(), &factor)
        self.believe(ROOT_SWEEPS)
        for variable in self.all_variables:
            if not self.occurs(variable):
                self.odds[2 * variable + 1] = self.prior_odds(2 * variable + 1)
        return [values[2 * variable] > 0 if values[2 * variable] else self.belief(2 * variable)
                for variable in range(self.variables + 1)]

    cdef i64 visit(self, const void* parent, i64 label, void* state, Visitor visitor) except -1 nogil:
        cdef Node* node = <Node*>state
        cdef i8* values = <i8*>(node + 1)
        cdef Remainder before = self.whole
        cdef i64 visits = self.propagator.visits, size = 0
        node.factor = Factor(0, 0)
        if parent != NULL:
            memcpy(node, parent, sizeof(Node) + self.value_bytes)
            before = remainder_at(<char*>parent + sizeof(Node) + self.value_bytes, node.sizes)
        if self.enter(values, parent == NULL, <i32>label, &node.factor) and self.deny_earlier(
            values, before.others, label, &node.factor
        ):
            self.reduce(&before, values, &node.factor)
            visitor.work += before.sizes.pairs + before.sizes.triples + 3 * before.sizes.others + 3 * self.edges
            if self.left.sizes.variables == 0:
                self.collect_leaf(values, node.factor, visitor)
            elif not self.closes or not self.close(node.factor, visitor):
                size = self.branch(node, values, ROOT_SWEEPS if parent == NULL else 1, visitor)
        visitor.work += 60 + self.value_bytes // 16 + 2 * (self.propagator.visits - visits)
        return size

    cdef bint deny_earlier(self, i8* values, const Edge* others, i64 label, Factor* factor) noexcept nogil:
        """A move makes a clause's literal its first true one. The label's high half says where the clause is."""
        if label >> 32 == 0:
            return True
        cdef const Edge* at = others + (label >> 32)
        cdef i32 position = self.propagator.assigned
        while at.code != <i32>label:
            if not self.propagator.assign(values, at.code ^ 1):
                return False
            at += 1
        self.weigh_trail(position, factor)
        return True

    cdef i64 branch(self, Node* node, i8* values, int sweeps, Visitor visitor) except -1 nogil:
        cdef Edge* group = self.smallest_group() if self.by_group else NULL
        cdef i32 variable = self.busiest_variable() if group == NULL else 0, size = 2, i
        cdef Edge[2] both
        cdef Edge* moves = both
        if group != NULL:
            moves, size = group + 1, group.code >> 2
        elif variable:
            both[0].code, both[1].code = 2 * variable, 2 * variable + 1
        else:
            if self.extends(values, visitor):
                self.collect_leaf(values, node.factor, visitor)
            return 0

        cdef double plain = self.openness * M_LN2 * self.shown_left() - log(<double>size), believed = 0, total = 0, gain
        cdef double log_known = node.factor.doublings * M_LN2 + node.factor.log_weight + self.log_scale_left()
        if self.trust:
            believed = self.believe(sweeps)
            visitor.work += sweeps * (4 * self.edges + 4 * self.left.sizes.others) + 8 * self.left.sizes.variables
        cdef i64 clause = moves - self.left.others if group != NULL and group.code & 3 == CLAUSE else 0
        cdef double* shares = self.cavities.data()
        cdef double none_yet = 1
        for i in range(size):
            shares[i] = none_yet * self.belief(moves[i].code)
            none_yet *= self.belief(moves[i].code ^ 1) if clause else 1
            total += shares[i]
        for i in range(size):
            gain = self.trust * (believed + log(shares[i] / total + SMALLEST_SHARE) - plain)
            visitor.log_hedge = -gain
            visitor.offer(clause << 32 | moves[i].code, 0, log_known + plain + gain)

        node.sizes = self.left.sizes
        cdef Remainder stored = remainder_at(values + self.value_bytes, node.sizes)
        memcpy(stored.pairs, self.left.pairs, node.sizes.pairs * sizeof(Edge))
        memcpy(stored.triples, self.left.triples, node.sizes.triples * sizeof(Edge))
        memcpy(stored.others, self.left.others, node.sizes.others * sizeof(Edge))
        memcpy(stored.variables, self.left.variables, node.sizes.variables * sizeof(i32))
        return <char*>(stored.variables + node.sizes.variables) - <char*>node

    cdef i32 shown_left(self) noexcept nogil:
        cdef i32 i, shown = self.left.sizes.variables
        for i in range(self.left.sizes.variables if self.projected else 0):
            shown -= not self.shown[self.left.variables[i]]
        return shown

    cdef double log_scale_left(self) noexcept nogil:
        """What the open variables' weights were divided by to give `priors`."""
        cdef double total = 0
        cdef i32 i
        for i in range(self.left.sizes.variables if self.weighted else 0):
            total += self.log_sums[self.left.variables[i]] - M_LN2
        return total

    cdef inline double belief(self, i32 code) noexcept nogil:
        return 1 / (1 + self.odds[code ^ 1])

    cdef inline double prior_odds(self, i32 code) noexcept nogil:
        return (self.priors[code] + 1e-100) / (self.priors[code ^ 1] + 1e-100)

    cdef inline bint occurs(self, i32 variable) noexcept nogil:
        return self.occurrences[2 * variable] + self.occurrences[2 * variable + 1] > 0

    cdef void reduce(self, const Remainder* before, const i8* values, Factor* factor) noexcept nogil:
        """Put into `left` what a propagated assignment leaves, weigh the variables set free, and work out the odds."""
        cdef double* odds = self.odds.data()
        cdef i32 i, variable, code, kept = 0
        for i in range(before.sizes.variables):
            for code in range(2 * before.variables[i], 2 * before.variables[i] + 2):
                odds[code], self.occurrences[code] = self.priors[code], 0
        self.reduce_short_clauses(before, values)
        self.factors = self.edges = 0
        self.reduce_others(before, values)
        self.gather(self.left.pairs, self.left.sizes.pairs, 4)
        self.gather(self.left.triples, self.left.sizes.triples, 1)
        self.factors += self.left.sizes.pairs // 2 + self.left.sizes.triples // 3
        for i in range(before.sizes.variables):
            variable = before.variables[i]
            if self.occurs(variable):
                self.left.variables[kept] = variable
                kept += 1
                odds[2 * variable] = clamp(odds[2 * variable] / odds[2 * variable + 1], 1e-100, 1e100)
                odds[2 * variable + 1] = 1 / odds[2 * variable]
            elif values[2 * variable] == 0:
                self.weigh_free(variable, factor)
        self.left.sizes.variables = kept

    cdef inline void gather(self, const Edge* edges, i32 count, float weight) noexcept nogil:
        cdef double* odds = self.odds.data()
        cdef float* occurrences = self.occurrences.data()
        cdef i32 i
        self.edges += count
        for i in range(count):
            odds[edges[i].code ^ 1] *= edges[i].message
            occurrences[edges[i].code] += weight

    cdef void reduce_short_clauses(self, const Remainder* before, const i8* values) noexcept nogil:
        """Without branches, since which clauses remain cannot be predicted."""
        cdef Edge* pairs = self.left.pairs
        cdef Edge* triples = self.left.triples
        cdef const Edge* at = before.pairs
        cdef const Edge* end = at + before.sizes.pairs
        cdef int a, b, c
        while at < end:
            pairs[0], pairs[1] = at[0], at[1]
            pairs += 2 * (values[at[0].code] | values[at[1].code] == 0)
            at += 2
        at = before.triples
        end = at + before.sizes.triples
        while at < end:
            a, b, c = values[at[0].code], values[at[1].code], values[at[2].code]
            triples[0], triples[1], triples[2] = at[0], at[1], at[2]
            triples += 3 * (a | b | c == 0)
            pairs[0], pairs[1] = at[a & 1], at[2 - (c & 1)]
            pairs += 2 * ((a & 3) + (b & 3) + (c & 3) == 3 and a + b + c == -1)
            at += 3
        self.left.sizes.pairs, self.left.sizes.triples = pairs - self.left.pairs, triples - self.left.triples

    cdef void reduce_others(self, const Remainder* before, const i8* values) noexcept nogil:
        cdef const Edge* at = before.others
        cdef const Edge* end = at + before.sizes.others
        cdef Edge* header = self.left.others
        cdef Edge* edges
        cdef i32 kind, size, kept, i
        cdef int value, satisfied
        cdef u64 forbidden = 0
        while at < end:
            kind, size, kept, satisfied = at.code & 3, at.code >> 2, 0, False
            header.code = kind
            if kind == TABLE:
                forbidden = table_of(at)
            at, edges = first_edge(at), first_edge(header)
            for i in range(size):
                value = values[at[i].code]
                edges[kept] = at[i]
                kept += value == 0
                satisfied |= value > 0
            if kind == TABLE:
                for i in range(size - 1 if kept < size else -1, -1, -1):
                    if values[at[i].code]:
                        forbidden = rows_with(forbidden, kept + self.assigned_among(at, i + 1, values), i,
                                              values[at[i].code] > 0)
                memcpy(header + 1, &forbidden, 8)
                satisfied = forbidden == 0
            at += size
            if satisfied or kept < 2:
                continue
            if kind == CLAUSE and kept == 2 and not self.by_group:
                memcpy(self.left.pairs + self.left.sizes.pairs, edges, 2 * sizeof(Edge))
                self.left.sizes.pairs += 2
            elif kind == CLAUSE and kept == 3 and not self.by_group:
                memcpy(self.left.triples + self.left.sizes.triples, edges, 3 * sizeof(Edge))
                self.left.sizes.triples += 3
            else:
                header.code = 4 * kept + kind
                header = edges + kept
                self.factors += 1
                self.gather(edges, kept, 2.0 / kept if kind == CLAUSE else 4.0 if kind == TABLE else 4.0 * (kept - 1))
        self.left.sizes.others = header - self.left.others

    cdef inline i32 assigned_among(self, const Edge* edges, i32 count, const i8* values) noexcept nogil:
        cdef i32 i, assigned = 0
        for i in range(count):
            assigned += values[edges[i].code] != 0
        return assigned

    cdef double believe(self, int sweeps) noexcept nogil:
        """Sweep over the factors that are left, and give the log of Bethe's estimate from the last sweep."""
        cdef double* odds = self.odds.data()
        cdef double* cavities = self.cavities.data()
        cdef double damping = self.damping
        cdef Product bethe = Product(1, 0)
        cdef Edge* at
        cdef i32 i, kind, size, code
        for _ in range(sweeps):
            bethe = Product(1, 0)
            for i in range(0, self.left.sizes.pairs, 2):
                multiply(&bethe, update_pair(self.left.pairs + i, odds, damping))
            for i in range(0, self.left.sizes.triples, 3):
                multiply(&bethe, update_triple(self.left.triples + i, odds, damping))
            at = self.left.others
            while at < self.left.others + self.left.sizes.others:
                kind, size = at.code & 3, at.code >> 2
                if kind == CLAUSE:
                    update_clause(at + 1, size, odds, damping, cavities, &bethe)
                elif kind == TABLE:
                    update_table(at + 2, size, table_of(at), odds, damping, cavities, &bethe)
                else:
                    update_group(at + 1, size, kind == AT_MOST_ONE, odds, damping, cavities, &bethe)
                at = first_edge(at) + size
        for i in range(self.left.sizes.variables):
            code = 2 * self.left.variables[i]
            multiply(&bethe, (1 + odds[code]) * (self.priors[code + 1] + 1e-100))
        return log(bethe.mantissa) + bethe.exponent * M_LN2

    cdef i32 busiest_variable(self) noexcept nogil:
        """Of the shown ones; 0 if none is left."""
        cdef i32 i, variable, best = 0
        cdef float score, best_score = -1
        cdef float* occurrences = self.occurrences.data()
        for i in range(self.left.sizes.variables):
            variable = self.left.variables[i]
            score = (occurrences[2 * variable] + 2) * (occurrences[2 * variable + 1] + 2)
            if score > best_score and self.shown[variable]:
                best, best_score = variable, score
        return best

    cdef Edge* smallest_group(self) noexcept nogil:
        """The exactly-one group or clause of shown variables that has the fewest members and, of those, the busiest."""
        cdef Edge* at = self.left.others
        cdef Edge* best = NULL
        cdef float busy, best_busy = 0
        cdef i32 size, i
        cdef bint shown
        while at < self.left.others + self.left.sizes.others:
            size = at.code >> 2
            if (at.code & 3 == EXACTLY_ONE or at.code & 3 == CLAUSE) and (best == NULL or size <= best.code >> 2):
                busy, shown = 0, True
                for i in range(1, size + 1):
                    busy += self.occurrences[at[i].code] + self.occurrences[at[i].code ^ 1]
                    shown &= self.shown[at[i].code >> 1]
                if shown and (best == NULL or size < best.code >> 2 or busy > best_busy):
                    best, best_busy = at, busy
            at = first_edge(at) + size
        return best

    cdef bint close(self, Factor factor, Visitor visitor) noexcept nogil:
        """Count the remainder exactly if it is tiny, or small and nearly a forest."""
        if self.left.sizes.variables > ALWAYS_CLOSED and self.edges > self.factors + self.left.sizes.variables:
            return False
        cdef Real count
        if not count_remainder(&self.closer, &self.left, self.shown.data(), self.priors.data(), &count, &visitor.work):
            return False
        if self.weighted:
            visitor.collect_log(factor.log_weight + self.log_scale_left() + count.log())
        else:
            visitor.collect(<u64>count.over(Real(1)), factor.doublings)
        return True
