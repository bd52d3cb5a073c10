# The contract between the splitting loop and the spaces that it climbs.
#
# A model is a law on particles and a score. The loop estimates exp(log_size) * P(score >= target). A level is the
# set of particles whose score is at least some number. A compiled model overrides `draw`, `score` and `move`; one
# that treats many particles at once overrides `draw_many` and `move_many` instead. Python models extend ArrayModel.
#
# In a tempered model a level is not a set but a weight on particles, which is 1 at level 0. The loop estimates
# exp(log_size) times the mean weight at the target. Such a model overrides `log_gain`, and its moves keep the law
# times the level's weight. It overrides `farthest_from` if a long step could gain weight where no particle is.

from satcount.kernels.common cimport Rng, i64, random_below, u64
from satcount.kernels.stop cimport Stop


cdef class LevelModel:
    """One object serves one thread, so it may hold scratch space. It remembers nothing from one call to the next."""

    # Set by LevelModel.__init__(state_bytes, target, log_size).
    cdef readonly i64 state_bytes  # rounded up to a multiple of 8; particles are aligned to 8 bytes
    cdef readonly double target    # may be infinite for a search
    cdef readonly double log_size  # of the whole space, or its total weight; 0 for a probability
    cdef readonly bint tempered    # set by such a model itself

    # Set by the population that uses the model.
    cdef Rng rng
    cdef Stop stop          # the default `_many` methods poll it between sweeps
    cdef bint random_scan   # see `scanned`
    cdef readonly i64 work  # the model adds its cost, in roughly nanoseconds, if it wants to be raced

    # Fill a particle, whose bytes are all 0, with a draw from the law.
    cdef int draw(self, void* particle) except -1 nogil

    # Never NaN.
    cdef double score(self, const void* particle) except? -1 nogil

    # One sweep of a Markov chain that leaves the law, restricted to scores of at least `level`, as it is. The
    # particle is in that set and has this `score`. Returns its new score.
    cdef double move(self, void* particle, double score, double level) except? -1 nogil

    # The same for `count` particles that lie end to end. These may return early once the stop is due.
    cdef int draw_many(self, char* particles, double* scores, i64 count) except -1 nogil
    cdef int move_many(self, char* particles, double* scores, i64 count, double level, i64 sweeps) except -1 nogil

    # Of a tempered model: the logarithm of the particle's weight at `level` over that at `below`.
    cdef double log_gain(self, const void* particle, double below, double level) noexcept nogil

    # Equal for particles that stand for the same solution; by default a hash of all bytes.
    cdef u64 fingerprint(self, const void* particle) noexcept nogil


cdef inline i64 scanned(LevelModel model, i64 step, i64 coordinates) noexcept nogil:
    """The coordinate that this step of a sweep updates, as --scan asks."""
    return random_below(&model.rng, coordinates) if model.random_scan else step


cdef inline u64 mixed(u64 word) noexcept nogil:
    """SplitMix64's finaliser, for fingerprints."""
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9ULL
    word = (word ^ (word >> 27)) * 0x94d049bb133111ebULL
    return word ^ (word >> 31)
