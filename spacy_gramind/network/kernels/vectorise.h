// Vector code that is chosen at run time, so that one build runs on any processor.
#pragma once

#if defined(__x86_64__) && defined(__GNUC__)
#define GRAMIND_X86 1
#endif

// Compiles a plain loop once for each instruction set. It needs the loader's help.
#if defined(GRAMIND_X86) && defined(__GLIBC__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#if __GNUC__ < 12
#undef VECTORISED
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#endif
#else
#define VECTORISED
#endif
