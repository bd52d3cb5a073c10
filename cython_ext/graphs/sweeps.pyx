"""Exact counts by a sweep over the graph that merges the partial solutions whose futures are the same.

A state describes only the frontier, in which each vertex has a slot for as long as it belongs to it. Vertices are taken
in the order of their numbers.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, log_add, u8, u32, u64
from satcount.kernels.graphs.bitsets cimport add, discard, has, words_for
from satcount.kernels.limits cimport check_limit
from satcount.kernels.stop cimport Stop

MOST_SLOTS = 250  # for the sweeps that give each slot a byte


cdef i64 words_for_bytes(slots) except -1:
    count = slots.max(initial=0) + 1
    check_limit(count, MOST_SLOTS, "the number of slots")
    return (count + 7) // 8


cdef class Sweep:
    """Counts in integers of any size, or with `real`, in logarithms."""

    def __init__(self, graph, slots, i64 steps, i64 words):
        self.starts, self.targets, self.slots = graph.starts, graph.targets, slots
        self.steps, self.words = steps, max(words, 1)
        self.spare_digits = 2  # less than 32 bits from a factor, and less than 32 from the number of its terms
        self.state.assign(self.words, 0)

    cdef int expand(self, i64 step, u64* state) except -1 nogil:
        """Emit the states that follow this one, which may be overwritten."""
        return 0

    def total(self, double most_work, i64 most_bytes, Stop stop not None):
        """The count, or its logarithm; None if it takes more work (in roughly nanoseconds) or memory. Call it once."""
        cdef i64 i
        cdef bint finished
        self.most_work, self.most_bytes, self.stop = most_work, most_bytes, stop
        with nogil:
            finished = self.run()
        stop.check()
        if not finished:
            return None
        cdef double log_total = -INFINITY
        if self.real:
            for i in range(self.count):
                log_total = log_add(log_total, self.logs[i])
            return log_total
        total = 0
        for i in range(self.count):
            digits = [self.digits[i * self.width + place].to_bytes(4, "little") for place in range(self.width)]
            total += int.from_bytes(b"".join(digits), "little")
        return total

    cdef bint run(self) except -1 nogil:
        cdef i64 step, sources, work_before
        self.states, self.width, self.count = self.state, 1, 1
        self.digits.assign(1, 1)
        self.logs.assign(1, 0)
        for step in range(self.steps):
            sources, self.count, work_before = self.count, 0, self.work
            self.next_width = 0 if self.real else self.digits_in_use(sources) + self.spare_digits
            self.next_states.clear()
            self.next_digits.clear()
            self.next_logs.clear()
            self.rebuild_table(sources)
            for self.source in range(sources):
                memcpy(self.state.data(), &self.states[self.source * self.words], 8 * self.words)
                self.expand(step, self.state.data())
                if self.has_given_up or (self.source & 255 == 0 and self.gives_up()):
                    return False
            self.states.swap(self.next_states)
            self.digits.swap(self.next_digits)
            self.logs.swap(self.next_logs)
            self.width = self.next_width
            if (self.work - work_before) * ((self.steps - step) / 8.0) > self.most_work:
                return False
        return True

    cdef bint gives_up(self) noexcept nogil:
        """An `expand` that emits very many states asks too, and may return once the answer is yes."""
        self.has_given_up |= self.stop.due() or self.work > self.most_work or self.bytes() > self.most_bytes
        return self.has_given_up

    cdef i64 bytes(self) noexcept nogil:
        return (8 * (self.states.capacity() + self.next_states.capacity() + 2 * self.next_logs.capacity())
                + 4 * (self.digits.capacity() + self.next_digits.capacity() + self.table.capacity()))

    cdef i64 digits_in_use(self, i64 sources) noexcept nogil:
        cdef i64 i, place
        for place in range(self.width - 1, 0, -1):
            for i in range(sources):
                if self.digits[i * self.width + place]:
                    return place + 1
        return 1

    cdef int rebuild_table(self, i64 entries) except -1 nogil:
        cdef i64 i, size = 16
        while size < 4 * entries:
            size *= 2
        self.table.assign(size, -1)
        for i in range(self.count):
            self.find(&self.next_states[i * self.words])[0] = <i32>i
        return 0

    cdef inline i32* find(self, const u64* state) noexcept nogil:
        """The state's entry in the table, or the empty one where it belongs."""
        cdef u64 key = 0, mask = self.table.size() - 1
        cdef i64 word
        for word in range(self.words):
            key = (key ^ state[word]) * 0x9e3779b97f4a7c15ULL
            key ^= key >> 29
        key = ((key * 0xbf58476d1ce4e5b9ULL) >> 32) & mask
        while self.table[key] >= 0:
            for word in range(self.words):
                if self.next_states[self.table[key] * self.words + word] != state[word]:
                    break
            else:
                break
            key = (key + 1) & mask
        return &self.table[key]

    cdef int emit(self, const u64* state, double factor=1) except -1 nogil:
        """The factor is an integer below 2^31, or with `real`, a logarithm."""
        cdef i32* entry = self.find(state)
        cdef i64 place, index = entry[0]
        cdef u64 carry = 0
        self.work += 25 + 2 * self.words + 2 * self.next_width
        if index < 0:
            index = entry[0] = <i32>self.count
            self.count += 1
            self.next_states.insert(self.next_states.end(), state, state + self.words)
            if self.real:
                self.next_logs.push_back(-INFINITY)
            else:
                self.next_digits.resize(self.count * self.next_width)
            if 2 * self.count > <i64>self.table.size():
                self.rebuild_table(self.count)
        if self.real:
            self.next_logs[index] = log_add(self.next_logs[index], self.logs[self.source] + factor)
        for place in range(self.next_width):
            carry += self.next_digits[index * self.next_width + place]
            if place < self.width:
                carry += self.digits[self.source * self.width + place] * <u64>factor
            self.next_digits[index * self.next_width + place] = <u32>carry
            carry >>= 32
        return 0


