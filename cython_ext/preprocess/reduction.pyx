"""One round of simplification (units, failed and equivalent literals), and searches of the graph of the clauses."""

from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of_i32, array_of_i64
from satcount.kernels.sat.propagation cimport Propagator
from satcount.kernels.sat.rows cimport IntRows, allot, enter, row_begin, row_size
from satcount.kernels.common cimport decode, encode, i8, i32, i64
from satcount.kernels.stop cimport Stop

cdef enum:
    TRUE_CODE = 0  # the codes of variable 0 stand for the constants
    FALSE_CODE = 1
    MOST_PROBED_IMPLICATIONS = 2000000


cdef class Reduction:
    cdef Propagator propagator
    cdef vector[i8] values
    cdef vector[i32] image  # by literal code: the code that replaces it
    cdef vector[i32] probed  # pairs of codes: the first implies the second, through longer clauses
    cdef IntRows implied
    cdef vector[i32] literals
    cdef vector[i64] starts
    cdef readonly bint changed

    def __init__(self, Propagator propagator not None):
        self.propagator = propagator
        self.values.resize(2 * propagator.variables + 2)
        self.image.assign(2 * propagator.variables + 2, -1)

    def run(self, i64 probing_visits, Stop stop not None):
        """None if there is no model. Otherwise the image of each literal code, and the clauses that remain."""
        cdef bint consistent
        with nogil:
            consistent = (
                self.propagator.start(self.values.data())
                and self.probe(probing_visits, stop)
                and self.merge_equivalent_literals()
            )
            if consistent:
                self.rewrite()
        if not consistent:
            return None
        return array_of_i32(self.image), array_of_i32(self.literals), array_of_i64(self.starts)

    cdef bint probe(self, i64 visits, Stop stop) except -1 nogil:
        """Fix what follows from both values of a variable, and the opposite of a literal that fails."""
        cdef i8* values = self.values.data()
        cdef vector[i32] follows_from, necessary
        cdef i32 variable, code, implied, root, direct
        cdef i64 i
        cdef bint consistent
        follows_from.resize(self.values.size())
        visits += self.propagator.visits
        for variable in range(1, self.propagator.variables + 1):
            if self.propagator.visits > visits or (variable & 63 == 0 and stop.due()):
                break
            if values[2 * variable]:
                continue
            root = self.propagator.assigned
            necessary.clear()
            for code in range(2 * variable, 2 * variable + 2):
                consistent = self.propagator.assign(values, code)
                if not consistent:
                    necessary.assign(1, code ^ 1)
                # The clauses of two give the trail its first entries, and the implication graph has those already.
                direct = root + 1
                for i in range(self.propagator.rests[1].starts[code], self.propagator.rests[1].starts[code + 1]):
                    direct += direct < self.propagator.assigned and (
                        self.propagator.trail[direct] == self.propagator.rests[1].items[i]
                    )
                for i in range(root, self.propagator.assigned if consistent else root):
                    implied = self.propagator.trail[i]
                    if follows_from[implied] == code ^ 1:
                        necessary.push_back(implied)
                    follows_from[implied] = code
                    if i >= direct and self.probed.size() < 2 * MOST_PROBED_IMPLICATIONS:
                        self.probed.push_back(code)
                        self.probed.push_back(implied)
                self.propagator.undo(values, root)
                if not consistent:
                    break
            for code in necessary:
                if not self.propagator.assign(values, code):
                    return False
        return True

    cdef int gather_implications(self) except -1 nogil:
        """With each contrapositive, so that the negations of equivalent literals come out equivalent too."""
        cdef i32 code
        cdef i64 i
        cdef int stage
        self.implied.starts.assign(self.values.size() + 1, 0)
        for stage in range(2):
            for code in range(<i32>self.values.size()):
                for i in range(self.propagator.rests[1].starts[code], self.propagator.rests[1].starts[code + 1]):
                    enter(&self.implied, code, self.propagator.rests[1].items[i], stage == 0)
            for i in range(0, <i64>self.probed.size(), 2):
                enter(&self.implied, self.probed[i], self.probed[i + 1], stage == 0)
                enter(&self.implied, self.probed[i + 1] ^ 1, self.probed[i] ^ 1, stage == 0)
            if stage == 0:
                allot(&self.implied)
        return 0

    cdef bint merge_equivalent_literals(self) except -1 nogil:
        """Tarjan's strong components of the implications. Each literal's image is its component's smallest code."""
        cdef i32 codes = <i32>self.values.size(), first, code, other, clock = 0
        cdef vector[i32] entered, lowest, path, unplaced
        self.gather_implications()
        cdef vector[i64] next_edge = self.implied.starts
        entered.resize(codes)
        lowest.resize(codes)
        self.image[TRUE_CODE], self.image[FALSE_CODE] = TRUE_CODE, FALSE_CODE
        for code in range(2, codes):
            if self.values[code]:
                self.image[code] = TRUE_CODE + (self.values[code] < 0)
        for first in range(2, codes):
            if self.image[first] < 0:
                path.push_back(first)
            while not path.empty():
                code = path.back()
                if not entered[code]:
                    clock += 1
                    entered[code] = lowest[code] = clock
                    unplaced.push_back(code)
                if next_edge[code] < self.implied.starts[code + 1]:
                    other = self.implied.items[next_edge[code]]
                    if self.image[other] < 0 and not entered[other]:
                        path.push_back(other)
                        continue
                    if self.image[other] < 0 and lowest[other] < lowest[code]:
                        lowest[code] = lowest[other]
                    next_edge[code] += 1
                    continue
                path.pop_back()
                if lowest[code] == entered[code]:
                    self.place_component(unplaced, code)
        for code in range(2, codes):
            if self.image[code] == self.image[code ^ 1]:
                return False
            self.changed |= self.image[code] != code
        return True

    cdef void place_component(self, vector[i32]& unplaced, i32 root) noexcept nogil:
        cdef size_t start = unplaced.size() - 1
        cdef i32 smallest = root
        while unplaced[start] != root:
            smallest = min(smallest, unplaced[start])
            start -= 1
        while unplaced.size() > start:
            self.image[unplaced.back()] = smallest
            unplaced.pop_back()

    cdef int rewrite(self) except -1 nogil:
        cdef i64 clause, i
        cdef i32 code
        cdef i32* literals
        self.starts.push_back(0)
        for clause in range(self.propagator.clauses.size()):
            literals = row_begin(&self.propagator.clauses, clause)
            for i in range(row_size(&self.propagator.clauses, clause)):
                code = self.image[literals[i]]
                if code == TRUE_CODE:
                    self.literals.resize(self.starts.back())
                    break
                if code != FALSE_CODE:
                    self.literals.push_back(decode(code))
            else:
                self.starts.push_back(self.literals.size())
        return 0


