/* The baseline: Gibbs sweeps of one particle, which keeps the number of true literals in each clause. */
#include <stdint.h>

#include <vector>

#ifdef _WIN32
#define EXPORTED extern "C" __declspec(dllexport)
#else
#define EXPORTED extern "C"
#endif

/* `values` is by variable, from 1, and fails at most `allowed` clauses before and after. Returns how many it fails. */
EXPORTED int64_t sweep(int32_t variables, const int32_t* literals, const int64_t* starts, int64_t clauses,
                       uint8_t* values, int64_t allowed, int64_t sweeps) {
    std::vector<std::vector<int32_t>> satisfied_by(2 * variables + 2); /* 2v + the value of v */
    std::vector<int32_t> true_literals(clauses);
    int64_t failed = 0;
    for (int32_t clause = 0; clause < clauses; clause++) {
        for (int64_t at = starts[clause]; at < starts[clause + 1]; at++) {
            int32_t sign = literals[at] > 0, variable = sign ? literals[at] : -literals[at];
            satisfied_by[2 * variable + sign].push_back(clause);
            true_literals[clause] += values[variable] == sign;
        }
        failed += true_literals[clause] == 0;
    }
    uint64_t random = 0x9e3779b97f4a7c15ULL;
    for (; sweeps > 0; sweeps--) {
        for (int32_t variable = 1; variable <= variables; variable++) {
            random ^= random << 13, random ^= random >> 7, random ^= random << 17;
            if (random >> 63) continue; /* the coin keeps the value, so no clause need be read */
            const auto& losing = satisfied_by[2 * variable + values[variable]];
            const auto& gaining = satisfied_by[2 * variable + !values[variable]];
            int64_t after = failed;
            for (int32_t clause : losing) after += true_literals[clause] == 1;
            for (int32_t clause : gaining) after -= true_literals[clause] == 0;
            if (after > allowed) continue;
            for (int32_t clause : losing) true_literals[clause]--;
            for (int32_t clause : gaining) true_literals[clause]++;
            values[variable] ^= 1, failed = after;
        }
    }
    return failed;
}