cdef class MatchingSweep(Sweep):
    """A bit says that a vertex is matched. `factors` are by arc."""

    cdef const double[::1] factors
    cdef bint perfect

    def __init__(self, graph, slots, factors, bint real, bint perfect):
        Sweep.__init__(self, graph, slots, graph.size, words_for(slots.max(initial=0) + 1))
        if not real:
            check_limit(factors.max(initial=0), INT32_MAX, "a whole factor")
        self.factors, self.real, self.perfect = factors, real, perfect

    cdef int expand(self, i64 vertex, u64* state) except -1 nogil:
        cdef i32 arc, other, first = self.starts[vertex], end = self.starts[vertex + 1], stranded = 0
        cdef bint matched = has(state, self.slots[vertex])
        discard(state, self.slots[vertex])
        self.work += 2 * (end - first)
        for arc in range(self.starts[vertex], self.starts[vertex + 1] if self.perfect else 0):
            other = self.targets[arc]
            if other > vertex and not has(state, self.slots[other]):
                if self.targets[self.starts[other + 1] - 1] == vertex:  # this is its last chance
                    first, end, stranded = arc, arc + 1, stranded + 1
        if stranded + matched > 1:
            return 0
        if matched or not self.perfect:
            self.emit(state, 0 if self.real else 1)
        for arc in range(first, first if matched else end):
            other = self.targets[arc]
            if other > vertex and not has(state, self.slots[other]):
                add(state, self.slots[other])
                self.emit(state, self.factors[arc])
                discard(state, self.slots[other])
        return 0


cdef class IndependentSetSweep(Sweep):
    """A bit says that a vertex has a neighbour in the set."""

    def __init__(self, graph, slots):
        Sweep.__init__(self, graph, slots, graph.size, words_for(slots.max(initial=0) + 1))

    cdef int expand(self, i64 vertex, u64* state) except -1 nogil:
        cdef i32 arc
        cdef bint barred = has(state, self.slots[vertex])
        discard(state, self.slots[vertex])
        self.emit(state)
        if barred:
            return 0
        self.work += 2 * (self.starts[vertex + 1] - self.starts[vertex])
        for arc in range(self.starts[vertex], self.starts[vertex + 1]):
            if self.targets[arc] > vertex:
                add(state, self.slots[self.targets[arc]])
        return self.emit(state)


