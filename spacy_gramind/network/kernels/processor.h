// What the processor can do. It is asked at run time, so that one build runs on any of its kind.
#pragma once

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define GRAMIND_X86 1
#elif defined(__aarch64__) || defined(_M_ARM64)
#define GRAMIND_ARM 1
#endif

// The code between BEGIN_TARGET and END_TARGET may use more instructions than the build's.
// MSVC allows any intrinsic anywhere.
#define PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define BEGIN_TARGET(names) PRAGMA(clang attribute push(__attribute__((target(names))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
#define UNROLLED PRAGMA(unroll)
#elif defined(__GNUC__)
#define BEGIN_TARGET(names) PRAGMA(GCC push_options) PRAGMA(GCC target(names))
#define END_TARGET PRAGMA(GCC pop_options)
#define UNROLLED PRAGMA(GCC unroll 16)
#else
#define BEGIN_TARGET(names)
#define END_TARGET
#define UNROLLED
#endif

#ifdef _MSC_VER
#define INLINE static __forceinline
#else
#define INLINE static inline __attribute__((always_inline))
#endif

#ifdef GRAMIND_X86
#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif

enum CpuidRegister { CPUID_EAX, CPUID_EBX, CPUID_ECX };

static unsigned cpuid(int leaf, int subleaf, CpuidRegister wanted) {
    int registers[4];
#ifdef _MSC_VER
    __cpuidex(registers, leaf, subleaf);
#else
    __cpuid_count(leaf, subleaf, registers[0], registers[1], registers[2], registers[3]);
#endif
    return unsigned(registers[wanted]);
}

// Whether the operating system saves some registers, given as bits of XCR0.
static bool system_saves(unsigned registers) {
    const bool may_ask = cpuid(1, 0, CPUID_ECX) >> 27 & 1;
    if (!may_ask) return false;
#if defined(_MSC_VER) && !defined(__clang__)
    const unsigned saved = unsigned(_xgetbv(0));
#else
    unsigned saved, high;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(high) : "c"(0));
#endif
    return (saved & registers) == registers;
}

static bool has_avx2_and_fma() {
    return cpuid(0, 0, CPUID_EAX) >= 7 && system_saves(0x06) && (cpuid(7, 0, CPUID_EBX) >> 5 & 1) &&
           (cpuid(1, 0, CPUID_ECX) >> 12 & 1);
}

static bool has_avx512_vnni() {
    const unsigned foundation_bytes_and_lengths = 1u << 16 | 1u << 30 | 1u << 31;
    return has_avx2_and_fma() && system_saves(0xE6) && !(~cpuid(7, 0, CPUID_EBX) & foundation_bytes_and_lengths) &&
           (cpuid(7, 0, CPUID_ECX) >> 11 & 1);
}

static bool has_avx512_bfloat() { return has_avx512_vnni() && (cpuid(7, 1, CPUID_EAX) >> 5 & 1); }
#endif

#ifdef GRAMIND_ARM
#if defined(__ARM_FEATURE_DOTPROD)  // as on all of Apple's
static bool has_dot_product() { return true; }
#elif defined(__linux__)
#include <sys/auxv.h>
static bool has_dot_product() { return getauxval(AT_HWCAP) >> 20 & 1; }  // HWCAP_ASIMDDP
#elif defined(_WIN32)
#define NOMINMAX
#include <windows.h>
static bool has_dot_product() { return IsProcessorFeaturePresent(43); }  // PF_ARM_V82_DP_INSTRUCTIONS_AVAILABLE
#else
static bool has_dot_product() { return false; }
#endif
#endif
