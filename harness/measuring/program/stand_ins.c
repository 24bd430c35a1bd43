#include "measuring/program/stand_ins.h"

#include <errno.h>
#include <stdlib.h>

#include "base/message.h"
#include "format/row.h"
#include "measuring/program/environment.h"
#include "preload/common/board.h"

const struct lb_entry *lb_find_stand_in(lb_catalog catalog, const char *name, const char *flag)
{
    const struct lb_entry *entry = lb_require_entry(catalog, name, flag);
    const enum lb_kind kind = lb_kind_of(entry->type);
    if (kind != LB_DROP_IN)
        lb_die(LB_EXIT_USAGE, "%s: '%s' is not a drop-in lock: %s", flag, name,
               kind == LB_NOT_A_LOCK ? "it excludes nobody"
                                     : "a program has to be written for its way of reading");
    return entry;
}

lb_strings lb_default_field(lb_catalog catalog)
{
    /*
     * None only spins: a real program is not pinned, and a spinner may wait for a thread
     * with no CPU.
     */
    const lb_strings usual = lb_split("adaptive, pthread-writer, tbb, absl, nsync", ',');
    lb_strings names = {0};
    for (struct lb_entry *entry = catalog.at; entry < catalog.at + catalog.count; entry++)
        if ((entry->plugin || lb_contains(usual, entry->name)) && lb_load_entry(entry) &&
            lb_kind_of(entry->type) == LB_DROP_IN)
            LB_PUSH(names, entry->name);
    return names;
}

lb_lock_list lb_race_field(lb_catalog catalog, const char *names)
{
    static const struct lb_lock_type native = {.name = LB_NATIVE};
    const lb_strings typed = lb_split(names ? names : "default", ',');
    lb_strings wanted = {0};
    for (size_t i = 0; i < typed.count; i++) {
        if (lb_equal(typed.at[i], "default"))
            LB_PUSH(wanted, lb_join(lb_default_field(catalog), ","));
        else if (lb_is_group(typed.at[i]))
            LB_PUSH(wanted, typed.at[i]);
        else if (!lb_equal(typed.at[i], LB_NATIVE))
            LB_PUSH(wanted, lb_find_stand_in(catalog, typed.at[i], "--locks")->name);
    }
    if (!wanted.count)
        lb_die(LB_EXIT_USAGE, "--locks: name a lock to race against %s, which always takes part",
               LB_NATIVE);
    const lb_lock_list chosen = lb_catalog_select(catalog, lb_join(wanted, ","));
    lb_lock_list field = {0};
    LB_PUSH(field, &native);
    for (size_t i = 0; i < chosen.count; i++) {
        if (lb_equal(chosen.at[i]->name, LB_NATIVE))
            lb_die(LB_EXIT_USAGE,
                   "--plugin: in a race, the name '%s' is taken by the program's own lock",
                   LB_NATIVE);
        if (lb_kind_of(chosen.at[i]) == LB_DROP_IN)
            LB_PUSH(field, chosen.at[i]);
    }
    return field;
}

void lb_choose_stand_in(lb_strings *environment, const struct lb_entry *entry)
{
    /* The program's children may work in another folder. */
    char *plugin = entry->plugin ? realpath(entry->plugin, NULL) : NULL;
    if (entry->plugin && !plugin)
        lb_die(LB_EXIT_USAGE, "--plugin %s: %s", entry->plugin, strerror(errno));
    lb_add_preload(environment, "exec");
    lb_set_variable(environment, LB_LOCK_VARIABLE, entry->name);
    lb_set_variable(environment, LB_PLUGIN_VARIABLE, plugin);
    free(plugin);
}
