#include "measuring/program/environment.h"

#include <libgen.h>
#include <unistd.h>

#include "base/file.h"
#include "base/message.h"

lb_strings lb_own_environment(void)
{
    lb_strings environment = {0};
    for (char **entry = environ; *entry; entry++)
        LB_PUSH(environment, *entry);
    return environment;
}

/* The entry's value if it is of this name; otherwise NULL. */
static const char *value_in(const char *entry, const char *name)
{
    const size_t length = strlen(name);
    return strncmp(entry, name, length) == 0 && entry[length] == '=' ? entry + length + 1 : NULL;
}

void lb_set_variable(lb_strings *environment, const char *name, const char *value)
{
    lb_strings changed = {0};
    for (size_t i = 0; i < environment->count; i++)
        if (!value_in(environment->at[i], name))
            LB_PUSH(changed, environment->at[i]);
    if (value)
        LB_PUSH(changed, lb_format("%s=%s", name, value));
    *environment = changed;
}

static void append_to(lb_strings *environment, const char *name, const char *item)
{
    const char *list = item;
    for (size_t i = 0; i < environment->count; i++) {
        const char *earlier = value_in(environment->at[i], name);
        if (earlier && *earlier)
            list = lb_format("%s:%s", earlier, item);
    }
    lb_set_variable(environment, name, list);
}

const char *lb_preload_path(const char *name)
{
    const char *path =
        lb_installed_path(lb_format("lib/lockbench/preload/liblockbench-%s.so", name));
    if (access(path, R_OK) != 0)
        lb_die(LB_EXIT_FAILED, "cannot read '%s', which is part of lockbench; install it again",
               path);
    return path;
}

void lb_add_preload(lb_strings *environment, const char *name)
{
    const char *path = lb_preload_path(name);
    if (strpbrk(path, ":;$"))
        lb_die(LB_EXIT_FAILED,
               "the dynamic linker cannot preload '%s'; move lockbench to a path without ':', ';' "
               "or '$'",
               path);
    /* LD_PRELOAD splits at spaces and has no quoting, but the search path does not split there. */
    if (strchr(path, ' ')) {
        append_to(environment, "LD_LIBRARY_PATH", dirname(lb_duplicate(path)));
        path = strrchr(path, '/') + 1;
    }
    append_to(environment, "LD_PRELOAD", path);
}
