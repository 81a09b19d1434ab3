// The entry point of the native executable on x86-64. The ahead-of-time compiler fixes the vector width when it
// compiles, so the executable holds the whole program twice (see Native.targets), and this starts one of the two.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main_avx2(int argc, char **argv);
int main_avx512(int argc, char **argv);

// These also check that the operating system saves the registers.
#define HAS(feature) __builtin_cpu_supports(feature)

static int has_x86_64_v3(void)
{
    return HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2");
}

static int has_x86_64_v4(void)
{
    return HAS("avx512f") && HAS("avx512bw") && HAS("avx512cd") && HAS("avx512dq") && HAS("avx512vl");
}

int main(int argc, char **argv)
{
    if (!has_x86_64_v3())
    {
        fputs("ERROR (kltree): this executable needs a processor with AVX2, FMA and BMI2, which this one lacks; "
              "make the portable build with 'scripts/publish --portable <dir>'\n",
              stderr);
        return 1;
    }

    const char *limit = getenv("KLTREE_MAX_VECTOR_BITS");
    int wide = has_x86_64_v4() && !(limit && strcmp(limit, "256") == 0);
    return wide ? main_avx512(argc, argv) : main_avx2(argc, argv);
}
