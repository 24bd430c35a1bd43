#include "core/builtin.h"

#include <string.h>

#include "support/compiler.h"

#define ENTRY(name, in_groups) {.type = &lb_##name##_type, .groups = (in_groups)},

static const struct {
    const struct lb_lock_type *type;
    uint32_t groups;
} builtins[] = {LB_BUILTIN_LOCKS(ENTRY)};

const struct lb_lock_type *lb_builtin_lock(size_t index)
{
    return index < LB_COUNT(builtins) ? builtins[index].type : NULL;
}

uint32_t lb_builtin_groups(size_t index)
{
    return builtins[index].groups;
}

const struct lb_lock_type *lb_find_lock(const char *name)
{
    for (size_t i = 0; i < LB_COUNT(builtins); i++)
        if (strcmp(builtins[i].type->name, name) == 0)
            return builtins[i].type;
    return NULL;
}
