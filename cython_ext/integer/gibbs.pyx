"""Level models for splitting: the points of an integer program, and tables or graphs with margins still to be met."""

from libc.math cimport ceil, floor
from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, random_below, u64
from satcount.kernels.integer.lines cimport Range, narrow
from satcount.kernels.limits cimport check_limit
from satcount.kernels.splitting.levels cimport LevelModel, mixed, scanned

import math

import numpy as np

cdef double FARTHEST = 2.0**61


cdef struct Row:
    i64 low
    i64 high
    i64 total
    double price  # of missing it by 1
    i64 place     # in `line`, while two variables move together; otherwise -1


cdef struct Slope:
    i64 row
    i64 slope


cdef class ProgramModel(LevelModel):
    """A particle holds each variable's value. Its score is minus the priced distances of the rows from their sides,
    each rounded up; with no `prices`, the number of rows that it meets.

    With prices, the values that keep a variable within a level form an interval, and a Gibbs update draws from that.
    A variable in an equation cannot move alone once that holds, so it also moves together with a partner.
    """

    cdef const i64[::1] spans, row_starts, row_coefficients, starts, coefficients
    cdef const i32[::1] row_variables, row_of
    cdef vector[Row] rows
    cdef vector[Slope] line  # the rows that a move changes
    cdef i64 touched
    cdef bint counting

    def __init__(self, rows, prices=None):
        check_limit(rows.spans.max(initial=0), 2**53 - 1, "the span of a variable")  # random values have 53 bits
        self.counting = prices is None
        target = len(rows.low) if self.counting else 0
        LevelModel.__init__(self, 8 * len(rows.spans), target, np.log1p(rows.spans).sum())
        self.spans, self.row_starts = rows.spans, rows.starts
        self.row_variables, self.row_coefficients = rows.variables, rows.coefficients
        self.starts, self.row_of, self.coefficients = rows.by_variable()
        for low, high, price in zip(rows.low, rows.high, np.ones(len(rows.low)) if self.counting else prices):
            self.rows.push_back(Row(low, high, 0, price, -1))
        self.line.resize(self.rows.size())

    def view(self, rows):
        return rows.view(np.int64)

    cdef int draw(self, void* particle) except -1 nogil:
        cdef i64 variable
        for variable in range(self.spans.shape[0]):
            (<i64*>particle)[variable] = random_below(&self.rng, self.spans[variable] + 1)
        return 0

    cdef double score(self, const void* particle) except? -1 nogil:
        cdef double score = self.target
        cdef i64 row, entry, total
        for row in range(<i64>self.rows.size()):
            total = 0
            for entry in range(self.row_starts[row], self.row_starts[row + 1]):
                total += self.row_coefficients[entry] * (<const i64*>particle)[self.row_variables[entry]]
            self.rows[row].total = total
            score -= self.penalty(&self.rows[row], total)
        return score

    cdef inline double penalty(self, const Row* row, i64 total) noexcept nogil:
        cdef i64 miss = max(row.low - total, total - row.high)
        return 0 if miss <= 0 else 1 if self.counting else ceil(miss * row.price)

    cdef double move(self, void* particle, double score, double level) except? -1 nogil:
        cdef i64* values = <i64*>particle
        cdef i64 step, variable, shift
        cdef double room = self.score(particle) - level
        for step in range(self.spans.shape[0]):
            variable = scanned(self, step, self.spans.shape[0])
            if self.spans[variable] != 1:
                self.aim(variable, 1)
                shift = self.slide(Range(-values[variable], self.spans[variable] - values[variable]), &room)
                values[variable] += shift
            elif random_below(&self.rng, 2):
                self.aim(variable, 1 - 2 * values[variable])
                values[variable] ^= self.advance(1, self.cost(0), &room)
            self.move_pair(values, variable, &room)
        self.work += 12 * self.coefficients.shape[0]
        return self.score(particle)

    cdef void aim(self, i64 variable, i64 step) noexcept nogil:
        cdef i64 entry, first = self.starts[variable]
        self.touched = self.starts[variable + 1] - first
        for entry in range(self.touched):
            self.line[entry] = Slope(self.row_of[first + entry], step * self.coefficients[first + entry])

    cdef void move_pair(self, i64* values, i64 variable, double* room) noexcept nogil:
        """Along the line that keeps the sum of one of its rows, if that is an equation."""
        cdef i64 entry, index, count = self.starts[variable + 1] - self.starts[variable]
        if not count:
            return
        entry = self.starts[variable] + random_below(&self.rng, count)
        cdef i64 row = self.row_of[entry], back = -self.coefficients[entry]
        if self.rows[row].low != self.rows[row].high:
            return
        entry = self.row_starts[row] + random_below(&self.rng, self.row_starts[row + 1] - self.row_starts[row])
        cdef i64 partner = self.row_variables[entry], forth = self.row_coefficients[entry]
        cdef i64 divisor = common_divisor(forth, back)
        forth, back = forth // divisor, back // divisor
        if partner == variable or max(forth, -forth) > self.spans[variable] or max(back, -back) > self.spans[partner]:
            return
        cdef Range shifts = Range(-self.spans[variable] // max(forth, -forth), 0)
        shifts.last = -shifts.first
        narrow(&shifts, forth, -values[variable], self.spans[variable] - values[variable])
        narrow(&shifts, back, -values[partner], self.spans[partner] - values[partner])
        if shifts.first == shifts.last:
            return

        self.aim(variable, forth)
        for index in range(count):
            self.rows[self.line[index].row].place = index
        for entry in range(self.starts[partner], self.starts[partner + 1]):
            index = self.rows[self.row_of[entry]].place
            if index < 0:
                index, self.touched = self.touched, self.touched + 1
                self.line[index] = Slope(self.row_of[entry], 0)
            self.line[index].slope += back * self.coefficients[entry]
        for index in range(count):
            self.rows[self.line[index].row].place = -1
        cdef i64 shift = self.slide(shifts, room)
        values[variable] += forth * shift
        values[partner] += back * shift

    cdef i64 slide(self, Range shifts, double* room) noexcept nogil:
        """Move along `line` by a shift that is uniform on the level's interval, and return it.

        No row alone may use more than all the room, which gives an interval around the right one. A draw that fails
        becomes its new end (Neal's shrinkage), which keeps the law even where the level has gaps.
        """
        cdef double before = self.cost(0), allowed = floor(room[0] + before)
        cdef i64 index, reach, shift
        cdef Row* row
        for index in range(0 if self.counting and allowed >= 1 else self.touched):
            row = &self.rows[self.line[index].row]
            if self.line[index].slope:
                reach = <i64>min(FARTHEST, allowed / row.price * (1 + 1e-12))
                narrow(&shifts, self.line[index].slope, row.low - reach - row.total, row.high + reach - row.total)
        while shifts.first < shifts.last:
            shift = shifts.first + random_below(&self.rng, shifts.last - shifts.first + 1)
            if shift == 0 or self.advance(shift, before, room):
                return shift
            if shift < 0:
                shifts.first = shift + 1
            else:
                shifts.last = shift - 1
        return 0

    cdef double cost(self, i64 shift) noexcept nogil:
        cdef double cost = 0
        cdef i64 index
        cdef Row* row
        for index in range(self.touched):
            row = &self.rows[self.line[index].row]
            cost += self.penalty(row, row.total + shift * self.line[index].slope)
        return cost

    cdef bint advance(self, i64 shift, double before, double* room) noexcept nogil:
        """Make the shift if it stays within the level."""
        cdef double rise = self.cost(shift) - before
        cdef i64 index
        if rise > room[0]:
            return False
        room[0] -= rise
        for index in range(self.touched):
            self.rows[self.line[index].row].total += shift * self.line[index].slope
        return True


cdef i64 common_divisor(i64 first, i64 second) noexcept nogil:
    while second:
        first, second = second, first % second
    return max(first, -first)


cdef class MarginModel(LevelModel):
    """A particle lists distinct edges, each as an anchor and an end. Its score is minus the summed distances of the
    vertices' degrees from `degrees`, at prices from 1 to 1.5. With equal prices the last levels would be too far apart.

    With `columns` an edge is a 1 of a table: its anchor is its column, which it never leaves, and the vertices are the
    rows. Otherwise both ends of an edge move. A Gibbs update lifts one end and puts it down on any vertex that keeps
    the level; it is followed by an exchange of two ends, which keeps all degrees and so moves at the last level too.
    """

    cdef vector[i32] degrees, lacks, anchors, candidates
    cdef vector[double] prices  # multiples of 1/256, so scores are exact
    cdef vector[u64] joined  # a bit for each anchor and vertex; all 0 between calls
    cdef i64 edges, vertices
    cdef bint is_table

    def __init__(self, degrees, columns=None):
        self.degrees = self.lacks = self.candidates = degrees
        self.vertices, self.is_table = len(degrees), columns is not None
        ranks = np.argsort(np.argsort(degrees, kind="stable"))
        self.prices = (1 + ranks * 128 // max(1, len(degrees)) / 256).tolist()
        if self.is_table:
            self.anchors = np.repeat(np.arange(len(columns)), columns).tolist()
            self.edges, choices = sum(columns), [(self.vertices, ones) for ones in columns]
        else:
            self.edges = sum(degrees) // 2
            choices = [(math.comb(self.vertices, 2), self.edges)]
        self.joined.resize((len(columns) if self.is_table else self.vertices) * self.vertices // 64 + 1)
        log_size = sum([math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1) for n, k in choices])
        LevelModel.__init__(self, 8 * self.edges, 0, log_size)

    cdef inline bint is_free(self, i64 anchor, i64 end) noexcept nogil:
        cdef i64 bit = anchor * self.vertices + end
        return (self.is_table or anchor != end) and not self.joined[bit >> 6] >> (bit & 63) & 1

    cdef inline void toggle(self, i64 anchor, i64 end) noexcept nogil:
        cdef i64 bit = anchor * self.vertices + end
        self.joined[bit >> 6] ^= <u64>1 << (bit & 63)
        if not self.is_table:
            bit = end * self.vertices + anchor
            self.joined[bit >> 6] ^= <u64>1 << (bit & 63)

    cdef void toggle_all(self, const i32* ends) noexcept nogil:
        cdef i64 edge
        for edge in range(self.edges):
            self.toggle(ends[2 * edge], ends[2 * edge + 1])

    cdef int draw(self, void* particle) except -1 nogil:
        cdef i32* ends = <i32*>particle
        cdef i64 edge, anchor, end
        for edge in range(self.edges):
            while True:
                anchor = self.anchors[edge] if self.is_table else random_below(&self.rng, self.vertices)
                end = random_below(&self.rng, self.vertices)
                if self.is_free(anchor, end):
                    break
            ends[2 * edge], ends[2 * edge + 1] = <i32>anchor, <i32>end
            self.toggle(anchor, end)
        self.toggle_all(ends)
        return 0

    cdef double score(self, const void* particle) except? -1 nogil:
        cdef i64 index
        cdef double score = 0
        self.lacks = self.degrees
        for index in range(self.edges if self.is_table else 2 * self.edges):
            self.lacks[(<const i32*>particle)[self.movable(index)]] -= 1
        for index in range(self.vertices):
            score -= max(self.lacks[index], -self.lacks[index]) * self.prices[index]
        return score

    cdef inline double gain(self, i32 vertex) noexcept nogil:
        """In score, from one more edge at this vertex."""
        return self.prices[vertex] if self.lacks[vertex] > 0 else -self.prices[vertex]

    cdef inline i64 movable(self, i64 index) noexcept nogil:
        return 2 * index + 1 if self.is_table else index

    cdef double move(self, void* particle, double score, double level) except? -1 nogil:
        cdef i32* ends = <i32*>particle
        cdef i64 step, place, count = self.edges if self.is_table else 2 * self.edges
        score = self.score(particle)
        self.toggle_all(ends)
        for step in range(count):
            if step & 1023 == 1023 and self.stop.due():
                break
            place = self.movable(scanned(self, step, count))
            score = self.put_down(ends, place, score, level)
            self.exchange(ends, place, self.movable(random_below(&self.rng, count)))
        self.toggle_all(ends)
        self.work += (40 + self.vertices) * count
        return score

    cdef double put_down(self, i32* ends, i64 place, double score, double level) noexcept nogil:
        cdef i32 anchor = ends[place ^ 1], end = ends[place], found = 0
        self.toggle(anchor, end)
        self.lacks[end] += 1
        score -= self.gain(end)
        if score - 1.5 >= level:
            end = <i32>random_below(&self.rng, self.vertices)
            while not self.is_free(anchor, end):
                end = <i32>random_below(&self.rng, self.vertices)
        else:
            for end in range(self.vertices):
                if score + self.gain(end) >= level and self.is_free(anchor, end):
                    self.candidates[found] = end
                    found += 1
            end = self.candidates[random_below(&self.rng, found)]
        score += self.gain(end)
        self.lacks[end] -= 1
        self.toggle(anchor, end)
        ends[place] = end
        return score

    cdef void exchange(self, i32* ends, i64 first, i64 second) noexcept nogil:
        if self.is_free(ends[first ^ 1], ends[second]) and self.is_free(ends[second ^ 1], ends[first]):
            self.toggle(ends[first ^ 1], ends[first])
            self.toggle(ends[second ^ 1], ends[second])
            ends[first], ends[second] = ends[second], ends[first]
            self.toggle(ends[first ^ 1], ends[first])
            self.toggle(ends[second ^ 1], ends[second])

    cdef u64 fingerprint(self, const void* particle) noexcept nogil:
        cdef const i32* ends = <const i32*>particle
        cdef i64 edge, anchor, end
        cdef u64 digest = 0
        for edge in range(self.edges):
            anchor, end = ends[2 * edge], ends[2 * edge + 1]
            if not self.is_table and anchor > end:
                anchor, end = end, anchor
            digest += mixed(anchor * self.vertices + end + 1)
        return digest
