#include "measuring/program/libdw.h"

#if LB_HAS_LIBDW
#include <dlfcn.h>
#include <stdbool.h>
#include <string.h>

struct lb_libdw lb_dw;

static bool find(void *library, const char *name, void *function)
{
    void *address = library ? dlsym(library, name) : NULL;
    memcpy(function, &address, sizeof(address));
    return address != NULL;
}

const char *lb_load_libdw(void)
{
    static bool is_tried;
    static bool is_whole;
    if (!is_tried) {
        void *library = dlopen("libdw.so.1", RTLD_NOW);
        is_tried = is_whole = true;
#define FIND(name) is_whole &= find(library, #name, &lb_dw.name);
        LB_LIBDW_FUNCTIONS(FIND)
    }
    return is_whole ? NULL : "install libdw1";
}

#else

const char *lb_load_libdw(void)
{
    return "install libdw-dev and build lockbench again";
}

#endif
