"""The base of a formula's search trees."""

from libc.math cimport M_LN2
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.sat.propagation cimport Propagator
from satcount.kernels.sat.rows cimport row_begin, row_end
from satcount.kernels.common cimport i8, i32, i64, log_add, u32
from satcount.kernels.enumeration.tree cimport Visitor, Tree

cdef extern from "sat/solver.h" namespace "sat" nogil:
    enum:
        SATISFIABLE
        UNSATISFIABLE

    cdef cppclass Solver "sat::Solver<>":
        vector[i8] values
        Solver(u32 variables, Budget&) except +
        void add_clause(const vector[u32]& literals) except +
        int solve(const vector[u32]& assumptions, i64 most_conflicts) except +

cdef enum:
    QUICK_CONFLICTS = 30
    ORACLE_CONFLICT_WORK = 20000
    ORACLE_CALL_WORK = 6000
    ORACLE_PROPAGATION_WORK = 55
    ORACLE_VARIABLE_WORK = 45
    ORACLE_CLAUSE_WORK = 900


cdef class BuiltInOracle:
    cdef Budget budget
    cdef unique_ptr[Solver] solver
    cdef vector[u32] literals

    cdef int load(self, Propagator propagator) except -1 nogil:
        cdef i64 clause
        self.solver.reset(new Solver(propagator.variables, self.budget))
        for clause in range(propagator.clauses.size()):
            self.literals.assign(row_begin(&propagator.clauses, clause), row_end(&propagator.clauses, clause))
            self.solver.get().add_clause(self.literals)
        return 0


