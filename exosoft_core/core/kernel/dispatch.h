/* Chooses among the builds of kernel.c. */
#include <string.h>

#include "core/kernel/interface.h"

/* NULL if this processor cannot run the named instruction set. */
static const Kernel *find_kernel(const char *name) {
#ifdef EXOSOFT_X86
    __builtin_cpu_init();
    int avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    int avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                 __builtin_cpu_supports("avx512vl");
    if (avx512 && !strcmp(name, "avx512")) return &kernel_avx512;
    if (avx2 && !strcmp(name, "avx2")) return &kernel_avx2;
#endif
    return strcmp(name, "portable") ? NULL : &kernel_portable;
}
