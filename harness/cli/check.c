#include "check/history/notation.h"
#include "check/phases.h"
#include "check/suite.h"
#include "check/table.h"
#include "cli/commands.h"
#include "measuring/catalog/catalog.h"
#include "measuring/process/interrupts.h"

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

static const char *command_for(const char *lock, const struct lb_arguments *arguments)
{
    const char *command = "lockbench check";
    for (size_t i = 0; i < arguments->plugins.count; i++)
        command = lb_format("%s --plugin %s", command, lb_shell_word(arguments->plugins.at[i]));
    return lb_format("%s --locks %s", command, lock);
}

static enum lb_exit replay(const struct lb_arguments *arguments, lb_lock_list locks)
{
    const char *word = arguments->given[LB_OPT_REPLAY];
    struct lb_history *history = LB_NEW(struct lb_history, 1);
    const char *error = lb_parse_history(word, history);
    if (error)
        lb_die(LB_EXIT_USAGE, "--replay: %s", error);
    if (locks.count != 1)
        lb_die(LB_EXIT_USAGE, "--replay needs one lock: name it with --locks");
    struct lb_checked_lock lock = {.name = locks.at[0]->name,
                                   .command = command_for(locks.at[0]->name, arguments)};
    const lb_strings story = lb_replay(history, locks.at[0], &lock.findings);
    if (lock.findings.obstacle)
        lb_die(LB_EXIT_USAGE, "cannot replay that history on %s: %s", lock.name,
               lock.findings.obstacle);
    if (lb_print_failures(&lock))
        return LB_EXIT_FAILED;
    lb_print_story(story);
    printf("No promise is broken in this history. If the lock has changed, search again with: %s\n",
           lock.command);
    return LB_EXIT_OK;
}

static enum lb_exit check_locks(const struct lb_arguments *arguments)
{
    const lb_lock_list locks = locks_to_check(arguments);
    lb_catch_interrupts();
    if (arguments->given[LB_OPT_REPLAY])
        return replay(arguments, locks);
    int name_width = (int)strlen("lock");
    for (size_t i = 0; i < locks.count; i++)
        name_width = LB_MAX(name_width, (int)strlen(locks.at[i]->name));
    lb_print_properties(name_width);
    lb_checked_locks checked = {0};
    for (size_t i = 0; i < locks.count; i++) {
        const struct lb_checked_lock lock = {
            .name = locks.at[i]->name,
            .command = command_for(locks.at[i]->name, arguments),
            .findings = lb_check_lock(locks.at[i], arguments->given[LB_OPT_THOROUGH])};
        lb_print_marks(&lock, name_width);
        LB_PUSH(checked, lock);
    }
    lb_print_coverage(checked, name_width);
    bool has_failed = false;
    for (size_t i = 0; i < checked.count; i++)
        has_failed |= lb_print_failures(&checked.at[i]);
    return has_failed ? LB_EXIT_FAILED : LB_EXIT_OK;
}

const struct lb_command lb_check_command = {
    .name = "check",
    .summary = "Test that each lock is correct and keeps its declared promises",
    .examples = "lockbench check --locks textbook\n"
                "lockbench check --plugin mine.so --thorough",
    .run = check_locks,
};
