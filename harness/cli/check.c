#include "build_info.h"
#include "check/history/notation.h"
#include "check/phases.h"
#include "check/search/cpu_count.h"
#include "check/sources.h"
#include "check/suite.h"
#include "check/table.h"
#include "cli/commands.h"
#include "measuring/catalog/catalog.h"
#include "measuring/process/interrupts.h"
#include "measuring/program/command.h"
#include "support/seam.h"

typedef LB_LIST(struct lb_source) source_list;
typedef LB_LIST(struct lb_subject) subject_list;

static source_list compile_sources(const struct lb_arguments *arguments)
{
    lb_strings flags = {0};
    for (size_t i = 0; i < arguments->cflags.count; i++) {
        const char *text = arguments->cflags.at[i];
        const char *problem = *lb_trim(text) ? lb_split_command(text, &flags) : NULL;
        if (problem || !arguments->sources.count)
            lb_die(LB_EXIT_USAGE, "--cflags: %s", problem ? problem : "it needs --source");
    }
    source_list sources = {0};
    for (size_t i = 0; i < arguments->sources.count; i++)
        LB_PUSH(sources, lb_compile_source(arguments->sources.at[i], flags));
    return sources;
}

static struct lb_subject subject_of(const struct lb_entry *entry, source_list sources,
                                    lb_strings paths)
{
    const size_t source = entry->plugin ? lb_position(paths, entry->plugin) : paths.count;
    if (source < paths.count)
        return lb_subject_from(&sources.at[source], entry->type);
    if (entry->plugin || entry->peer)
        return (struct lb_subject){.type = *entry->type};
    lb_enable_heavy_fence();
    return lb_builtin_subject(entry->type);
}

/* What is no lock is checked only if it is asked for by name, to watch the checker fail. */
static subject_list locks_to_check(const struct lb_arguments *arguments)
{
    const source_list sources = compile_sources(arguments);
    lb_catalog catalog = lb_catalog_load(arguments->plugins);
    for (size_t i = 0; i < sources.count; i++)
        lb_add_plugin(&catalog, sources.at[i].plugin, "--source", arguments->sources.at[i]);
    const lb_strings from_user = lb_catalog_plugin_names(catalog);
    const char *names = arguments->given[LB_OPT_LOCKS];
    if (!names)
        names = from_user.count ? lb_join(from_user, ",") : "all";
    const lb_strings named = lb_split(names, ',');
    const lb_lock_list selected = lb_catalog_select(catalog, names);
    subject_list subjects = {0};
    for (size_t i = 0; i < selected.count; i++) {
        const char *name = selected.at[i]->name;
        if (lb_kind_of(selected.at[i]) == LB_NOT_A_LOCK && !lb_contains(named, name))
            continue;
        struct lb_subject subject =
            subject_of(lb_require_entry(catalog, name, "--locks"), sources, arguments->sources);
        subject.is_thorough = arguments->given[LB_OPT_THOROUGH];
        LB_PUSH(subjects, subject);
    }
    return subjects;
}

static const char *repeated(const char *flag, lb_strings values)
{
    const char *text = "";
    for (size_t i = 0; i < values.count; i++)
        text = lb_format("%s %s%s", text, flag, lb_shell_word(values.at[i]));
    return text;
}

static struct lb_checked_lock heading_of(const struct lb_subject *subject,
                                         const struct lb_arguments *arguments)
{
    return (struct lb_checked_lock){
        .name = subject->type.name,
        .command =
            lb_format("lockbench check%s%s%s --locks %s", repeated("--plugin ", arguments->plugins),
                      repeated("--source ", arguments->sources),
                      repeated("--cflags=", arguments->cflags), subject->type.name),
        .lacks_source = !subject->instrumented && !subject->why_not_instrumented};
}

/* Nobody expects an order from a lock whose source was not given. */
static bool has_gaps(const struct lb_findings *findings, const struct lb_subject *subject)
{
    for (enum lb_property property = 0; property < LB_PROPERTIES; property++) {
        const enum lb_mark mark = findings->of[property].mark;
        if (mark == LB_NOT_SEARCHED ||
            (mark == LB_UNTESTED && (property != LB_ORDERING || subject->has_source)))
            return true;
    }
    return false;
}

static enum lb_exit replay(const struct lb_arguments *arguments, subject_list locks)
{
    const char *word = arguments->given[LB_OPT_REPLAY];
    struct lb_history *history = LB_NEW(struct lb_history, 1);
    const char *error = lb_parse_history(word, history);
    if (error)
        lb_die(LB_EXIT_USAGE, "--replay: %s", error);
    if (locks.count != 1)
        lb_die(LB_EXIT_USAGE, "--replay needs one lock: name it with --locks");
    struct lb_checked_lock lock = heading_of(&locks.at[0], arguments);
    const lb_strings story = lb_replay(history, &locks.at[0], &lock.findings);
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
#if LB_CAN_SEARCH
    lb_show_search_cpus();
#endif
    const subject_list locks = locks_to_check(arguments);
    lb_catch_interrupts();
    if (arguments->given[LB_OPT_REPLAY])
        return replay(arguments, locks);
    int name_width = (int)strlen("lock");
    for (size_t i = 0; i < locks.count; i++)
        name_width = LB_MAX(name_width, (int)strlen(locks.at[i].type.name));
    lb_print_properties(name_width);
    lb_checked_locks checked = {0};
    lb_strings with_gaps = {0};
    for (size_t i = 0; i < locks.count; i++) {
        struct lb_checked_lock lock = heading_of(&locks.at[i], arguments);
        lock.findings = lb_check_lock(locks.at[i]);
        if (arguments->given[LB_OPT_STRICT] && has_gaps(&lock.findings, &locks.at[i]))
            LB_PUSH(with_gaps, lock.name);
        lb_print_marks(&lock, name_width);
        LB_PUSH(checked, lock);
    }
    lb_print_coverage(checked, name_width);
    bool has_failed = false;
    for (size_t i = 0; i < checked.count; i++)
        has_failed |= lb_print_failures(&checked.at[i]);
    if (with_gaps.count)
        printf("\n--strict: not everything was searched in %s.\n", lb_join(with_gaps, ", "));
    return has_failed || with_gaps.count ? LB_EXIT_FAILED : LB_EXIT_OK;
}

const struct lb_command lb_check_command = {
    .name = "check",
    .summary = "Test that each lock is correct and keeps its declared promises",
    .examples = "lockbench check --locks textbook\n"
                "lockbench check --plugin mine.so --thorough\n"
                "lockbench check --source mine.c --cflags=-DNDEBUG --strict",
    .leaves_membarrier = true,
    .run = check_locks,
};