cdef inline i32 find(i32* leader, i32 variable) noexcept nogil:
    while leader[variable] != variable:
        leader[variable] = leader[leader[variable]]
        variable = leader[variable]
    return variable


def component_leaders(i32 variables, const i32[::1] literals, const i64[::1] starts):
    """By variable: the smallest variable that shared clauses connect it with."""
    cdef vector[i32] leader
    cdef i32 variable, a, b
    cdef i64 row, i
    leader.resize(variables + 1)
    with nogil:
        for variable in range(variables + 1):
            leader[variable] = variable
        for row in range(starts.shape[0] - 1):
            for i in range(starts[row] + 1, starts[row + 1]):
                a = find(leader.data(), encode(literals[i - 1]) >> 1)
                b = find(leader.data(), encode(literals[i]) >> 1)
                if a > b:
                    a, b = b, a
                leader[b] = a
        for variable in range(variables + 1):
            leader[variable] = leader[leader[variable]]
    return array_of_i32(leader)


def breadth_first(i32 variables, const i32[::1] literals, const i64[::1] starts):
    """The same clauses in the order in which a breadth-first search meets them, over variables that are numbered so.

    Gives their literals and starts, and each variable's new number. No clause is empty.
    """
    cdef IntRows clauses_of
    cdef vector[i32] number, queue, renamed
    cdef vector[i64] new_starts
    cdef vector[i8] is_met
    cdef i32 root, row, variable
    cdef i64 i, at
    cdef size_t head = 0
    cdef int stage
    with nogil:
        clauses_of.starts.assign(variables + 2, 0)
        for stage in range(2):
            for row in range(<i32>starts.shape[0] - 1):
                for i in range(starts[row], starts[row + 1]):
                    enter(&clauses_of, encode(literals[i]) >> 1, row, stage == 0)
            if stage == 0:
                allot(&clauses_of)
        number.resize(variables + 1)
        is_met.resize(starts.shape[0])
        renamed.reserve(literals.shape[0])
        new_starts.push_back(0)
        for root in range(1, variables + 1):
            if not number[root]:
                queue.push_back(root)
                number[root] = <i32>queue.size()
            while head < queue.size():
                for at in range(clauses_of.starts[queue[head]], clauses_of.starts[queue[head] + 1]):
                    row = clauses_of.items[at]
                    if is_met[row]:
                        continue
                    is_met[row] = True
                    for i in range(starts[row], starts[row + 1]):
                        variable = encode(literals[i]) >> 1
                        if not number[variable]:
                            queue.push_back(variable)
                            number[variable] = <i32>queue.size()
                        renamed.push_back(decode(2 * number[variable] + (literals[i] < 0)))
                    new_starts.push_back(renamed.size())
                head += 1
    return array_of_i32(renamed), array_of_i64(new_starts), array_of_i32(number)