cdef class ColoringSweep(Sweep):
    """This one runs from the last vertex to the first. A byte numbers the class of a vertex's colour, or is 0."""

    cdef i64 colors
    cdef vector[u64] painted

    def __init__(self, graph, slots, i64 colors):
        Sweep.__init__(self, graph, slots, graph.size, words_for_bytes(slots))
        self.colors = colors
        self.painted.resize(self.words)

    cdef int expand(self, i64 step, u64* state) except -1 nogil:
        cdef i32 vertex = <i32>(self.steps - 1 - step), arc, other
        cdef u8* classes = <u8*>state
        cdef u8 barred[256]
        cdef i64 slot, color, used = 0
        cdef bint stays = False
        for slot in range(8 * self.words):
            used = max(used, classes[slot])
        memset(barred, 0, used + 2)
        for arc in range(self.starts[vertex], self.starts[vertex + 1]):
            other = self.targets[arc]
            stays |= other < vertex
            if other > vertex:
                barred[classes[self.slots[other]]] = 1
                if self.targets[self.starts[other]] == vertex:
                    classes[self.slots[other]] = 0
        for color in range(1, min(used + 1, self.colors) + 1):
            if not barred[color]:
                classes[self.slots[vertex]] = color if stays else 0
                self.emit(self.renumbered(classes, used + 1), 1 if color <= used else self.colors - used)
        return 0

    cdef const u64* renumbered(self, const u8* classes, i64 most) noexcept nogil:
        cdef u8 renamed[256]
        cdef i64 slot, count = 0
        memset(renamed, 0, most + 1)
        self.work += 24 * self.words
        for slot in range(8 * self.words):
            if classes[slot] and not renamed[classes[slot]]:
                count += 1
                renamed[classes[slot]] = <u8>count
            (<u8*>self.painted.data())[slot] = renamed[classes[slot]]
        return self.painted.data()


cdef enum:  # what a byte says of a vertex; END + slot: a piece of path ends here and in that slot
    BARE = 0
    INSIDE = 1
    END = 2
    ANCHORED = 254  # a piece ends here, and its other end is an end of the whole path
    CLOSED = 255  # in every byte, once the cycle or the path is whole


