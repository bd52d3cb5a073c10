"""Importance samplers of a formula's models.

A sample's log weight is its share of the weight of all assignments over its chance, or -inf if it is no model. Chances
are given by variable, after an unused entry, and are those of being true.
"""

from libc.math cimport INFINITY, exp, log
from libc.string cimport memset
from libcpp.vector cimport vector

from satcount.kernels.sat.propagation cimport LONGEST_REST
from satcount.kernels.sat.rows cimport row_begin, row_end
from satcount.kernels.common cimport Rng, i8, i32, i64, log_add, random_unit, seed_rng
from satcount.kernels.importance.descent cimport Descent
from satcount.kernels.stop cimport Stop

cdef enum:
    UNSEEN = 0
    DEAD = -1
    NO_NODE = -1
    LAWS = 4

# A learned table can lose sight of a cluster of models. So each sample follows one of several laws that lie this far
# along the way from the literals' weights to the table, and is weighed by their mixture.
cdef double[LAWS] BOLDNESS = [1, 0.75, 0.5, 0]
cdef double[LAWS] LAW_SHARES = [0.45, 0.3, 0.2, 0.05]

cdef double LEAST_CHANCE = 0.05
cdef double TRUST = 0.75  # belief propagation is too sure of itself, which would give rare samples huge weights
cdef size_t MOST_NODES = 1 << 21
cdef int NODES_PER_SAMPLE = 8


cdef class TableSampler(Descent):
    """The law that cross-entropy and MinxEnt learn: a chance for each variable.

    With `propagate`, a chance is used only where both values survive propagation, and the score is the number of
    variables settled before a dead end. Without it, the bits are independent and score by the clauses that hold.
    """

    cdef Rng rng
    cdef vector[double] chances      # by variable and then law
    cdef vector[double] log_chances  # by literal code and then law
    cdef double log_weight           # of the last sample, be it a model or not

    def target(self, bint propagate):
        """The score of a model."""
        return self.propagator.variables + 1 if propagate else self.propagator.clauses.size()

    def draw(self, seed, const double[::1] chances, bint propagate, Stop stop not None,
             i8[:, ::1] choices, double[::1] scores, double[::1] log_weights):
        """Fill a row for each sample. A choice is 1 or -1 where the variable's chance was used, else 0."""
        cdef i64 row
        self.prepare(seed, chances, stop)
        with nogil:
            for row in range(scores.shape[0]):
                memset(&choices[row, 0], 0, choices.shape[1])
                scores[row] = self.descend(&choices[row, 0]) if propagate else self.scatter(&choices[row, 0])
                log_weights[row] = self.log_weight

    def log_mean(self, seed, const double[::1] chances, bint propagate, Stop stop not None, i64 samples):
        cdef i64 _, target = self.target(propagate)
        cdef double log_total = -INFINITY
        cdef vector[i8] choices
        self.prepare(seed, chances, stop)
        choices.resize(chances.shape[0])
        with nogil:
            for _ in range(samples):
                if (self.descend(choices.data()) if propagate else self.scatter(choices.data())) == target:
                    log_total = log_add(log_total, self.log_weight)
        return log_total - log(<double>samples)

    cdef int prepare(self, seed, const double[::1] chances, Stop stop) except -1:
        cdef i32 variable
        cdef int law
        cdef double chance
        seed_rng(&self.rng, seed)
        self.stop = stop
        self.chances.resize(LAWS * chances.shape[0])
        self.log_chances.resize(2 * self.chances.size())
        for variable in self.order:
            for law in range(LAWS):
                chance = BOLDNESS[law] * chances[variable] + (1 - BOLDNESS[law]) * exp(self.log_shares[2 * variable])
                self.chances[LAWS * variable + law] = chance
                self.log_chances[LAWS * 2 * variable + law] = log(chance)
                self.log_chances[LAWS * (2 * variable + 1) + law] = log(1 - chance)
        return 0

    cdef int pick_law(self) noexcept nogil:
        cdef double position = random_unit(&self.rng)
        cdef int law = 0
        while law < LAWS - 1 and position >= LAW_SHARES[law]:
            position -= LAW_SHARES[law]
            law += 1
        return law

    cdef i64 descend(self, i8* choices) except -1 nogil:
        cdef i8* values = self.values.data()
        cdef double[LAWS] log_by_law
        cdef double log_chance = -INFINITY
        cdef int law, followed = self.pick_law()
        cdef i32 variable, code, position, free = 0
        cdef bint alive = True, other_lives
        for law in range(LAWS):
            log_by_law[law] = log(LAW_SHARES[law])
        self.restart()
        self.poll()
        for variable in self.order:
            if values[2 * variable]:
                continue
            self.poll()
            if self.propagator.is_free(values, variable):
                free += 1
                continue
            code = 2 * variable + (random_unit(&self.rng) >= self.chances[LAWS * variable + followed])
            position = self.propagator.assigned
            other_lives = self.propagator.assign(values, code ^ 1)
            self.propagator.undo(values, position)
            if not self.decide(code):
                self.propagator.undo(values, position)
                self.decisions.pop_back()
                alive = other_lives and self.decide(code ^ 1)
                if not alive:
                    break
            elif other_lives:
                choices[variable] = -1 if code & 1 else 1
                for law in range(LAWS):
                    log_by_law[law] += self.log_chances[LAWS * code + law]
        for law in range(LAWS):
            log_chance = log_add(log_chance, log_by_law[law])
        self.log_weight = self.log_share_since(0) - log_chance
        if alive and (self.oracle is None or self.extends(self.root, False)):
            return self.propagator.variables + 1
        return self.propagator.assigned + free

    cdef i64 scatter(self, i8* choices) except -1 nogil:
        cdef i32 variable, code
        cdef i64 clause, satisfied = 0
        cdef i32* at
        cdef i32* end
        cdef bint holds
        self.propagator.visits += self.propagator.clauses.items.size() + self.order.size()
        self.poll()
        self.log_weight = 0
        for variable in self.order:
            code = 2 * variable + (random_unit(&self.rng) >= self.chances[LAWS * variable])
            choices[variable] = -1 if code & 1 else 1
            self.witness[code], self.witness[code ^ 1] = 1, 0
            self.log_weight += self.log_shares[code] - self.log_chances[LAWS * code]
        for clause in range(self.propagator.clauses.size()):
            at, end = row_begin(&self.propagator.clauses, clause), row_end(&self.propagator.clauses, clause)
            holds = False
            while at < end:
                holds |= self.witness[at[0]]
                at += 1
            satisfied += holds
        return satisfied


