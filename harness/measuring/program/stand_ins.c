#include "measuring/program/stand_ins.h"

#include <errno.h>
#include <stdlib.h>

#include "base/message.h"
#include "format/row.h"
#include "measuring/program/environment.h"

/* No usual lock only spins: a real program is not pinned, and may wait for a thread with no CPU. */
static const struct {
    const char *exec_flag, *race_flag, *variable, *plugin_variable, *usual;
} targets[LB_TARGETS] = {[LB_RWLOCKS] = {"--lock", "--locks", LB_LOCK_VARIABLE, LB_PLUGIN_VARIABLE,
                                         "adaptive, pthread-writer, tbb, absl, nsync"},
                         [LB_MUTEXES] = {"--mutex", "--mutexes", LB_MUTEX_VARIABLE,
                                         LB_MUTEX_PLUGIN_VARIABLE,
                                         "adaptive-mutex, glibc-adaptive, tbb, absl, nsync"}};

static const struct lb_entry *find_stand_in(lb_catalog catalog, enum lb_target target,
                                            const char *name, const char *flag)
{
    const struct lb_entry *entry = lb_require_entry(catalog, lb_full_name(target, name), flag);
    const enum lb_kind kind = lb_kind_of(entry->type);
    if (kind != LB_DROP_IN)
        lb_die(LB_EXIT_USAGE, "%s: '%s' is not a drop-in lock: %s", flag, name,
               kind == LB_NOT_A_LOCK ? "it excludes nobody"
                                     : "a program has to be written for its way of reading");
    return entry;
}

lb_strings lb_default_field(lb_catalog catalog, enum lb_target target)
{
    const lb_strings usual = lb_split(targets[target].usual, ',');
    lb_strings names = {0};
    for (struct lb_entry *entry = catalog.at; entry < catalog.at + catalog.count; entry++)
        if ((entry->plugin || lb_contains(usual, entry->name)) && lb_load_entry(entry) &&
            lb_kind_of(entry->type) == LB_DROP_IN)
            LB_PUSH(names, entry->name);
    return names;
}

lb_strings lb_named_field(lb_catalog catalog, enum lb_target target, const char *names)
{
    const lb_strings typed = lb_split(names, ',');
    lb_strings wanted = {0};
    for (size_t i = 0; i < typed.count; i++) {
        if (lb_equal(typed.at[i], "default"))
            LB_PUSH(wanted, lb_join(lb_default_field(catalog, target), ","));
        else if (lb_is_group(typed.at[i]))
            LB_PUSH(wanted, typed.at[i]);
        else if (!lb_equal(typed.at[i], LB_NATIVE))
            LB_PUSH(wanted,
                    find_stand_in(catalog, target, typed.at[i], targets[target].race_flag)->name);
    }
    lb_strings field = {0};
    if (!wanted.count)
        return field;
    const lb_lock_list chosen = lb_catalog_select(catalog, lb_join(wanted, ","));
    for (size_t i = 0; i < chosen.count; i++) {
        if (lb_equal(chosen.at[i]->name, LB_NATIVE))
            lb_die(LB_EXIT_USAGE,
                   "--plugin: in a race, the name '%s' is taken by the program's own lock",
                   LB_NATIVE);
        if (lb_kind_of(chosen.at[i]) == LB_DROP_IN)
            lb_add_once(&field, lb_full_name(target, chosen.at[i]->name));
    }
    return field;
}

void lb_choose_stand_ins(lb_strings *environment, lb_catalog catalog, struct lb_lock_swap swap)
{
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++) {
        const struct lb_entry *entry =
            swap.under[target]
                ? find_stand_in(catalog, target, swap.under[target], targets[target].exec_flag)
                : NULL;
        const char *given = entry ? entry->plugin : NULL;
        /* The program's children may work in another folder. */
        char *plugin = given ? realpath(given, NULL) : NULL;
        if (given && !plugin)
            lb_die(LB_EXIT_USAGE, "--plugin %s: %s", given, strerror(errno));
        lb_set_variable(environment, targets[target].variable, entry ? entry->name : NULL);
        lb_set_variable(environment, targets[target].plugin_variable, plugin);
        free(plugin);
    }
    lb_add_preload(environment, "exec");
}