cdef class ClauseTree(Tree):
    def __init__(self, formula, make_oracle, bint keeps_leaves):
        """`make_oracle` takes a stop, or is None for the built-in solver. Each walk that needs an oracle gets a new
        one, so that no walk learns from another."""
        cdef i32 variable
        self.propagator = Propagator(formula.variables, formula.clauses.literals, formula.clauses.starts)
        self.variables, self.make_oracle, self.keeps_leaves = formula.variables, make_oracle, keeps_leaves
        self.value_bytes = (2 * self.variables + 2 + 7) & ~7
        self.weighted = bool(formula.weights)
        self.shown = formula.shown_mask().tolist()
        self.log_weights = formula.log_weights().tolist()
        for variable in range(self.variables + 1):
            self.log_sums.push_back(log_add(self.log_weights[2 * variable], self.log_weights[2 * variable + 1]))
            if variable and not self.shown[variable]:
                self.hidden.push_back(variable)
            elif variable:
                self.assumable.push_back(variable)
        self.projected = not self.hidden.empty()
        self.decisions.resize(3 * self.hidden.size())
        self.witness.resize(self.variables + 1)

    cdef int begin(self, Visitor visitor) except -1:
        self.oracle = None
        self.witness.assign(self.variables + 1, -1)
        self.propagator.resume.assign(self.propagator.resume.size(), 0)
        self.leaf_logs.clear()
        self.leaf_signs.clear()
        return 0

    def leaves(self):
        """Of the last walk: each leaf's log weight, and its row of signs by variable, 0 where free or not shown."""
        return (
            array_of(self.leaf_logs.data(), self.leaf_logs.size() * sizeof(double), "f8"),
            array_of(self.leaf_signs.data(), self.leaf_signs.size(), "i1").reshape(-1, self.variables + 1),
        )

    cdef bint enter(self, i8* values, bint root, i32 code, Factor* factor) noexcept nogil:
        """Propagate a move in the parent's assignment, or the units at the root. False on a conflict."""
        self.propagator.assigned = 0
        if not (self.propagator.start(values) if root else self.propagator.assign(values, code)):
            return False
        self.weigh_trail(0, factor)
        return True

    cdef void weigh_trail(self, i32 position, Factor* factor) noexcept nogil:
        if self.weighted:
            for position in range(position, self.propagator.assigned):
                factor.log_weight += self.log_weights[self.propagator.trail[position]]

    cdef void weigh_free(self, i32 variable, Factor* factor) noexcept nogil:
        if self.shown[variable] and self.weighted:
            factor.log_weight += self.log_sums[variable]
        else:
            factor.doublings += self.shown[variable]

    cdef bint survives(self, i8* values, i32 code) noexcept nogil:
        cdef i32 position = self.propagator.assigned
        cdef bint consistent = self.propagator.assign(values, code)
        self.propagator.undo(values, position)
        return consistent

    cdef int ask(self, const i8* values, i32 code, i64 conflicts, Visitor visitor) except -1 nogil:
        """The oracle's answer on the assignment and one more literal, unless that is 0. After YES, see `witness`."""
        cdef i32 variable
        cdef int literal
        if self.make_oracle is None:
            return self.ask_built_in(values, code, conflicts, visitor)
        with gil:
            if self.oracle is None:
                self.oracle = self.make_oracle(visitor.stop)
                visitor.work += ORACLE_CLAUSE_WORK * <i64>self.propagator.clauses.starts.size()
            assumptions = [variable * values[2 * variable] for variable in self.assumable if values[2 * variable]]
            if code:
                assumptions.append(-(code >> 1) if code & 1 else code >> 1)
            before = self.oracle.propagations()
            answer = self.oracle.solve(assumptions, conflicts)
            visitor.work += ORACLE_CALL_WORK + ORACLE_PROPAGATION_WORK * (self.oracle.propagations() - before)
            if not answer:
                return OUT_OF_BUDGET if answer is None else NO
            visitor.work += ORACLE_VARIABLE_WORK * self.variables
            for literal in self.oracle.model():
                self.witness[abs(literal)] = 2 * (literal > 0) - 1
            return YES

    cdef int ask_built_in(self, const i8* values, i32 code, i64 conflicts, Visitor visitor) except -1 nogil:
        """The solver keeps the assumptions that a question shares with the last, and neighbours share most."""
        cdef i32 variable
        cdef bint is_new = self.oracle is None
        if is_new:
            with gil:
                self.oracle = BuiltInOracle()
                allow(&(<BuiltInOracle>self.oracle).budget, 1 << 62, visitor.stop)
        cdef vector[u32]* assumptions = &(<BuiltInOracle>self.oracle).literals
        cdef Budget* budget = &(<BuiltInOracle>self.oracle).budget
        cdef i64 before = budget.work
        if is_new:
            (<BuiltInOracle>self.oracle).load(self.propagator)
        cdef Solver* solver = (<BuiltInOracle>self.oracle).solver.get()
        assumptions.clear()
        for variable in self.assumable:
            if values[2 * variable]:
                assumptions.push_back(2 * variable + (values[2 * variable] < 0))
        if code:
            assumptions.push_back(code)
        cdef int answer = solver.solve(assumptions[0], conflicts)
        visitor.work += budget.work - before + 2 * self.variables
        if answer != SATISFIABLE:
            return NO if answer == UNSATISFIABLE else OUT_OF_BUDGET
        for variable in range(1, self.variables + 1):
            self.witness[variable] = solver.values[2 * variable]
        return YES

    cdef int search_hidden(self, i8* values) noexcept nogil:
        """Backtrack over the hidden variables for a few conflicts: most leaves are decided without the oracle."""
        cdef i32 start = self.propagator.assigned, depth = 0, at = 0, conflicts = 0, code, variable
        cdef i32* decision
        cdef int answer = YES
        cdef bint consistent
        while at < <i32>self.hidden.size() and answer == YES:
            variable = self.hidden[at]
            at += 1
            if values[2 * variable]:
                continue
            code = 2 * variable + (self.witness[variable] < 0)
            decision = &self.decisions[3 * depth]
            decision[0], decision[1], decision[2] = code, self.propagator.assigned, at
            depth += 1
            consistent = self.propagator.assign(values, code)
            while not consistent and answer == YES:
                conflicts += 1
                if depth == 0 or conflicts > QUICK_CONFLICTS:
                    answer = NO if depth == 0 else OUT_OF_BUDGET
                else:
                    depth -= 1
                    decision = &self.decisions[3 * depth]
                    self.propagator.undo(values, decision[1])
                    at = decision[2]
                    consistent = self.propagator.assign(values, decision[0] ^ 1)
        if answer == YES:
            for variable in self.hidden:
                self.witness[variable] = values[2 * variable]
        self.propagator.visits += 2 * self.hidden.size()
        self.propagator.undo(values, start)
        return answer

    cdef bint extends(self, i8* values, Visitor visitor) except -1 nogil:
        """Whether a model agrees with an assignment that leaves no shown variable in an open clause."""
        cdef int answer = self.search_hidden(values)
        if answer == OUT_OF_BUDGET:
            answer = self.ask(values, 0, 1 + max(0, visitor.work_limit - visitor.work) // ORACLE_CONFLICT_WORK, visitor)
        if answer == OUT_OF_BUDGET:  # only a pilot has a limit that can be reached, and it is then given up
            visitor.work = max(visitor.work, visitor.work_limit + 1)
        return answer == YES

    cdef int collect_leaf(self, const i8* values, Factor factor, Visitor visitor) except -1 nogil:
        cdef i32 variable
        if self.weighted:
            visitor.collect_log(factor.log_weight)
        else:
            visitor.collect(1, factor.doublings)
        if self.keeps_leaves:
            self.leaf_logs.push_back(visitor.log_weight + factor.log_weight + factor.doublings * M_LN2)
            for variable in range(self.variables + 1):
                self.leaf_signs.push_back(values[2 * variable] * self.shown[variable])
        return 0