cdef struct Node:
    i32 child[2]  # by the sign bit of the literal: a node, UNSEEN or DEAD


cdef class SearchSampler(Descent):
    """SampleSearch. Search decides at each variable whether both values have a model, so no sample is rejected and the
    weights are the backtrack-free ones. The verdicts near the root are kept in a tree. Call `propose` first.
    """

    cdef Rng rng
    cdef vector[double] failing     # by literal code: the belief that it is false
    cdef vector[double] log_excess  # by variable: its belief's log odds, less what `log_pull` makes of it at the root
    cdef vector[Node] nodes

    def propose(self, const double[::1] beliefs):
        cdef i32 variable
        cdef double belief, prior
        self.nodes.reserve(MOST_NODES)
        self.nodes.clear()
        self.nodes.resize(1)  # its first child is the root
        self.failing.resize(self.values.size())
        self.log_excess.resize(self.propagator.variables + 1)
        self.restart()
        for variable in range(1, self.propagator.variables + 1):
            prior = exp(self.log_shares[2 * variable])
            prior /= prior + exp(self.log_shares[2 * variable + 1])
            belief = min(max(TRUST * beliefs[variable] + (1 - TRUST) * prior, 1e-9), 1 - 1e-9)
            self.failing[2 * variable], self.failing[2 * variable + 1] = 1 - belief, belief
        for variable in self.order:
            if not self.values[2 * variable]:
                self.log_excess[variable] = log(self.failing[2 * variable + 1] / self.failing[2 * variable])
                self.log_excess[variable] -= self.log_pull(2 * variable) - self.log_pull(2 * variable + 1)

    def log_mean(self, seed, Stop stop not None, i64 samples):
        cdef double log_total = -INFINITY
        cdef i64 _
        seed_rng(&self.rng, seed)
        self.stop = stop
        with nogil:
            for _ in range(samples):
                log_total = log_add(log_total, self.descend(NULL))
        return log_total - log(<double>samples)

    def draw(self, seed, Stop stop not None, i8[:, ::1] signs, double[::1] log_weights):
        """Fill a row for each sample. Only the shown variables' signs are written, with 0 for a free one."""
        cdef i64 row
        seed_rng(&self.rng, seed)
        self.stop = stop
        with nogil:
            for row in range(log_weights.shape[0]):
                log_weights[row] = self.descend(&signs[row, 0])

    cdef double descend(self, i8* signs) except? 1 nogil:
        cdef i32 variable, code, dead, agreed = self.root, parent = 0, side = 0, node
        cdef int new_nodes = 0
        cdef double chance, log_chance = 0
        self.restart()
        self.poll()
        for variable in self.order:
            if self.values[2 * variable]:
                continue
            self.poll()
            if self.propagator.is_free(self.values.data(), variable):
                continue
            chance = self.chance_of(variable)
            code = 2 * variable + (random_unit(&self.rng) >= chance)
            node = self.nodes[parent].child[side] if parent != NO_NODE else UNSEEN
            if node == UNSEEN:
                dead = self.dead_branch(code, agreed)
                agreed, node = -1, NO_NODE
                if parent != NO_NODE and new_nodes < NODES_PER_SAMPLE and self.nodes.size() < MOST_NODES:
                    new_nodes += 1
                    node = self.remember(parent, side, dead)
            else:
                dead = self.remembered(node, variable)
            if dead:
                code = dead ^ 1
            else:
                log_chance += log(1 - chance if code & 1 else chance)
            self.decide(code)
            parent, side = node, code & 1
            if agreed < 0:
                agreed = self.propagator.assigned
        if signs != NULL:
            for variable in self.order:
                signs[variable] = self.values[2 * variable]
        return self.log_share_since(0) - log_chance

    cdef i32 dead_branch(self, i32 wanted, i32 agreed) except -1 nogil:
        """The literal of this variable that has no model, or 0. The witness then has `wanted` if any model does."""
        cdef i32 position = self.propagator.assigned
        if agreed < position:
            self.extends(agreed, True)
        cdef i32 doubted = wanted if self.witness[wanted] < 0 else wanted ^ 1
        cdef bint alive = self.decide(doubted) and self.extends(position, doubted == wanted)
        self.propagator.undo(self.values.data(), position)
        self.decisions.pop_back()
        return 0 if alive else doubted

    cdef i32 remember(self, i32 parent, i32 side, i32 dead) noexcept nogil:
        cdef i32 node = <i32>self.nodes.size()
        self.nodes.resize(node + 1)
        self.nodes[parent].child[side] = node
        if dead:
            self.nodes[node].child[dead & 1] = DEAD
        return node

    cdef i32 remembered(self, i32 node, i32 variable) noexcept nogil:
        if self.nodes[node].child[0] == DEAD:
            return 2 * variable
        return 2 * variable + 1 if self.nodes[node].child[1] == DEAD else 0

    cdef double chance_of(self, i32 variable) noexcept nogil:
        """The root's belief, moved by what the assignment has done to the variable's clauses."""
        cdef double log_odds = self.log_excess[variable] + self.log_pull(2 * variable) - self.log_pull(2 * variable + 1)
        cdef double log_lighter = min(self.log_shares[2 * variable], self.log_shares[2 * variable + 1])
        cdef double least = LEAST_CHANCE * 2 * exp(log_lighter)
        return least + (1 - 2 * least) / (1 + exp(-log_odds))

    cdef double log_pull(self, i32 code) noexcept nogil:
        """The log of the belief that the clauses which this literal shortens are satisfied by other literals."""
        cdef double product = 1, log_product = 0, all_fail
        cdef i32* at
        cdef i32* end
        cdef i64 i, width
        for width in range(1, LONGEST_REST + 1):
            at, end = row_begin(&self.propagator.rests[width], code), row_end(&self.propagator.rests[width], code)
            while at < end:
                all_fail = 1
                for i in range(width):
                    all_fail *= self.fails(at[i])
                multiply(&product, &log_product, 1 - all_fail)
                at += width
        for i in range(self.propagator.shortened.starts[code], self.propagator.shortened.starts[code + 1]):
            at = row_begin(&self.propagator.clauses, self.propagator.shortened.items[i])
            end = row_end(&self.propagator.clauses, self.propagator.shortened.items[i])
            all_fail = 1
            while at < end and all_fail > 1e-4:
                if at[0] != code ^ 1:
                    all_fail *= self.fails(at[0])
                at += 1
            multiply(&product, &log_product, 1 - all_fail)
        return log_product + log(product)

    cdef inline double fails(self, i32 code) noexcept nogil:
        return self.failing[code] if self.values[code] == 0 else self.values[code] < 0


cdef inline void multiply(double* product, double* log_product, double factor) noexcept nogil:
    product[0] *= factor
    if product[0] < 1e-200:
        log_product[0] += log(product[0])
        product[0] = 1
