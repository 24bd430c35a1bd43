#include "measuring/catalog/plugin.h"

#include <dlfcn.h>
#include <errno.h>
#include <unistd.h>

#include "measuring/catalog/code.h"
#include "measuring/machine/surroundings.h"

enum { MAX_NAME = 64, MAX_STORAGE = 1 << 30, MAX_DESCRIPTOR = 4096 };

static bool is_valid_name(const char *name)
{
    return name && *name && !strchr("._-", *name) && strlen(name) <= MAX_NAME &&
           !name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789._-")];
}

static const char *missing_operation(const struct lb_lock_type *type)
{
    const struct {
        const char *name;
        bool missing;
    } operations[] = {
        {"read_lock", !type->read_lock},
        {"read_unlock", !type->read_unlock},
        {"write_lock", !type->write_lock},
        {"write_unlock", !type->write_unlock},
        {"read_retry", type->read_begin && !type->read_retry},
        {"read_begin", type->read_retry && !type->read_begin},
    };
    for (size_t i = 0; i < LB_COUNT(operations); i++)
        if (operations[i].missing)
            return operations[i].name;
    return NULL;
}

/* Copies a descriptor of any age into today's: fields that it lacks read as absent. */
static const char *adopt(const struct lb_lock_type *theirs, size_t size, struct lb_lock_type *ours)
{
    if (!theirs)
        return "LB_PLUGIN was given a null descriptor";
    memcpy(ours, theirs, LB_MIN(size, sizeof(*ours)));
    if (!is_valid_name(ours->name))
        return lb_format("bad lock name '%s': it must match [a-z0-9][a-z0-9._-]* and have at most "
                         "%d characters",
                         ours->name ? lb_one_line(ours->name) : "", MAX_NAME);
    ours->summary = lb_one_line(ours->summary ? ours->summary : "");
    for (size_t i = sizeof(*ours); i < size; i++)
        if (((const unsigned char *)theirs)[i])
            return lb_format("lock '%s' uses fields that only a newer lockbench knows", ours->name);
    if (missing_operation(ours))
        return lb_format("lock '%s' is missing the operation %s", ours->name,
                         missing_operation(ours));
    if (ours->read_begin && ours->wait_for_readers)
        return lb_format("lock '%s' cannot have both read_begin and wait_for_readers", ours->name);
    if (ours->size > MAX_STORAGE || ours->thread_size > MAX_STORAGE)
        return lb_format("lock '%s' has a size or thread_size over 1 GiB", ours->name);
    return NULL;
}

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
    if (!manifest)
        return "not a lockbench plug-in: it has no LB_PLUGIN(...) line";
    if (manifest->abi_version != LB_ABI_VERSION)
        return lb_format("built for ABI version %u, but this lockbench has ABI version %d",
                         manifest->abi_version, LB_ABI_VERSION);
    if (manifest->descriptor_size < offsetof(struct lb_lock_type, destroy) ||
        manifest->descriptor_size > MAX_DESCRIPTOR)
        return lb_format("wrong ABI: no descriptor has a size of %u bytes",
                         manifest->descriptor_size);
    if (manifest->count == 0 || !manifest->types)
        return "it declares no locks";
    for (size_t i = 0; i < manifest->count; i++) {
        struct lb_lock_type *type = LB_NEW(struct lb_lock_type, 1);
        const char *problem = adopt(manifest->types[i], manifest->descriptor_size, type);
        if (problem)
            return problem;
        LB_PUSH(*locks, type);
    }
    return NULL;
}
