# The declarations of coins.h.

from satcount.kernels.common cimport i64, u64

cdef extern from "simulation/coins.h" nogil:
    cdef cppclass Random "sat::Random":
        u64 state

    u64 biased_word "simulation::biased_word"(Random& random, u64 digits, i64& work)


cdef inline Random random_from(object seed) except *:
    """From a numpy SeedSequence."""
    cdef Random random
    random.state = seed.generate_state(1, "u8").item()
    return random