cdef class PieceSweep(Sweep):
    """Joins the edges of an undirected graph into pieces of path. A step decides an edge, or lets a vertex go."""

    cdef vector[i32] tails, arcs  # by step; the arc is -1 where the vertex goes
    cdef i64 mark_bytes

    def __init__(self, graph, slots, i64 more_words=0):
        cdef i32 vertex, arc
        self.mark_bytes = 8 * words_for_bytes(slots)
        Sweep.__init__(self, graph, slots, len(graph.targets) // 2 + graph.size, self.mark_bytes // 8 + more_words)
        for vertex in range(graph.size):
            for arc in range(self.starts[vertex], self.starts[vertex + 1]):
                if self.targets[arc] > vertex:
                    self.tails.push_back(vertex)
                    self.arcs.push_back(arc)
            self.tails.push_back(vertex)
            self.arcs.push_back(-1)

    cdef int close(self, u64* state) except -1 nogil:
        """Emit the whole solution, unless another piece is left over."""
        cdef i64 slot
        for slot in range(self.mark_bytes):
            if (<u8*>state)[slot] >= END:
                return 0
        memset(state, CLOSED, 8 * self.words)
        return self.emit(state)


cdef inline i32 far_end(const u8* marks, i32 slot) noexcept nogil:
    """The slot of the other end of the piece that ends in this one."""
    return marks[slot] - END if marks[slot] else slot


cdef class CycleSweep(PieceSweep):
    """Hamiltonian cycles."""

    cdef int expand(self, i64 step, u64* state) except -1 nogil:
        cdef u8* marks = <u8*>state
        cdef i32 one = self.slots[self.tails[step]], other, one_end, other_end
        cdef i64 slot, vertices_left = self.slots.shape[0] - self.tails[step]
        if marks[0] == CLOSED:
            return self.emit(state)
        if self.arcs[step] < 0:
            if marks[one] != INSIDE:
                return 0
            marks[one] = BARE
            return self.emit(state)
        self.emit(state)
        other = self.slots[self.targets[self.arcs[step]]]
        if marks[one] == INSIDE or marks[other] == INSIDE:
            return 0
        one_end, other_end = far_end(marks, one), far_end(marks, other)
        marks[one] = marks[other] = INSIDE
        if one_end != other:
            marks[one_end], marks[other_end] = END + other_end, END + one_end
            return self.emit(state)
        for slot in range(self.mark_bytes):
            vertices_left -= marks[slot]
        return 0 if vertices_left else self.close(state)


cdef enum:
    NOWHERE = ANCHORED - END  # the far end of an anchored piece
    FAR = 0x3fffffff


cdef class PathSweep(PieceSweep):
    """Paths between the two `ends`, which have their slots from the start; with no ends, between all pairs.

    With a `limit`, a state's last word is its length so far. The graph's values are then whole lengths, and `distances`
    between vertices, if given, rule out the states whose pieces are too far apart to be joined.
    """

    cdef const double[::1] lengths
    cdef const i32[:, ::1] distances
    cdef vector[i32] occupants  # by slot
    cdef i64 limit, shortest
    cdef bint any_ends, has_distances

    def __init__(self, graph, slots, ends, i64 limit=-1, distances=None):
        check_limit(limit, FAR // 2, "the greatest length")
        PieceSweep.__init__(self, graph, slots, limit >= 0)
        self.lengths, self.limit, self.any_ends = graph.values, limit, not ends
        self.shortest = int(graph.values.min()) if limit >= 0 else 0
        self.distances, self.has_distances = distances, distances is not None
        self.occupants.resize(self.mark_bytes)
        for end in ends:
            (<u8*>self.state.data())[<i32>slots[end]] = ANCHORED
            self.occupants[slots[end]] = end

    cdef int expand(self, i64 step, u64* state) except -1 nogil:
        cdef u8* marks = <u8*>state
        cdef i32 arc = self.arcs[step], one = self.slots[self.tails[step]], other, one_end, other_end
        if marks[0] == CLOSED:
            return self.emit(state)
        if arc < 0:  # the last step must finish the path, or there is none
            return self.let_go(one, state) if step + 1 < self.steps or marks[one] >= END else 0
        self.emit(state)
        other = self.slots[self.targets[arc]]
        self.occupants[one], self.occupants[other] = self.tails[step], self.targets[arc]
        if marks[one] == INSIDE or marks[other] == INSIDE or marks[one] == END + other:
            return 0
        if self.limit >= 0:
            state[self.words - 1] += <u64>self.lengths[arc]
            if <i64>state[self.words - 1] > self.limit:
                return 0
        one_end, other_end = far_end(marks, one), far_end(marks, other)
        marks[one] = marks[other] = INSIDE
        if one_end == other_end:  # both are anchored
            return self.close(state)
        if one_end != NOWHERE:
            marks[one_end] = END + other_end
        if other_end != NOWHERE:
            marks[other_end] = END + one_end
        return self.emit_if_short(state)

    cdef int let_go(self, i32 slot, u64* state) except -1 nogil:
        """If a piece ends in the slot, the whole path must end there."""
        cdef u8* marks = <u8*>state
        cdef u8 mark = marks[slot]
        cdef i64 other, anchored = 0
        marks[slot] = BARE
        if mark < END:
            return self.emit(state)
        if not self.any_ends:
            return 0
        if mark == ANCHORED:
            return self.close(state)
        for other in range(self.mark_bytes):
            anchored += marks[other] == ANCHORED
        marks[mark - END] = ANCHORED
        return self.emit_if_short(state) if anchored < 2 else 0

    cdef int emit_if_short(self, const u64* state) except -1 nogil:
        """Each end of a piece, but for those where the path may still end, needs half the way to another piece."""
        if self.limit < 0:
            return self.emit(state)
        cdef const u8* marks = <const u8*>state
        cdef i32 ends[256]
        cdef i32 slot, one, other
        cdef i64 i, j, gap, count = 0, spare = 2, total = 0, widest = 0, second = 0
        for slot in range(self.mark_bytes):
            if marks[slot] >= END:
                ends[count] = slot
                count += 1
                spare -= marks[slot] == ANCHORED
        for i in range(count):
            one, gap = ends[i], FAR if self.has_distances else self.shortest
            for j in range(count if self.has_distances else 0):
                other = ends[j]
                if j != i and marks[one] != END + other and (marks[one] != marks[other] or count == 2):
                    gap = min(gap, self.distances[self.occupants[one], self.occupants[other]])
            total += gap
            widest, second = max(widest, gap), max(second, min(widest, gap))
        self.work += self.mark_bytes + 2 * count * count
        total -= (widest if spare > 0 else 0) + (second if spare > 1 else 0)
        return self.emit(state) if 2 * <i64>state[self.words - 1] + total <= 2 * self.limit else 0


cdef class OrderSweep(Sweep):
    """Linear extensions. A state is the set of placed elements, and `graph` lists each element's predecessors."""

    def __init__(self, graph):
        Sweep.__init__(self, graph, None, graph.size, words_for(graph.size))

    cdef int expand(self, i64 step, u64* state) except -1 nogil:
        cdef i64 element
        cdef i32 arc
        self.work += 3 * self.steps
        for element in range(self.steps):
            if has(state, element):
                continue
            for arc in range(self.starts[element], self.starts[element + 1]):
                if not has(state, self.targets[arc]):
                    break
            else:
                add(state, element)
                self.emit(state)
                discard(state, element)
        return 0
