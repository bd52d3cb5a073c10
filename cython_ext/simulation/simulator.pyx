"""Runs a formula's circuit on 512 assignments at a time. The headers recover the circuit and compile it."""

import numpy as np

from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of
from satcount.kernels.common cimport i32, i64, popcount, u8, u32, u64
from satcount.kernels.preprocess.problem cimport Problem, load
from satcount.kernels.sat.budget cimport Budget, allow
from satcount.kernels.simulation.coins cimport Random, biased_word, random_from
from satcount.kernels.stop cimport Stop

cdef extern from "simulation/program.h" namespace "simulation" nogil:
    enum:
        WORDS
        DRAW
        CHECK

    cdef struct Instruction:
        i32 operation
        i32 target
        u32 first
        u32 second

    cdef cppclass Program:
        vector[Instruction] code
        vector[u8] computed
        vector[u32] outputs
        int registers

    bint compile_circuit(const Problem&, const double* log_odds, bint wants_all, Budget&, Program&) except +
    void combine(u64* registers, const Instruction&)
    bint survives(const u64* registers, const Instruction&, u64* alive)

cdef enum:
    SHOWN = 2  # the role in preprocess/problem.h
    LOAD_WORK = 25  # for each literal
    CACHE_MISSES = 2  # what a unit of the recovery's work costs, since it jumps about the formula
    INSTRUCTION_WORK = 6
    PASS_WORK = 30
    POLL_WORK = 100_000

LANES = 64 * WORDS


cdef cppclass Hits:
    vector[u8] cells
    size_t most_cells


def circuit_of(clauses, shown, const double[::1] log_odds, Stop stop, bint keeps_hits=False):
    """A simulator, by variable whether a gate computes it, and the work. The first two are None where the shown
    variables are not seen to fix the others. `log_odds` is by variable: its weight when true over that when false."""
    cdef Problem problem
    cdef Budget budget
    cdef Program program
    cdef bint compiled
    load(&problem, clauses, shown * np.uint8(SHOWN))
    budget.work = LOAD_WORK * problem.size()
    allow(&budget, 0, stop)
    with nogil:
        compiled = compile_circuit(problem, &log_odds[0], keeps_hits, budget, program)
    stop.check()
    if not compiled:
        return None, None, CACHE_MISSES * budget.work
    code = array_of(program.code.data(), program.code.size() * sizeof(Instruction), "i4")
    computed = array_of(program.computed.data(), program.computed.size(), "?")
    outputs = array_of(program.outputs.data(), program.outputs.size() * sizeof(u32), "u4")
    return Simulator(code, program.registers, outputs), computed, CACHE_MISSES * budget.work


cdef class Simulator:
    """Never changes, so threads may share one."""

    cdef const i32[::1] code
    cdef const u32[::1] outputs
    cdef i64 size, registers
    cdef readonly i64 draws  # the coins that a whole pass tosses. Without weights: the inputs that any check reads
    cdef readonly i64 pass_work  # about the most that one pass takes

    def __init__(self, code, i64 registers, outputs):
        self.code, self.size, self.registers, self.outputs = code, len(code) // 4, registers, outputs
        self.draws = np.count_nonzero(code[::4] == DRAW)
        self.pass_work = PASS_WORK + INSTRUCTION_WORK * self.size

    def __reduce__(self):
        return Simulator, (np.array(self.code), self.registers, np.array(self.outputs))

    def sample(self, seed, i64 work, Stop stop):
        """Passes on random inputs until the work is done. Gives the hits, the trials and the work."""
        cdef Random rng = random_from(seed)
        return self.run(&rng, 0, work, work, stop, NULL)

    def hits(self, seed, i64 passes, i64 most_rows, Stop stop):
        """The same for so many passes, and the first hits as rows by variable. It was made to keep its hits."""
        cdef Random rng = random_from(seed)
        cdef Hits kept
        kept.most_cells = most_rows * self.outputs.shape[0]
        counts = self.run(&rng, 0, passes, 1 << 62, stop, &kept)
        return *counts, array_of(kept.cells.data(), kept.cells.size(), "?").reshape(-1, self.outputs.shape[0])

    def enumerate(self, i64 first, i64 last, Stop stop):
        """The same for the passes from `first` up to `last`, where pass p tries the inputs from p * LANES on."""
        return self.run(NULL, first, last, (last - first) * self.pass_work, stop, NULL)

    cdef tuple run(self, Random* rng, i64 first, i64 last, i64 most_work, Stop stop, Hits* kept):
        cdef u64 alive[WORDS]
        cdef vector[u64] registers = vector[u64](WORDS * self.registers, ~(<u64>0))
        cdef i64 hits = 0, work = 0, next_poll = 0, number = first
        with nogil:
            while number < last and work < most_work:
                if work >= next_poll:
                    next_poll = work + POLL_WORK
                    if stop.due():
                        break
                hits += self.one_pass(registers.data(), rng, number, alive, &work)
                if kept != NULL:
                    work += self.keep(registers.data(), alive, kept)
                number += 1
        stop.check()
        return hits, (number - first) * LANES, work

    cdef i64 keep(self, const u64* registers, const u64* alive, Hits* kept) except -1 nogil:
        """Gives the work."""
        cdef size_t before = kept.cells.size()
        cdef i64 variable
        cdef int word, lane
        cdef u32 operand
        cdef u64 rest
        for word in range(WORDS):
            rest = alive[word]
            while rest and kept.cells.size() < kept.most_cells:
                lane, rest = popcount(~rest & (rest - 1)), rest & (rest - 1)
                for variable in range(self.outputs.shape[0]):
                    operand = self.outputs[variable]
                    kept.cells.push_back((registers[WORDS * <i64>(operand >> 1) + word] >> lane ^ operand) & 1)
        return 2 * (kept.cells.size() - before)

    cdef int one_pass(self, u64* registers, Random* rng, u64 number, u64* alive, i64* work) noexcept nogil:
        cdef const Instruction* code = <const Instruction*>&self.code[0] if self.size else NULL
        cdef const Instruction* instruction
        cdef u64* target
        cdef i64 done = 0
        cdef int at, hits = 0, inputs = 0
        for at in range(WORDS):
            alive[at] = ~(<u64>0)
        while done < self.size:
            instruction = code + done
            done += 1
            if instruction.operation < DRAW:
                combine(registers, instruction[0])
            elif instruction.operation == CHECK:
                if not survives(registers, instruction[0], alive):
                    break
            else:
                target = registers + WORDS * <i64>instruction.target
                for at in range(WORDS):
                    if rng == NULL:
                        target[at] = truth_column(inputs, number * WORDS + at)
                    else:
                        target[at] = biased_word(rng[0], (<u64>instruction.first << 32) | instruction.second, work[0])
                inputs += 1
        work[0] += PASS_WORK + INSTRUCTION_WORK * done
        for at in range(WORDS):
            hits += popcount(alive[at])
        return hits


cdef inline u64 truth_column(int bit, u64 word) noexcept nogil:
    """For each of the 64 numbers from 64 * word on, whether this bit of it is 0."""
    if bit < 6:
        return ~(<u64>0) // ((<u64>1 << (1 << bit)) + 1)
    return ((word >> (bit - 6)) & 1) - <u64>1
