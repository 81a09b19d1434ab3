// The entry point of the native executable on Linux.
//
// The ahead-of-time compiler fixes the vector width when it compiles. So the usual executable for x86-64 holds the
// whole program twice (see Native.targets), and this starts one of the two. The others hold it once, and are compiled
// with ONLY_MAIN set to its name.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "resource_limits.h"

// What a program's main returns if the .NET runtime could not start. The runtime itself says nothing.
#define RUNTIME_FAILED (-1)

typedef int Main(int argc, char **argv);

#ifdef ONLY_MAIN

Main ONLY_MAIN;

static Main *choose_program(void)
{
    return ONLY_MAIN;
}

#else

Main main_avx2, main_avx512;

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

static Main *choose_program(void)
{
    if (!has_x86_64_v3())
    {
        fputs("ERROR (kltree): this executable needs a processor with AVX2, FMA and BMI2, which this one lacks; "
              "make the portable build with 'scripts/publish --portable <dir>'\n",
              stderr);
        exit(EXIT_FAILURE);
    }

    const char *limit = getenv("KLTREE_MAX_VECTOR_BITS");
    int wide = has_x86_64_v4() && !(limit && strcmp(limit, "256") == 0);
    return wide ? main_avx512 : main_avx2;
}

#endif

int main(int argc, char **argv)
{
    Main *program = choose_program();
    fit_runtime_to_limits();
    int status = program(argc, argv);
    if (status != RUNTIME_FAILED)
        return status;

    explain_failed_start();
    return EXIT_FAILURE;
}
