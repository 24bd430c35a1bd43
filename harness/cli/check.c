#include "base/wording.h"
#include "check/suite.h"
#include "cli/commands.h"
#include "core/usage.h"
#include "measuring/catalog/catalog.h"
#include "measuring/process/interrupts.h"

static const char *const mark_names[] = {[LB_NOT_APPLICABLE] = "-",
                                         [LB_PASSED] = "ok",
                                         [LB_OBSCURED] = "?",
                                         [LB_NOT_KEPT] = "no",
                                         [LB_FAILED] = "FAIL"};

/* What is no lock is checked only if it is asked for by name, to watch the checker fail. */
static lb_lock_list locks_to_check(const struct lb_arguments *arguments)
{
    const lb_catalog catalog = lb_catalog_load(arguments->plugins);
    const char *names = arguments->given[LB_OPT_LOCKS];
    if (!names)
        names = arguments->plugins.count ? lb_join(lb_catalog_plugin_names(catalog), ",") : "all";
    const lb_strings named = lb_split(names, ',');
    const lb_lock_list selected = lb_catalog_select(catalog, names);
    lb_lock_list locks = {0};
    for (size_t i = 0; i < selected.count; i++)
        if (lb_kind_of(selected.at[i]) != LB_NOT_A_LOCK || lb_contains(named, selected.at[i]->name))
            LB_PUSH(locks, selected.at[i]);
    return locks;
}

static int column_width(enum lb_property property)
{
    return property + 1 == LB_PROPERTIES ? 0 : (int)LB_MAX(strlen(lb_property_names[property]), 4);
}

static void check_and_print(const struct lb_lock_type *type, int name_width, lb_strings *failures)
{
    struct lb_finding findings[LB_PROPERTIES];
    lb_check_lock(type, findings);
    printf("%-*s", name_width, type->name);
    for (enum lb_property property = 0; property < LB_PROPERTIES; property++) {
        const struct lb_finding *finding = &findings[property];
        const char *mark = lb_format("%-*s", column_width(property), mark_names[finding->mark]);
        printf(" %s", finding->mark == LB_FAILED ? lb_alarming(mark) : mark);
        if (finding->mark == LB_FAILED)
            LB_PUSH(*failures, lb_format("%s fails %s: %s", type->name, lb_property_names[property],
                                         finding->why));
    }
    putchar('\n');
}

static enum lb_exit check_locks(const struct lb_arguments *arguments)
{
    const lb_lock_list locks = locks_to_check(arguments);
    size_t name_width = strlen("lock");
    for (size_t i = 0; i < locks.count; i++)
        name_width = LB_MAX(name_width, strlen(locks.at[i]->name));
    lb_catch_interrupts();
    printf("%-*s", (int)name_width, "lock");
    for (enum lb_property property = 0; property < LB_PROPERTIES; property++)
        printf(" %-*s", column_width(property), lb_property_names[property]);
    putchar('\n');
    lb_strings failures = {0};
    for (size_t i = 0; i < locks.count; i++)
        check_and_print(locks.at[i], (int)name_width, &failures);
    printf("\n-: not offered or declared   no: not so, and not declared   ?: obscured by another "
           "fault\n");
    for (size_t i = 0; i < failures.count; i++)
        printf("%s%s\n", i ? "" : "\n", failures.at[i]);
    return failures.count ? LB_EXIT_FAILED : LB_EXIT_OK;
}

const struct lb_command lb_check_command = {
    .name = "check",
    .summary = "Test that each lock is correct and keeps its declared promises",
    .examples = "lockbench check --locks textbook\n"
                "lockbench check --plugin mine.so",
    .run = check_locks,
};
