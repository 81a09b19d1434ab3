// Keeps the static executable from loading libraries. One of the node's would bring the node's C library with it,
// which cannot work beside the newer one in here. The linker sends the calls to these functions (--wrap).

#include <pwd.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

// Its address is the handle of the program itself.
static char program;

void *__wrap_dlopen(const char *file, int flags)
{
    (void)flags;
    return file ? NULL : &program;
}

// A static executable has no table of exports. These are the functions that Hosting/Signals.cs looks up.
void *__wrap_dlsym(void *library, const char *name)
{
    (void)library;
    if (strcmp(name, "signal") == 0)
        return signal;
    if (strcmp(name, "getpid") == 0)
        return getpid;
    return NULL;
}

// Without $HOME, the runtime asks for the user's home, only to look there for a description of the terminal. glibc
// would load the node's modules for LDAP or SSSD to answer, so the answer is that there is no such user.
int __wrap_getpwuid_r(uid_t user, struct passwd *entry, char *buffer, size_t size, struct passwd **found)
{
    (void)user, (void)entry, (void)buffer, (void)size;
    *found = NULL;
    return 0;
}
