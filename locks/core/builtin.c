#include "core/builtin.h"

#include <string.h>

#include "support/compiler.h"

#define ENTRY(name, in_groups) {.type = &lb_##name##_type, .groups = (in_groups)},

static const struct lb_builtin builtins[] = {LB_BUILTIN_LOCKS(ENTRY)};

const struct lb_builtin *lb_builtin_at(size_t index)
{
    return index < LB_COUNT(builtins) ? &builtins[index] : NULL;
}

/* A program that tries each lock in turn counts on read_lock to keep writers out. */
const struct lb_lock_type *lb_builtin_lock(size_t index)
{
    for (size_t i = 0; i < LB_COUNT(builtins); i++)
        if (!(builtins[i].type->traits & LB_TWO_COPIES) && index-- == 0)
            return builtins[i].type;
    return NULL;
}

const struct lb_lock_type *lb_find_lock(const char *name)
{
    for (size_t i = 0; i < LB_COUNT(builtins); i++)
        if (strcmp(builtins[i].type->name, name) == 0)
            return builtins[i].type;
    return NULL;
}
