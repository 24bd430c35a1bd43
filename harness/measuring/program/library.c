#include "measuring/program/library.h"

#include <dlfcn.h>
#include <string.h>

bool lb_load_functions(const char *library, const char *const names[], void *table)
{
    void *loaded = dlopen(library, RTLD_NOW);
    for (size_t i = 0; names[i]; i++) {
        void *address = loaded ? dlsym(loaded, names[i]) : NULL;
        if (!address)
            return false;
        memcpy((char *)table + i * sizeof(address), &address, sizeof(address));
    }
    return true;
}
