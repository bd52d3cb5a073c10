// Two ways to compile code for wider vectors than the build may assume. No copy fuses a product with a sum, so they
// all agree.
#pragma once
#include <cstdint>  // which tells the C library

// Marks a function that gets a second copy, chosen when the module loads.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define SATCOUNT_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define SATCOUNT_VECTORISED
#endif

// Marks a function into which all that it calls is inlined, so that its second copy covers them too.
#if defined(__GNUC__)
#define SATCOUNT_FLATTENED __attribute__((flatten))
#else
#define SATCOUNT_FLATTENED
#endif

// Code between SATCOUNT_TARGET("avx2") and SATCOUNT_END_TARGET uses those instructions. Ask `vector_bits` first.
#if defined(__x86_64__) && defined(__GNUC__)
#define SATCOUNT_HAS_TARGETS
#define SATCOUNT_PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define SATCOUNT_TARGET(name) SATCOUNT_PRAGMA(clang attribute push(__attribute__((target(name))), apply_to = function))
#define SATCOUNT_END_TARGET _Pragma("clang attribute pop")
#else
#define SATCOUNT_TARGET(name) _Pragma("GCC push_options") SATCOUNT_PRAGMA(GCC target(name))
#define SATCOUNT_END_TARGET _Pragma("GCC pop_options")
#endif
#endif

namespace satcount {

// Of the widest vectors that both the processor and this build have.
inline int vector_bits() {
#if defined(SATCOUNT_HAS_TARGETS)
    if (__builtin_cpu_supports("avx512f")) return 512;
    if (__builtin_cpu_supports("avx2")) return 256;
#endif
    return 128;
}

}  // namespace satcount
