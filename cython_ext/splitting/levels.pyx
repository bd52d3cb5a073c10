"""The level models of splitting, whose contract is in levels.pxd, and the population that the loop works on."""

from libc.math cimport INFINITY, exp, log
from libc.string cimport memcpy, memmove, memset
from libcpp.vector cimport vector

from satcount.kernels.common cimport i64, random_unit, random_word, seed_rng, u8, u64
from satcount.kernels.stop cimport Stop

import numpy as np

cdef i64 BYTES_PER_POLL = 2048
cdef i64 WEIGHING_WORK = 8  # for each particle
cdef i64 ARRAY_BYTES_PER_CALL = 1 << 20  # a Python model is handed this much at a time, so that it can be stopped


cdef class LevelModel:
    def __init__(self, i64 state_bytes, double target, double log_size=0):
        self.state_bytes, self.target, self.log_size = max(8, (state_bytes + 7) // 8 * 8), target, log_size

    def view(self, rows):
        """What a caller should see of particles that are given as rows of bytes."""
        return rows

    def farthest_from(self, double level):
        """The highest level that may follow this one, however alike the particles look."""
        return self.target

    cdef int draw(self, void* particle) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef double score(self, const void* particle) except? -1 nogil:
        with gil:
            raise NotImplementedError

    cdef double move(self, void* particle, double score, double level) except? -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int draw_many(self, char* particles, double* scores, i64 count) except -1 nogil:
        cdef i64 index, period = 1 + BYTES_PER_POLL // self.state_bytes
        for index in range(count):
            if index % period == 0 and self.stop.due():
                break
            self.draw(particles + index * self.state_bytes)
            scores[index] = self.score(particles + index * self.state_bytes)
        return 0

    cdef int move_many(self, char* particles, double* scores, i64 count, double level, i64 sweeps) except -1 nogil:
        cdef i64 index, _sweep, unpolled = 0
        for index in range(count):
            for _sweep in range(sweeps):
                scores[index] = self.move(particles + index * self.state_bytes, scores[index], level)
                unpolled += self.state_bytes
                if unpolled >= BYTES_PER_POLL:
                    unpolled = 0
                    if self.stop.due():
                        return 0
        return 0

    cdef double log_gain(self, const void* particle, double below, double level) noexcept nogil:
        return 0

    cdef u64 fingerprint(self, const void* particle) noexcept nogil:
        cdef u64 word, digest = 0
        cdef i64 index
        for index in range(self.state_bytes // 8):
            memcpy(&word, <const char*>particle + 8 * index, 8)
            digest = mixed(digest + word + 0x9e3779b97f4a7c15ULL)
        return digest


cdef class ArrayModel(LevelModel):
    """A model written in Python, whose particles are the rows of a numpy array with `width` columns.

    A subclass defines `draw_array(count, generator)`, `score_array(points)` and
    `move_array(points, scores, level, generator)`. The last makes one sweep and returns new points and scores; it may
    work in place, and must not keep the arrays. All randomness comes from the generator.
    """

    cdef readonly object dtype
    cdef readonly i64 width

    def __init__(self, i64 width, dtype, double target, double log_size=0):
        self.width, self.dtype = width, np.dtype(dtype)
        LevelModel.__init__(self, width * self.dtype.itemsize, target, log_size)

    def view(self, rows):
        return rows[..., :self.width * self.dtype.itemsize].view(self.dtype)

    cdef int draw_many(self, char* particles, double* scores, i64 count) except -1 nogil:
        with gil:
            generator = np.random.default_rng(random_word(&self.rng))
            for points, their_scores in self.batches(particles, scores, count):
                self.stop.check()
                points[:] = self.draw_array(len(points), generator)
                their_scores[:] = self.score_array(points)
        return 0

    cdef int move_many(self, char* particles, double* scores, i64 count, double level, i64 sweeps) except -1 nogil:
        with gil:
            generator = np.random.default_rng(random_word(&self.rng))
            for points, their_scores in self.batches(particles, scores, count):
                for _ in range(sweeps):
                    self.stop.check()
                    points[:], their_scores[:] = self.move_array(points, their_scores, level, generator)
        return 0

    cdef list batches(self, char* particles, double* scores, i64 count):
        if count == 0:
            return []
        points = self.view(np.asarray(<u8[:count, :self.state_bytes]><u8*>particles))
        all_scores = np.asarray(<double[:count]>scores)
        step = 1 + ARRAY_BYTES_PER_CALL // self.state_bytes
        return [(points[first:first + step], all_scores[first:first + step]) for first in range(0, count, step)]


cdef class Population:
    """Particles with their scores, and the best particle seen. Every step raises Cancelled once the stop is due."""

    cdef readonly LevelModel model
    cdef readonly i64 size
    cdef readonly double best_score
    cdef u8[:, ::1] rows
    cdef double[::1] row_scores
    cdef u8[::1] best_row
    cdef vector[double] gains
    cdef double mean_gain

    def __init__(self, LevelModel model not None, seed, Stop stop not None, bint random_scan=False):
        """Takes the model over: an earlier population of the same model can still be read, but no longer moved."""
        self.model, self.best_score = model, -INFINITY
        seed_rng(&model.rng, seed)
        model.stop, model.random_scan, model.work = stop, random_scan, 0
        self.rows, self.row_scores = np.empty((1, model.state_bytes), np.uint8), np.empty(1)
        self.best_row = np.zeros(model.state_bytes, np.uint8)

    @property
    def particles(self):
        """As the model shows them. It may be a view, which the next step overwrites."""
        return self.model.view(np.asarray(self.rows)[:self.size])

    @property
    def scores(self):
        return np.asarray(self.row_scores)[:self.size]

    @property
    def best(self):
        """A copy of the particle that had `best_score` at the end of a draw or a move."""
        return self.model.view(np.array(self.best_row)[None])[0]

    def draw(self, i64 size):
        """Start again with this many independent particles."""
        self.size = 0
        self.reserve(size)
        self.size = size
        with nogil:
            memset(self.row(0), 0, size * self.model.state_bytes)
            self.model.draw_many(self.row(0), &self.row_scores[0], size)
        self.settle(0)

    def move(self, double level, i64 sweeps=1, i64 first=0):
        """Sweep the particles from `first` on, which must all be within the level."""
        if 0 <= first < self.size:
            with nogil:
                self.model.move_many(self.row(first), &self.row_scores[first], self.size - first, level, sweeps)
            self.settle(first)

    def lengthen(self, double level, i64 states, i64 sweeps=1):
        """Run a chain from each particle, and keep `states` states of each chain, `sweeps` apart."""
        cdef i64 chains = self.size
        self.reserve(chains * states)
        self.move(level, sweeps)
        for _ in range(states - 1 if chains else 0):
            memcpy(self.row(self.size), self.row(self.size - chains), chains * self.model.state_bytes)
            memcpy(&self.row_scores[self.size], &self.row_scores[self.size - chains], chains * sizeof(double))
            self.size += chains
            self.move(level, sweeps, self.size - chains)

    def keep(self, double level):
        """Drop all but the elites: the particles within this level."""
        cdef i64 index, kept = 0
        cdef bint elite, small = self.model.state_bytes <= 64
        with nogil:
            for index in range(self.size):
                elite = self.row_scores[index] >= level
                if small or elite:  # a small copy costs less than a branch that cannot be predicted
                    self.copy(index, kept)
                kept += elite
        self.size = kept

    def weigh(self, double below, double level):
        """For a tempered model. The logarithm of the particles' mean gain between two levels, and the effective share
        of the population under these gains. Unless all are 0, the gains are kept for `resample`."""
        cdef i64 index
        cdef double highest = -INFINITY, total = 0, squares = 0
        self.gains.resize(self.size)
        self.model.work += WEIGHING_WORK * self.size
        with nogil:
            for index in range(self.size):
                self.gains[index] = self.model.log_gain(self.row(index), below, level)
                highest = max(highest, self.gains[index])
            for index in range(self.size):
                self.gains[index] = exp(self.gains[index] - highest)
                total += self.gains[index]
                squares += self.gains[index] * self.gains[index]
        if highest == -INFINITY:
            return -INFINITY, 0.0
        self.mean_gain = total / self.size
        return highest + log(self.mean_gain), self.mean_gain * total / squares

    def resample(self):
        """Systematically: a particle's expected copies are its gain over the mean. Returns how many have any.

        Each stays in its place, and further copies take the places of those with none.
        """
        cdef i64 index, child = 0, vacant = 0, parents = 0, last = 0
        cdef double reached = random_unit(&self.model.rng)
        cdef vector[i64] copies = vector[i64](self.size)
        self.model.work += WEIGHING_WORK * self.size
        with nogil:
            for index in range(self.size):
                reached += self.gains[index] / self.mean_gain
                copies[index] = min(<i64>reached, self.size) - child
                child += copies[index]
                parents += copies[index] > 0
                if copies[index]:
                    last = index
            copies[last] += self.size - child  # one may be lost to rounding
            for index in range(self.size):
                while copies[index] > 1:
                    while copies[vacant]:
                        vacant += 1
                    self.copy(index, vacant)
                    copies[vacant] = 1
                    copies[index] -= 1
        return parents

    def take(self, indices):
        """Keep the particles at these places, in this order."""
        rows, scores = np.asarray(self.rows)[:self.size][indices], self.scores[indices]
        self.reserve(len(scores))
        self.size = len(scores)
        np.asarray(self.rows)[:self.size], self.scores[:] = rows, scores

    def resize(self, i64 size):
        """Clone or thin evenly, so that every particle has the same expected number of copies."""
        if self.size == 0 or size <= 0:
            self.size = 0
            return
        self.reserve(size)
        cdef double offset = random_unit(&self.model.rng), step = <double>self.size / size
        cdef i64 done, child
        with nogil:
            for done in range(size):
                child = size - 1 - done if step < 1 else done  # the order in which no parent is overwritten
                self.copy(min(<i64>((child + offset) * step), self.size - 1), child)
        self.size = size

    def fingerprints(self):
        digests = np.empty(self.size, np.uint64)
        cdef u64[::1] filled = digests
        cdef i64 index
        with nogil:
            for index in range(self.size):
                filled[index] = self.model.fingerprint(self.row(index))
        return digests

    cdef inline char* row(self, i64 index) noexcept nogil:
        return <char*>&self.rows[index, 0]

    cdef inline void copy(self, i64 source, i64 place) noexcept nogil:
        cdef i64 state_bytes = self.model.state_bytes
        if state_bytes == 8:
            memmove(self.row(place), self.row(source), 8)
        elif state_bytes == 16:
            memmove(self.row(place), self.row(source), 16)
        else:
            memmove(self.row(place), self.row(source), state_bytes)
        self.row_scores[place] = self.row_scores[source]

    cdef int reserve(self, i64 size) except -1:
        if size > self.rows.shape[0]:
            rows, scores = np.empty((size, self.model.state_bytes), np.uint8), np.empty(size)
            rows[:self.size], scores[:self.size] = np.asarray(self.rows)[:self.size], self.scores
            self.rows, self.row_scores = rows, scores
        return 0

    cdef int settle(self, i64 first) except -1:
        self.model.stop.check()
        cdef i64 index, best = -1
        cdef double best_score = self.best_score
        for index in range(first, self.size):
            if self.row_scores[index] > best_score:
                best, best_score = index, self.row_scores[index]
        if best >= 0:
            self.best_score = best_score
            memcpy(&self.best_row[0], self.row(best), self.model.state_bytes)
        return 0
