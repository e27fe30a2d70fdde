// The kernels that this processor can run.
#pragma once
#include <vector>

#include "plain_kernel.h"
#ifdef GRAMIND_X86
#include "avx2_kernel.h"
#include "avx512_kernel.h"
#endif
#ifdef GRAMIND_ARM
#include "neon_kernel.h"
#endif

// The fastest is last.
static std::vector<const Kernel*> usable_kernels() {
    std::vector<const Kernel*> found = {&plain::KERNEL};
#ifdef GRAMIND_X86
    if (has_avx2_and_fma()) found.push_back(&avx2::KERNEL);
    if (has_avx512_vnni()) found.push_back(&avx512::KERNEL);
#endif
#ifdef GRAMIND_ARM
    found.push_back(&neon::KERNEL);
    if (has_dot_product()) found.push_back(&neon::DOT_KERNEL);
#endif
    return found;
}
