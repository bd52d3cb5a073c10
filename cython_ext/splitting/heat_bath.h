/* Heat-bath sweeps of a factor graph. At a temperature, an assignment weighs exp(beta * its soft energy - penalty * its
 * hard energy). A particle is its two energies, as doubles, and then a byte for each variable.
 *
 * The kernel, heat_bath_lanes.h, is compiled for each width of vector. Every particle has its own random numbers and
 * no operations are fused, so all widths give the same results.
 */
#pragma once
#include <cstring>

#include "sat/literals.h"
#include "splitting/moves.h"
#include "vectorised.h"

namespace tempering {

constexpr int ENERGY_BYTES = 2 * sizeof(double);

struct Job {
    char* particles;
    int64_t count, state_bytes;
    int64_t sweeps;  // none means a draw from the uniform law
    double beta, penalty;
    bool random_scan;
    uint64_t seed;
};

}  // namespace tempering

namespace tempering::portable {
#if defined(__GNUC__)
typedef uint32_t Words __attribute__((vector_size(16)));
typedef float Reals __attribute__((vector_size(16)));
#else
using Words = uint32_t;
using Reals = float;
#endif
#include "splitting/heat_bath_lanes.h"
}  // namespace tempering::portable

#if defined(SATCOUNT_HAS_TARGETS)
SATCOUNT_TARGET("avx2")
namespace tempering::avx2 {
typedef uint32_t Words __attribute__((vector_size(32)));
typedef float Reals __attribute__((vector_size(32)));
#include "splitting/heat_bath_lanes.h"
}  // namespace tempering::avx2
SATCOUNT_END_TARGET

SATCOUNT_TARGET("avx512f")
namespace tempering::avx512 {
typedef uint32_t Words __attribute__((vector_size(64)));
typedef float Reals __attribute__((vector_size(64)));
#include "splitting/heat_bath_lanes.h"
}  // namespace tempering::avx512
SATCOUNT_END_TARGET
#endif

namespace tempering {

/* In the widest vectors that the processor has, up to this many bits. Returns early once the budget is stopped. */
inline void run_within(int bits, const Moves& program, const Job& job, std::vector<char>& scratch,
                       sat::Budget& budget) {
#if defined(SATCOUNT_HAS_TARGETS)
    bits = std::min(bits, satcount::vector_bits());
    if (bits >= 512) return avx512::run(program, job, scratch, budget);
    if (bits >= 256) return avx2::run(program, job, scratch, budget);
#endif
    portable::run(program, job, scratch, budget);
}

}  // namespace tempering
