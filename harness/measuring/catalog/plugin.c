#include "measuring/catalog/plugin.h"

#include <dlfcn.h>
#include <errno.h>
#include <unistd.h>

#include "core/manifest.h"
#include "measuring/catalog/code.h"
#include "measuring/machine/surroundings.h"

/* Loading runs the constructors of the plug-in and its libraries, which may change anything. */
static void *open_library(const char *path)
{
    struct lb_surroundings surroundings;
    const lb_strings earlier = lb_loaded_objects();
    lb_save_surroundings(&surroundings);
    /* Without a slash, dlopen would search the system's libraries instead. */
    void *library = dlopen(strchr(path, '/') ? path : lb_format("./%s", path), RTLD_NOW);
    lb_restore_surroundings(&surroundings);
    lb_count_as_measured(earlier);
    return library;
}

const char *lb_load_plugin(const char *path, lb_lock_list *locks)
{
    if (access(path, R_OK) != 0)
        return strerror(errno);
    void *library = open_library(path);
    if (!library)
        return lb_duplicate(dlerror());
    const struct lb_plugin_manifest *manifest = dlsym(library, "lb_plugin");
    struct lb_refusal *refusal = LB_NEW(struct lb_refusal, 1);
    if (!lb_accept_manifest(manifest, refusal))
        return refusal->text;
    for (size_t i = 0; i < manifest->count; i++) {
        struct lb_lock_type *type = LB_NEW(struct lb_lock_type, 1);
        if (!lb_adopt_descriptor(manifest, i, type, refusal))
            return lb_one_line(refusal->text);
        type->summary = lb_one_line(type->summary ? type->summary : "");
        LB_PUSH(*locks, type);
    }
    return NULL;
}
