"""The descent of descent.pxd, and the backward method."""

from libc.math cimport INFINITY, exp, log
from libcpp.vector cimport vector

from satcount.kernels.sat.propagation cimport LONGEST_REST, Propagator
from satcount.kernels.sat.rows cimport IntRows, row_begin, row_size
from satcount.kernels.common cimport decode, i8, i32, i64, u64
from satcount.kernels.stop cimport Stop

cdef enum:
    DEAD, ALIVE, UNDECIDED

cdef int REPAIR_CONFLICTS = 200  # past this, the oracle's clause learning pays for the call
cdef i64 POLL_VISITS = 20000


cdef class Descent:
    """`oracle(literals, wants_model, stop)` gives None if no model has the literals, else a model if one is wanted.

    A model is an array of int8 by variable, after an unused entry: 1 for true and -1 for false. Without `witness`, no
    assignment may be tested.
    """

    def __init__(self, Propagator propagator not None, const i32[::1] order, const double[::1] log_shares,
                 const i8[::1] witness=None, oracle=None):
        cdef i32 variable
        cdef i64 i
        self.propagator, self.oracle = propagator, oracle
        self.values.resize(2 * propagator.variables + 2)
        self.witness.resize(self.values.size())
        self.decisions.reserve(propagator.variables + 1)
        self.guesses.reserve(propagator.variables + 1)
        self.log_shares.assign(&log_shares[0], &log_shares[0] + self.values.size())
        for i in range(order.shape[0]):
            self.order.push_back(order[i])
        if witness is not None:
            for variable in range(1, propagator.variables + 1):
                self.witness[2 * variable], self.witness[2 * variable + 1] = witness[variable], -witness[variable]
        self.refuted = not propagator.start(self.values.data())
        self.root = propagator.assigned

    cdef void restart(self) noexcept nogil:
        self.propagator.undo(self.values.data(), self.root)
        self.decisions.clear()

    cdef bint decide(self, i32 code) noexcept nogil:
        self.decisions.push_back(code)
        return self.propagator.assign(self.values.data(), code)

    cdef double log_share_since(self, i32 position) noexcept nogil:
        cdef double total = 0
        cdef i32 i
        for i in range(position, self.propagator.assigned):
            total += self.log_shares[self.propagator.trail[i]]
        return total

    cdef int poll(self) except -1 nogil:
        self.propagator.visits += 4  # a formula with no clauses has to poll too
        if self.propagator.visits >= self.next_poll:
            self.next_poll = self.propagator.visits + POLL_VISITS
            if self.stop.due():
                with gil:
                    self.stop.check()
        return 0

    cdef bint extends(self, i32 agreed, bint adopt) except -1 nogil:
        cdef i32 i, code, position = self.propagator.assigned
        cdef int verdict = self.repair(agreed)
        if verdict == ALIVE and adopt:
            for i in range(agreed, self.propagator.assigned):
                code = self.propagator.trail[i]
                self.witness[code], self.witness[code ^ 1] = 1, -1
        self.propagator.undo(self.values.data(), position)
        if verdict == UNDECIDED:
            with gil:
                return self.ask_oracle(adopt)
        return verdict == ALIVE

    cdef int repair(self, i32 agreed) except -1 nogil:
        """Backtracking search that branches only on clauses which the witness, overwritten by the trail, fails."""
        cdef i8* values = self.values.data()
        cdef i32 scanned = agreed, code
        cdef int conflicts = 0
        cdef Guess* guess
        self.guesses.clear()
        while scanned < self.propagator.assigned:
            code = self.propagator.trail[scanned]
            code = self.mending_literal(code) if self.witness[code] < 0 else 0
            if not code:
                scanned += 1
                continue
            self.poll()
            self.guesses.push_back(Guess(code, self.propagator.assigned, scanned, False))
            while not self.propagator.assign(values, code):
                conflicts += 1
                while not self.guesses.empty() and self.guesses.back().flipped:
                    self.guesses.pop_back()
                if self.guesses.empty():
                    return DEAD
                if conflicts > REPAIR_CONFLICTS:
                    return UNDECIDED
                guess = &self.guesses.back()
                self.propagator.undo(values, guess.position)
                guess.flipped, code, scanned = True, guess.code ^ 1, guess.scanned
        return ALIVE

    cdef i32 mending_literal(self, i32 code) noexcept nogil:
        """An open literal of a clause that this true literal broke, or 0. Propagation has mended the clauses of two."""
        cdef IntRows* clauses = &self.propagator.clauses
        cdef i32 found, clause
        cdef i64 i, width
        for width in range(2, LONGEST_REST + 1):
            i = self.propagator.rests[width].starts[code]
            while i < self.propagator.rests[width].starts[code + 1]:
                found = self.open_if_broken(&self.propagator.rests[width].items[i], width)
                if found:
                    return found
                i += width
        for i in range(self.propagator.shortened.starts[code], self.propagator.shortened.starts[code + 1]):
            clause = self.propagator.shortened.items[i]
            found = self.open_if_broken(row_begin(clauses, clause), row_size(clauses, clause))
            if found:
                return found
        return 0

    cdef inline i32 open_if_broken(self, const i32* literals, i64 size) noexcept nogil:
        """The first open literal, if the witness makes none of them true once the assignment overwrites it. Else 0."""
        cdef i32 found = 0
        cdef i64 i
        self.propagator.visits += size
        for i in range(size):
            if 2 * self.values[literals[i]] + self.witness[literals[i]] >= 0:
                return 0
            if not found and not self.values[literals[i]]:
                found = literals[i]
        return found

    cdef bint ask_oracle(self, bint adopt) except -1:
        cdef const i8[::1] model
        cdef i32 variable
        answer = self.oracle([decode(code) for code in self.decisions], adopt, self.stop)
        if answer is not None and adopt:
            model = answer
            for variable in range(1, self.propagator.variables + 1):
                self.witness[2 * variable], self.witness[2 * variable + 1] = model[variable], -model[variable]
        return answer is not None


