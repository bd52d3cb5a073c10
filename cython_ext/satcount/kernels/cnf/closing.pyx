"""Closes the small subtrees and components that stochastic enumeration meets; the contract is in closing.pxd."""

from satcount.kernels.common cimport lowest_bit, u64


cdef class Closer:
    def __init__(self):
        self.clauses.resize(MOST_CLOSED_CLAUSES * (MOST_CLOSED_VARIABLES + 2))

    cdef double count(self, Masks* clauses, int size, u64 variables) noexcept nogil:
        return self.count_in(clauses, size, clauses + size, variables)

    cdef double count_in(self, Masks* clauses, int size, Masks* free_space, u64 variables) noexcept nogil:
        """Multiply over the components, moving each one's clauses to the front, and over the free variables."""
        cdef double total = 1
        cdef u64 reached
        cdef int taken, before, i, bit
        while size and total and self.steps_left >= 0:
            reached, taken, before = clauses[0].positive | clauses[0].negative, 1, 0
            while taken > before:
                before = taken
                self.steps_left -= 1 + size - taken
                for i in range(taken, size):
                    if (clauses[i].positive | clauses[i].negative) & reached:
                        reached |= clauses[i].positive | clauses[i].negative
                        clauses[i], clauses[taken] = clauses[taken], clauses[i]
                        taken += 1
            total *= self.count_connected(clauses, taken, free_space, reached)
            clauses, size, variables = clauses + taken, size - taken, variables & ~reached
        variables &= self.shown
        while variables:
            bit = lowest_bit(variables)
            total *= self.weights[bit][0] + self.weights[bit][1]
            variables &= variables - 1
        return total

    cdef double count_connected(self, Masks* clauses, int size, Masks* free_space, u64 variables) noexcept nogil:
        cdef u64 once = 0, twice = 0, thrice = 0, units = 0, members, chosen, satisfying
        cdef u64 allowed = variables & self.shown or variables
        cdef double total = 0
        cdef int i, side, kept
        for i in range(size):
            members = clauses[i].positive | clauses[i].negative
            thrice |= twice & members
            twice |= once & members
            once |= members
            units |= 0 if members & (members - 1) else members
        chosen = units or thrice & allowed or twice & allowed or allowed
        chosen &= ~chosen + 1
        self.steps_left -= 8 + 3 * size
        for side in range(2):
            kept = 0
            for i in range(size):
                satisfying = clauses[i].negative if side else clauses[i].positive
                if not satisfying & chosen:
                    free_space[kept] = Masks(clauses[i].positive & ~chosen, clauses[i].negative & ~chosen)
                    if not free_space[kept].positive | free_space[kept].negative:
                        break
                    kept += 1
            else:
                total += self.weights[lowest_bit(chosen)][side] * self.count_in(
                    free_space, kept, free_space + kept, variables & ~chosen
                )
                if total and not variables & self.shown:
                    return 1
        return total
