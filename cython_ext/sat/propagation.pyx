"""Unit propagation; the contract is in propagation.pxd.

It stands apart from the solver of solver.h because that pays. On the solver's one trail, each particle would replay its
decisions at every level: a descent of 200 takes some 30 times as long (tests/benchmarks/test_propagators.py).
"""

from libc.string cimport memset
from libcpp.vector cimport vector

from satcount.kernels.common cimport encode, i8, i32, i64
from satcount.kernels.sat.rows cimport allot, enter, row_begin, row_end, row_size

cdef enum:
    NO_NEWS = 0
    CONFLICT = 1  # no literal has these two codes


cdef inline bint has_true(const i8* values, const i32* literals, i64 size) noexcept nogil:
    cdef i64 i
    for i in range(size):
        if values[literals[i]] > 0:
            return True
    return False


cdef class Propagator:
    def __init__(self, i32 variables, const i32[::1] literals, const i64[::1] starts):
        cdef vector[i64] last_seen
        cdef i64 row, i
        cdef i32 code
        cdef bint tautology
        self.variables = variables
        with nogil:
            last_seen.assign(2 * variables + 2, -1)
            self.trail.resize(variables + 1)
            self.clauses.items.reserve(literals.shape[0])
            for row in range(starts.shape[0] - 1):
                tautology = False
                for i in range(starts[row], starts[row + 1]):
                    code = encode(literals[i])
                    tautology |= last_seen[code ^ 1] == row
                    if last_seen[code] != row:
                        last_seen[code] = row
                        self.clauses.items.push_back(code)
                if tautology:
                    self.clauses.items.resize(self.clauses.starts.back())
                else:
                    self.clauses.end_row()
            self.index()

    cdef int index(self) except -1 nogil:
        cdef i64 clause, size, i, step
        cdef int sweep
        cdef i32* literals
        self.shortened.starts.assign(2 * self.variables + 3, 0)
        for size in range(1, LONGEST_REST + 1):
            self.rests[size].starts = self.shortened.starts
        self.resume.assign(self.clauses.size(), 0)
        for sweep in range(2):
            for clause in range(self.clauses.size()):
                literals, size = row_begin(&self.clauses, clause), row_size(&self.clauses, clause)
                for i in range(size):
                    if size > LONGEST_REST + 1:
                        enter(&self.shortened, literals[i] ^ 1, <i32>clause, sweep == 0)
                        continue
                    for step in range(i + 1, i + size):
                        enter(&self.rests[size - 1], literals[i] ^ 1, literals[step - size * (step >= size)], not sweep)
            if sweep == 0:
                for size in range(1, LONGEST_REST + 1):
                    allot(&self.rests[size])
                allot(&self.shortened)
        return 0

    cdef bint start(self, i8* values) noexcept nogil:
        cdef i64 clause, size
        memset(values, 0, 2 * self.variables + 2)
        self.assigned = 0
        self.visits += self.clauses.size()
        for clause in range(self.clauses.size()):
            size = row_size(&self.clauses, clause)
            if size == 0 or (size == 1 and not self.assign(values, row_begin(&self.clauses, clause)[0])):
                return False
        return True

    cdef bint assign(self, i8* values, i32 code) noexcept nogil:
        if values[code]:
            return values[code] > 0
        cdef i32* trail = self.trail.data()
        cdef i32* at
        cdef i32* end
        cdef i32 head = self.assigned, tail = self.assigned, forced
        cdef i64 visits = 0
        cdef int total  # of a clause's other values, which shows whether all of them, or all but an open one, are false
        cdef bint consistent = True
        values[code], values[code ^ 1], trail[tail] = 1, -1, code
        tail += 1
        while head < tail and consistent:
            code = trail[head]
            head += 1

            at, end = row_begin(&self.rests[1], code), row_end(&self.rests[1], code)
            visits += 12 + (end - at)
            while at < end:
                forced = at[0]
                at += 1
                if values[forced] == 0:
                    values[forced], values[forced ^ 1], trail[tail] = 1, -1, forced
                    tail += 1
                elif values[forced] < 0:
                    consistent = False
                    break

            at, end = row_begin(&self.rests[2], code), row_end(&self.rests[2], code)
            visits += end - at
            while at < end and consistent:
                total = values[at[0]] + values[at[1]]
                if total == -1:
                    forced = at[0] if values[at[0]] == 0 else at[1]
                    values[forced], values[forced ^ 1], trail[tail] = 1, -1, forced
                    tail += 1
                consistent = total != -2
                at += 2

            at, end = row_begin(&self.rests[3], code), row_end(&self.rests[3], code)
            visits += (end - at) // 3
            while at < end and consistent:
                total = values[at[0]] + values[at[1]] + values[at[2]]
                if total == -2:
                    forced = at[0] if values[at[0]] == 0 else at[1] if values[at[1]] == 0 else at[2]
                    values[forced], values[forced ^ 1], trail[tail] = 1, -1, forced
                    tail += 1
                consistent = total != -3
                at += 3

            at, end = row_begin(&self.shortened, code), row_end(&self.shortened, code)
            while at < end and consistent:
                forced = self.only_open_literal(values, at[0])
                if forced > CONFLICT:
                    values[forced], values[forced ^ 1], trail[tail] = 1, -1, forced
                    tail += 1
                consistent = forced != CONFLICT
                at += 1
        self.assigned = tail
        self.visits += visits
        return consistent

    cdef i32 only_open_literal(self, const i8* values, i32 clause) noexcept nogil:
        """Goes round from where the last search ended, or falsifying a long clause would take quadratic time."""
        cdef i32* literals = row_begin(&self.clauses, clause)
        cdef i32 size = <i32>row_size(&self.clauses, clause), at = self.resume[clause], found = CONFLICT, seen = 0
        while seen < size:
            seen += 1
            if values[literals[at]] >= 0:
                if values[literals[at]] > 0 or found != CONFLICT:
                    self.resume[clause] = at
                    found = NO_NEWS
                    break
                found = literals[at]
            at = at + 1 if at + 1 < size else 0
        self.visits += 4 + seen
        return found

    cdef void undo(self, i8* values, i32 position) noexcept nogil:
        while self.assigned > position:
            self.assigned -= 1
            values[self.trail[self.assigned]] = values[self.trail[self.assigned] ^ 1] = 0

    cdef bint is_free(self, const i8* values, i32 variable) noexcept nogil:
        cdef i32 code, clause
        cdef i64 i, width
        for code in range(2 * variable, 2 * variable + 2):
            for width in range(1, LONGEST_REST + 1):
                i = self.rests[width].starts[code]
                while i < self.rests[width].starts[code + 1]:
                    self.visits += width
                    if not has_true(values, &self.rests[width].items[i], width):
                        return False
                    i += width
            for i in range(self.shortened.starts[code], self.shortened.starts[code + 1]):
                clause = self.shortened.items[i]
                self.visits += row_size(&self.clauses, clause)
                if not has_true(values, row_begin(&self.clauses, clause), row_size(&self.clauses, clause)):
                    return False
        return True