cdef struct Fork:
    i32 code      # the branch that is still to be tried
    i32 place     # in the order
    i32 position  # of the trail
    i32 decisions
    i32 free
    double log_share


cdef class Backward(Descent):
    """From one model to the next: climb to the last branch that has a model, and follow that model down.

    A variable that no open clause has is not branched on, so each step finds a cube of models. Call `advance` until it
    returns True.
    """

    cdef vector[Fork] forks
    cdef vector[u64] cubes  # by their number of free variables
    cdef double log_scale, scaled_sum, lost
    cdef bint started

    def advance(self, i64 visits, Stop stop not None):
        """Go on for about this much work. After Cancelled, the totals stand but the search cannot go on."""
        cdef Fork fork
        self.stop = stop
        visits += self.propagator.visits
        with nogil:
            if not self.started:
                self.started, self.log_scale = True, -INFINITY
                self.cubes.resize(self.order.size() + 1)
                self.forks.reserve(self.order.size())
                self.follow_witness(0, 0, self.log_share_since(0))
            while not self.forks.empty() and self.propagator.visits < visits:
                self.poll()
                fork = self.forks.back()
                self.forks.pop_back()
                self.propagator.undo(self.values.data(), fork.position)
                self.decisions.resize(fork.decisions)
                if self.decide(fork.code) and self.extends(fork.position, True):
                    self.follow_witness(fork.place + 1, fork.free, fork.log_share + self.log_share_since(fork.position))
        return self.forks.empty()

    def models(self):
        """How many have been found."""
        cdef list cubes = self.cubes
        cdef object free
        return sum([count << free for free, count in enumerate(cubes) if count])

    def log_share(self):
        """Of the weight of all assignments, in the models that have been found."""
        return self.log_scale + log(self.scaled_sum) if self.scaled_sum else -INFINITY

    cdef int follow_witness(self, i32 first, i32 free, double log_share) except -1 nogil:
        cdef i32 place, variable, code, position
        for place in range(first, <i32>self.order.size()):
            variable = self.order[place]
            if self.values[2 * variable]:
                continue
            self.poll()
            if self.propagator.is_free(self.values.data(), variable):
                free += 1
                continue
            code, position = 2 * variable + (self.witness[2 * variable] < 0), self.propagator.assigned
            self.forks.push_back(Fork(code ^ 1, place, position, <i32>self.decisions.size(), free, log_share))
            self.decide(code)
            log_share += self.log_share_since(position)
        self.propagator.visits += <i32>self.order.size() - first
        self.cubes[free] += 1
        if log_share > -INFINITY:
            self.add_share(log_share)
        return 0

    cdef void add_share(self, double log_share) noexcept nogil:
        """By Kahan's summation, since there may be billions of terms."""
        cdef double term, total
        if log_share > self.log_scale + 200:
            term = exp(self.log_scale - log_share)
            self.scaled_sum, self.lost, self.log_scale = self.scaled_sum * term, self.lost * term, log_share
        term = exp(log_share - self.log_scale) - self.lost
        total = self.scaled_sum + term
        self.scaled_sum, self.lost = total, (total - self.scaled_sum) - term
