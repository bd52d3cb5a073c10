"""Glynn's formula for a permanent, and Pfaffians. matching_sums.h says what each expects."""

import math

from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, u64
from satcount.kernels.limits cimport check_limit
from satcount.kernels.stop cimport Stop


cdef extern from "graphs/matching_sums.h" namespace "matching_sums" nogil:
    enum:
        LANE_ROWS, LANES, MOST_ROWS, BLOCK

    cdef cppclass Glynn:
        u64 steps, step
        double[32] totals, lost, total_sizes
        vector[double] residues
        void start(const double* matrix, int rows) except +
        void add_block()
        void take_residues(const vector[int]& ends, const vector[double]& moduli) except +
        void add_residues()

    cdef cppclass Pfaffian:
        double value
        void start(i64 rows, i64 band, double prime) except +
        void set(i64 row, i64 column, double entry)
        void eliminate(i64 row)

FEWEST_ROWS = LANE_ROWS + 1
PLAIN_ADDITIONS = BLOCK
cdef i64 LARGEST_MODULUS = 2**26 - 1


cdef int start(Glynn& glynn, const double[:, ::1] matrix) except -1:
    if not LANE_ROWS < matrix.shape[0] == matrix.shape[1] <= MOST_ROWS:
        raise ValueError("the matrix is not square, or its size is out of range")
    glynn.start(&matrix[0, 0], <int>matrix.shape[0])
    return 0


cdef int sign_of(object lane) except 0:
    return -1 if lane.bit_count() % 2 else 1


def glynn_sum(const double[:, ::1] matrix, Stop stop):
    """The sum of Glynn's terms, which is 2^(rows - 1) times the permanent, and the sum of their sizes."""
    cdef Glynn glynn
    start(glynn, matrix)
    with nogil:
        while glynn.step < glynn.steps and (glynn.step % 1024 or not stop.due()):
            glynn.add_block()
    stop.check()
    parts = [sign_of(lane) * part for lane in range(LANES) for part in (glynn.totals[lane], glynn.lost[lane])]
    return math.fsum(parts), math.fsum([glynn.total_sizes[lane] for lane in range(LANES)])


def glynn_residues(const double[:, ::1] matrix, list group_ends, list moduli, Stop stop):
    """That sum, modulo each."""
    cdef Glynn glynn
    start(glynn, matrix)
    check_limit(max(moduli, default=0), LARGEST_MODULUS, "a modulus")
    glynn.take_residues(group_ends, moduli)
    with nogil:
        while glynn.step < glynn.steps and (glynn.step % 64 or not stop.due()):
            glynn.add_residues()
    stop.check()
    residues = glynn.residues
    return [
        int(sum([sign_of(lane) * residues[index * LANES + lane] for lane in range(LANES)])) % modulus
        for index, modulus in enumerate(moduli)
    ]


def pfaffian(i64 size, i64 band, const i32[::1] rows, const i32[::1] columns, const double[::1] entries, prime,
             Stop stop):
    """Modulo the prime, from the whole entries above the diagonal, none of them further than `band` from it."""
    cdef Pfaffian matrix
    cdef i64 index, row
    check_limit(prime, LARGEST_MODULUS, "the prime")
    matrix.start(size, band, prime)
    with nogil:
        for index in range(rows.shape[0]):
            matrix.set(rows[index], columns[index], entries[index])
        for row in range(size):
            if matrix.value == 0 or stop.due():
                break
            matrix.eliminate(row)
    stop.check()
    return int(matrix.value) % prime
