#define _GNU_SOURCE

#include "resource_limits.h"

#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#define KB ((rlim_t)1 << 10)
#define MB ((rlim_t)1 << 20)

// docs/limits.md lists these, and scripts/check-limits runs at each.
#define MIN_ADDRESS_SPACE (256 * MB)
#define MIN_DATA (64 * MB)
#define MIN_OPEN_FILES 32
#define MIN_SPARE_THREADS 16

// The addresses that must be left beside the heap, for the executable itself, the stacks and gzip.
#define MIN_BESIDE_HEAP (128 * MB)

// The same as Startup.StackBytes.
#define STACK_SIZE (2 * MB)

// Settings for the garbage collector, in hexadecimal. They stay empty unless the address space is limited.
static char heap_range[32], region_size[32];

static rlim_t soft_limit(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

static void require_memory(int resource, const char *name, rlim_t needed)
{
    rlim_t limit = soft_limit(resource);
    if (limit >= needed)
        return;

    fprintf(stderr, "ERROR (kltree): '%s' allows %lu MB, and kltree needs %lu MB to start; ", name, limit / MB,
            needed / MB);
    fprintf(stderr, "give the job more memory ('%s %lu' or more)\n", name, needed / KB);
    exit(EXIT_FAILURE);
}

static void require_open_files(void)
{
    rlim_t limit = soft_limit(RLIMIT_NOFILE);
    if (limit >= MIN_OPEN_FILES)
        return;

    fprintf(stderr, "ERROR (kltree): 'ulimit -n' allows %lu open files; raise it to at least %d\n", limit,
            MIN_OPEN_FILES);
    exit(EXIT_FAILURE);
}

// Addresses that are reserved count against 'ulimit -v' even if they are never used.
static void share_out_address_space(rlim_t limit)
{
    // The heap can never outgrow the range that it reserves at the start, which by default is half of the limit.
    rlim_t beside_heap = limit / 4 > MIN_BESIDE_HEAP ? limit / 4 : MIN_BESIDE_HEAP;
    snprintf(heap_range, sizeof heap_range, "%lx", (limit - beside_heap) / MB * MB);

    // A large array takes a multiple of eight regions, so small regions waste least.
    snprintf(region_size, sizeof region_size, "%lx", MB);

#ifdef M_ARENA_MAX
    // glibc would reserve 64 MB for each thread that calls malloc.
    mallopt(M_ARENA_MAX, 1);
#endif
}

// The C library would give each thread a stack as large as 'ulimit -s', which Grid Engine sets to all of the job's
// memory. The runtime has a setting for that, but does not apply it to the thread that receives signals.
static void set_stack_size(void)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_setattr_default_np(&attributes);
}

void fit_runtime_to_limits(void)
{
    require_memory(RLIMIT_AS, "ulimit -v", MIN_ADDRESS_SPACE);
    require_memory(RLIMIT_DATA, "ulimit -d", MIN_DATA);
    require_open_files();
    set_stack_size();

    rlim_t address_space = soft_limit(RLIMIT_AS);
    if (address_space != RLIM_INFINITY)
        share_out_address_space(address_space);
}

char *__real_getenv(const char *name);

// The runtime reads its settings with getenv, and the linker sends those calls here (--wrap=getenv). Real variables
// would do as well, but the commands that we start would inherit them.
char *__wrap_getenv(const char *name)
{
    char *value = __real_getenv(name);
    if (value || !heap_range[0])
        return value;
    if (strcmp(name, "DOTNET_GCRegionRange") == 0)
        return heap_range;
    if (strcmp(name, "DOTNET_GCRegionSize") == 0)
        return region_size;

    // With background collection off, the collector of .NET 10 crashes on reaching the last regions of its range, where
    // it should report a lack of memory. Only a range as small as this one is ever filled.
    if (strcmp(name, "DOTNET_gcConcurrent") == 0)
        return "1";
    return NULL;
}

static void *do_nothing(void *unused)
{
    return unused;
}

static int can_start_thread(void)
{
    pthread_t thread;
    return pthread_create(&thread, NULL, do_nothing, NULL) == 0;
}

void explain_failed_start(void)
{
    if (can_start_thread())
    {
        fputs("ERROR (kltree): the .NET runtime could not reserve its memory; unset any DOTNET_GC... variables, and "
              "give the job more memory\n",
              stderr);
        return;
    }

    fprintf(stderr, "ERROR (kltree): cannot start a thread, and kltree needs room for %d more; ", MIN_SPARE_THREADS);
    rlim_t limit = soft_limit(RLIMIT_NPROC);
    if (limit != RLIM_INFINITY)
        fprintf(stderr, "raise 'ulimit -u' from %lu to at least %lu, or ", limit, limit + MIN_SPARE_THREADS);
    fprintf(stderr, "raise the cgroup's pids.max by %d\n", MIN_SPARE_THREADS);
}
