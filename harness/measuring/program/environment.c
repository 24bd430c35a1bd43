#include "measuring/program/environment.h"

#include <libgen.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/message.h"
#include "preload/common/board.h"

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

/* Returns NULL if nothing is left. */
static const char *without_our_libraries(const char *preloads)
{
    lb_strings others = {0};
    char *rest = NULL;
    for (const char *path = strtok_r(lb_duplicate(preloads), ": ", &rest); path;
         path = strtok_r(NULL, ": ", &rest))
        if (!strstr(path, LB_SWAPPING_LIBRARY) && !strstr(path, LB_PROFILING_LIBRARY))
            LB_PUSH(others, path);
    return others.count ? lb_join(others, ":") : NULL;
}

lb_strings lb_plain_environment(void)
{
    static const char *const ours[] = {
        LB_LOCK_VARIABLE,      LB_MUTEX_VARIABLE, LB_PLUGIN_VARIABLE, LB_MUTEX_PLUGIN_VARIABLE,
        LB_ANNOUNCER_VARIABLE, LB_TALLY_VARIABLE, LB_PROFILE_VARIABLE};
    lb_strings environment = lb_own_environment();
    for (size_t i = 0; i < LB_COUNT(ours); i++)
        lb_set_variable(&environment, ours[i], NULL);
    const char *preloads = getenv("LD_PRELOAD");
    if (preloads && strstr(preloads, "liblockbench-"))
        lb_set_variable(&environment, "LD_PRELOAD", without_our_libraries(preloads));
    return environment;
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
