"""The search tree that branches in one fixed order. A node costs little more than its propagation."""

from libc.math cimport M_LN2, ldexp, log1p
from libc.string cimport memcpy
from libcpp.vector cimport vector

from satcount.kernels.enumeration.clause_tree cimport NO, YES, ClauseTree, Factor
from satcount.kernels.sat.rows cimport row_begin, row_end, row_size
from satcount.kernels.common cimport i8, i32, i64, u8
from satcount.kernels.enumeration.tree cimport Visitor

cdef enum:
    LONGEST_MOMENT = 48
    # What keeping a frontier costs, in the bytes of an assignment that could be copied in the same time.
    FRONTIER_BYTES = 2048
    FRONTIER_LITERAL_BYTES = 64


# It is followed by the assignment and, with the oracle, by a model for each of the two moves; or else by its frontier.
cdef struct Node:
    Factor factor
    double log_guess
    i32 position      # in the order, of the variable that the node branches on
    i32 frontier      # the number of literals in it
    u8 witnessed[2]   # by the move's sign bit


cdef class FixedOrderTree(ClauseTree):
    """The guide is the same for all nodes, but for what their free and forced variables have multiplied them by.

    Of the order's first `leading` variables, each one that is still open counts 2^openness: 0 suits formulas with few
    models, and 1 those where most assignments are models. With `moment` the guide is the first moment. With
    `conflicts` above 0 the oracle is asked at every node, and a child that it cannot decide stays alive.

    Where the order sweeps over a large formula, a node keeps only its frontier: the true literals that share a clause
    with a variable still to come. So a walk is linear in the formula.
    """

    cdef vector[i32] order
    cdef vector[double] guesses  # by literal code: what assigning it adds to the guide
    cdef vector[double] free_guesses, clause_logs
    cdef vector[i32] last_uses   # by variable: the last position in the order that shares a clause with it
    cdef vector[i8] scratch      # an assignment, empty between visits, if nodes keep only their frontier
    cdef bint moment, look_ahead
    cdef i64 conflicts

    def __init__(self, formula, make_oracle, order, i32 leading, double openness=0, bint moment=False,
                 bint look_ahead=True, i64 conflicts=0, bint keeps_leaves=False):
        cdef i32 variable, code, position
        ClauseTree.__init__(self, formula, make_oracle, keeps_leaves)
        self.order, self.moment, self.conflicts = order, moment, conflicts
        self.look_ahead = look_ahead or moment or conflicts > 0
        self.guesses.resize(2 * self.variables + 2)
        self.free_guesses.resize(self.variables + 1)
        for position in range(<i32>self.order.size()):
            variable = self.order[position]
            self.free_guesses[variable] = M_LN2 * (0 if moment else 1 - openness if position < leading else 1)
            for code in range(2 * variable, 2 * variable + 2):
                self.guesses[code] = self.log_weights[code] - self.log_sums[variable] + self.free_guesses[variable]
        self.clause_logs = [0] + [log1p(-ldexp(1, -position)) for position in range(1, LONGEST_MOMENT + 1)]
        self.assumable = self.order
        self.state_bytes = sizeof(Node) + self.value_bytes * (2 if conflicts else 1)
        if moment or conflicts or keeps_leaves:  # these read the whole assignment
            return
        if FRONTIER_BYTES + FRONTIER_LITERAL_BYTES * self.mean_frontier() < self.value_bytes:
            self.scratch.resize(self.value_bytes)
            self.state_bytes = sizeof(Node) + self.variables * sizeof(i32)

    cdef double mean_frontier(self) except -1:
        """Also sets `last_uses`. Hidden variables come after all of the order."""
        cdef vector[i32] positions = vector[i32](self.variables + 1, self.order.size())
        cdef i32 position, variable, last
        cdef i32* literals
        cdef i64 clause, at, size
        cdef double total = 0
        for position in range(<i32>self.order.size()):
            positions[self.order[position]] = position
        self.last_uses = positions
        for clause in range(self.propagator.clauses.size()):
            literals, size = row_begin(&self.propagator.clauses, clause), row_size(&self.propagator.clauses, clause)
            last = 0
            for at in range(size):
                last = max(last, positions[literals[at] >> 1])
            for at in range(size):
                position = max(last, self.last_uses[literals[at] >> 1])
                self.last_uses[literals[at] >> 1] = position
        for variable in self.order:
            total += self.last_uses[variable] - positions[variable]
        return total / (self.order.size() + 1)

    cdef i64 visit(self, const void* parent, i64 label, void* state, Visitor visitor) except -1 nogil:
        cdef Node* node = <Node*>state
        cdef bint whole = self.scratch.empty()
        cdef i8* values = <i8*>(node + 1) if whole else self.scratch.data()
        cdef i64 visits = self.propagator.visits, size = self.state_bytes, at
        cdef i32* frontier = <i32*>(node + 1)
        if parent == NULL:
            node.factor, node.log_guess, node.position, node.frontier = Factor(0, 0), 0, 0, 0
            node.witnessed[0] = node.witnessed[1] = False
        else:
            memcpy(node, parent, size if whole else sizeof(Node) + (<Node*>parent).frontier * sizeof(i32))
            self.follow_witness(node, label & 1)
        for at in range(node.frontier):
            values[frontier[at]], values[frontier[at] ^ 1] = 1, -1
        if self.enter(values, parent == NULL, <i32>label, &node.factor):
            node.log_guess += self.guess_of_trail(0)
            self.go_to_branching(node, values, visitor)
        if not whole:
            self.move_frontier(node, frontier, values)
            size = sizeof(Node) + node.frontier * sizeof(i32)
        visitor.work += 30 + size // 24 + 2 * (self.propagator.visits - visits)
        return size

    cdef void move_frontier(self, Node* node, i32* frontier, i8* values) noexcept nogil:
        """Adds the trail to the frontier, drops what lies behind, and leaves the assignment empty."""
        cdef i32 at, code, size = node.frontier + self.propagator.assigned
        memcpy(frontier + node.frontier, self.propagator.trail.data(), self.propagator.assigned * sizeof(i32))
        node.frontier = 0
        for at in range(size):
            code = frontier[at]
            values[code] = values[code ^ 1] = 0
            frontier[node.frontier] = code
            node.frontier += self.last_uses[code >> 1] >= node.position
        self.propagator.visits += size

    cdef int go_to_branching(self, Node* node, i8* values, Visitor visitor) except -1 nogil:
        """Pass over the variables that are assigned, free or forced, up to one with two live values or a leaf."""
        cdef i32 variable, code, position
        cdef int side
        cdef bint alive[2]
        cdef double guess[2]
        while node.position < <i32>self.order.size():
            variable = self.order[node.position]
            self.propagator.visits += 1
            if values[2 * variable] == 0 and self.propagator.is_free(values, variable):
                self.weigh_free(variable, &node.factor)
                node.log_guess += self.free_guesses[variable]
            elif values[2 * variable] == 0:
                for side in range(2):
                    alive[side] = self.try_move(values, 2 * variable + side, &guess[side])
                if self.conflicts and alive[0] and alive[1]:
                    self.consult(node, values, variable, alive, visitor)
                if alive[0] and alive[1]:
                    for side in range(2):
                        visitor.offer(2 * variable + side, 0, node.log_guess + guess[side])
                    return 0
                if not alive[0] and not alive[1]:
                    return 0
                code, position = 2 * variable + alive[1], self.propagator.assigned
                self.propagator.assign(values, code)
                self.weigh_trail(position, &node.factor)
                node.log_guess += self.guess_of_trail(position)
                self.follow_witness(node, code & 1)
            node.position += 1
        if not self.projected or node.witnessed[0] or self.extends(values, visitor):
            self.collect_leaf(values, node.factor, visitor)
        return 0

    cdef bint try_move(self, i8* values, i32 code, double* guess) noexcept nogil:
        cdef i32 position = self.propagator.assigned
        guess[0] = self.guesses[code]
        if not self.look_ahead:
            return True
        cdef bint consistent = self.propagator.assign(values, code)
        if consistent:
            guess[0] = self.guess_of_trail(position) + (self.log_moment(values) if self.moment else 0)
        self.propagator.undo(values, position)
        return consistent

    cdef double guess_of_trail(self, i32 position) noexcept nogil:
        cdef double guess = 0
        for position in range(position, self.propagator.assigned):
            guess += self.guesses[self.propagator.trail[position]]
        return guess

    cdef double log_moment(self, const i8* values) noexcept nogil:
        """The chance that a random assignment satisfies the open clauses, if they were independent."""
        cdef double total = 0
        cdef i64 clause
        cdef i32* at
        cdef i32* end
        cdef int length, satisfied
        for clause in range(self.propagator.clauses.size()):
            at, end = row_begin(&self.propagator.clauses, clause), row_end(&self.propagator.clauses, clause)
            length = satisfied = 0
            while at < end:
                length += values[at[0]] == 0
                satisfied |= values[at[0]] > 0
                at += 1
            total += self.clause_logs[0 if satisfied else min(length, <int>LONGEST_MOMENT)]
        self.propagator.visits += self.propagator.clauses.items.size() // 2
        return total

    cdef inline i8* witness_of(self, Node* node, int side) noexcept nogil:
        return <i8*>(node + 1) + self.value_bytes + side * (self.variables + 1)

    cdef void follow_witness(self, Node* node, int side) noexcept nogil:
        """Between branchings a node has one model, in the first place. A forced move agrees with it."""
        if self.conflicts and node.witnessed[1] and side == 1:
            memcpy(self.witness_of(node, 0), self.witness_of(node, 1), self.variables + 1)
            node.witnessed[0] = True
        elif self.conflicts and node.witnessed[0]:
            node.witnessed[0] = (self.witness_of(node, 0)[self.order[node.position]] < 0) == side
        node.witnessed[1] = False

    cdef int consult(self, Node* node, i8* values, i32 variable, bint* alive, Visitor visitor) except -1 nogil:
        """The node's model vouches for one child, and the oracle is asked about the other."""
        cdef int side, answer
        if node.witnessed[0] and self.witness_of(node, 0)[variable] < 0:
            memcpy(self.witness_of(node, 1), self.witness_of(node, 0), self.variables + 1)
            node.witnessed[0], node.witnessed[1] = False, True
        for side in range(2):
            if not node.witnessed[side]:
                answer = self.ask(values, 2 * variable + side, self.conflicts, visitor)
                alive[side], node.witnessed[side] = answer != NO, answer == YES
                if answer == YES:
                    memcpy(self.witness_of(node, side), self.witness.data(), self.variables + 1)
        return 0
