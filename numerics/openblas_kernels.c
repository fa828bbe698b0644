/* Chooses OpenBLAS's kernels by the instruction set, not by the processor's model as it would
 * itself. A run then has the same digits on every x86-64 with AVX2, and on every ARM, so that its
 * journal replays on another node of a cluster. A processor newer than OpenBLAS stays fast, too. */
#include <stddef.h>
#include <string.h>

char *__real_getenv(const char *name);
char *__wrap_getenv(const char *name);
void gotoblas_dynamic_init(void);
void openblas_warning(int level, const char *message);

void *gotoblas; /* OpenBLAS's table of kernels, which is set once, as the library loads */

/* The kernels that are never chosen. Defining their tables keeps them, 20 MB, out of the link. */
#if defined(__x86_64__)
const char gotoblas_ATOM, gotoblas_BARCELONA, gotoblas_BOBCAT, gotoblas_BULLDOZER,
    gotoblas_COOPERLAKE, gotoblas_CORE2, gotoblas_DUNNINGTON, gotoblas_EXCAVATOR, gotoblas_NANO,
    gotoblas_NEHALEM, gotoblas_OPTERON, gotoblas_OPTERON_SSE3, gotoblas_PENRYN, gotoblas_PILEDRIVER,
    gotoblas_SANDYBRIDGE, gotoblas_SAPPHIRERAPIDS, gotoblas_SKYLAKEX, gotoblas_STEAMROLLER,
    gotoblas_ZEN;
#endif

/* NULL leaves the choice to OpenBLAS. */
static char *core_type(void)
{
#if defined(__x86_64__)
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? "Haswell" : "Prescott";
#elif defined(__aarch64__)
    return "armv8";
#else
    return NULL;
#endif
}

/* OpenBLAS takes the choice only from the environment, which is the host's and not ours to set. */
char *__wrap_getenv(const char *name)
{
    return strcmp(name, "OPENBLAS_CORETYPE") == 0 ? core_type() : __real_getenv(name);
}

/* OpenBLAS's own version prints. */
void openblas_warning(int level, const char *message)
{
    (void)level, (void)message;
}

/* The first priority that is open to programs, so that a C++ constructor may already optimise. */
__attribute__((constructor(101))) static void choose_kernels(void)
{
    gotoblas_dynamic_init();
}
