#include "core/manifest.h"

#include <stdarg.h>

#include "support/forward.h"

enum { MAX_NAME = 64, MAX_STORAGE = 1 << 30, MAX_DESCRIPTOR = 4096 };

LB_PRINTF(2, 3) static bool refuse(struct lb_refusal *refusal, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(refusal->text, sizeof(refusal->text), format, arguments); /* it may be cut */
    va_end(arguments);
    return false;
}

bool lb_accept_manifest(const struct lb_plugin_manifest *manifest, struct lb_refusal *refusal)
{
    if (!manifest)
        return refuse(refusal, "not a lockbench plug-in: it has no LB_PLUGIN(...) line");
    if (manifest->abi_version != LB_ABI_VERSION)
        return refuse(refusal, "built for ABI version %u, but this lockbench has ABI version %d",
                      manifest->abi_version, LB_ABI_VERSION);
    if (manifest->descriptor_size < offsetof(struct lb_lock_type, destroy) ||
        manifest->descriptor_size > MAX_DESCRIPTOR)
        return refuse(refusal, "wrong ABI: no descriptor has a size of %u bytes",
                      manifest->descriptor_size);
    return (manifest->count && manifest->types) || refuse(refusal, "it declares no locks");
}

static bool is_valid_name(const char *name)
{
    return name && *name && !strchr("._-", *name) && strlen(name) <= MAX_NAME &&
           !name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789._-")];
}

LB_FORWARD(do_nothing, (void)0)

static void fill_in_replaced(struct lb_lock_type *type)
{
    const bool is_map = type->map_look_up || type->map_update;
    if (is_map || type->quiesce || type->protect)
        type->read_lock = do_nothing;
    if (is_map || type->quiesce)
        type->read_unlock = do_nothing;
    if (is_map)
        type->write_lock = type->write_unlock = do_nothing;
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
        {"retire", (type->protect || type->quiesce) && !type->retire},
        {"wait_for_readers", type->traits & LB_TWO_COPIES && !type->wait_for_readers},
        {"map_look_up", (type->map_update || type->map_reserve) && !type->map_look_up},
        {"map_update", type->map_look_up && !type->map_update},
    };
    for (size_t i = 0; i < LB_COUNT(operations); i++)
        if (operations[i].missing)
            return operations[i].name;
    return NULL;
}

static const char *conflicting_operations(const struct lb_lock_type *type)
{
    const struct {
        const char *names;
        bool conflict;
    } pairs[] = {
        {"read_begin and wait_for_readers", type->read_begin && type->wait_for_readers},
        {"read_begin and retire", type->read_begin && type->retire},
        {"LB_TWO_COPIES and retire", type->traits & LB_TWO_COPIES && type->retire},
        {"protect and quiesce", type->protect && type->quiesce},
        {"map_look_up and another way of reading",
         type->map_look_up && (type->read_begin || type->wait_for_readers || type->retire)},
    };
    for (size_t i = 0; i < LB_COUNT(pairs); i++)
        if (pairs[i].conflict)
            return pairs[i].names;
    return NULL;
}

bool lb_adopt_descriptor(const struct lb_plugin_manifest *manifest, size_t index,
                         struct lb_lock_type *type, struct lb_refusal *refusal)
{
    const unsigned char *theirs = (const unsigned char *)manifest->types[index];
    if (!theirs)
        return refuse(refusal, "LB_PLUGIN was given a null descriptor");
    *type = (struct lb_lock_type){0};
    memcpy(type, theirs, LB_MIN(manifest->descriptor_size, sizeof(*type)));
    if (!is_valid_name(type->name))
        return refuse(refusal,
                      "bad lock name '%.100s': it must match [a-z0-9][a-z0-9._-]* and have at most "
                      "%d characters",
                      type->name ? type->name : "", MAX_NAME);
    for (size_t i = sizeof(*type); i < manifest->descriptor_size; i++)
        if (theirs[i])
            return refuse(refusal, "lock '%s' uses fields that only a newer lockbench knows",
                          type->name);
    fill_in_replaced(type);
    if (missing_operation(type))
        return refuse(refusal, "lock '%s' is missing the operation %s", type->name,
                      missing_operation(type));
    if (conflicting_operations(type))
        return refuse(refusal, "lock '%s' cannot have both %s", type->name,
                      conflicting_operations(type));
    if (type->size > MAX_STORAGE || type->thread_size > MAX_STORAGE)
        return refuse(refusal, "lock '%s' has a size or thread_size over 1 GiB", type->name);
    return true;
}
