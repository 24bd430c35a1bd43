#include "check/table.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/wording.h"
#include "check/phases.h"

static const char *const property_names[LB_PROPERTIES] = {
    [LB_EXCLUSION] = "exclusion",
    [LB_SHARING] = "sharing",
    [LB_WAKEUP] = "wake-up",
    [LB_TRY] = "try",
    [LB_TIMEOUT] = "timed",
    [LB_SIGNALS] = "signals",
    [LB_WRAP] = "wrap-around",
    [LB_WRITER_PROGRESS] = "writer-progress",
    [LB_READER_PROGRESS] = "reader-progress",
    [LB_FREEING] = "freeing",
    [LB_ORDERING] = "ordering",
};

static const char *const mark_names[] = {
    [LB_NOT_APPLICABLE] = "-",  [LB_PASSED] = "ok",  [LB_NOT_SEARCHED] = "ok*",
    [LB_UNTESTED] = "untested", [LB_OBSCURED] = "?", [LB_NOT_KEPT] = "no",
    [LB_FAILED] = "FAIL"};

static int column_width(enum lb_property property)
{
    const size_t widest_mark = strlen(mark_names[property == LB_FREEING ? LB_UNTESTED : LB_FAILED]);
    return property + 1 == LB_PROPERTIES
               ? 0
               : (int)LB_MAX(strlen(property_names[property]), widest_mark);
}

void lb_print_properties(int name_width)
{
    printf("%-*s", name_width, "lock");
    for (enum lb_property property = 0; property < LB_PROPERTIES; property++)
        printf(" %-*s", column_width(property), property_names[property]);
    putchar('\n');
}

void lb_print_marks(const struct lb_checked_lock *lock, int name_width)
{
    printf("%-*s", name_width, lock->name);
    for (enum lb_property property = 0; property < LB_PROPERTIES; property++) {
        const enum lb_mark mark = lock->findings.of[property].mark;
        const char *text = lb_format("%-*s", column_width(property), mark_names[mark]);
        printf(" %s", mark == LB_FAILED ? lb_alarming(text) : text);
    }
    putchar('\n');
}

static const char *bounds_text(const struct lb_checked_lock *lock, enum lb_phase phase)
{
    if (!lock)
        return lb_phase_name(phase);
    return lock->findings.bounds[phase] ? lock->findings.bounds[phase] : "-";
}

/* With no lock, it prints the heading. A phase that no lock had gets no column. */
static void print_bounds(const struct lb_checked_lock *lock, lb_checked_locks locks, int name_width)
{
    const char *line =
        lb_format("%-*s %9s", name_width, lock ? lock->name : "lock",
                  lock ? lb_format("%" PRIu64, lock->findings.histories) : "histories");
    for (enum lb_phase phase = 0; phase < LB_PHASES; phase++) {
        size_t width = 0;
        for (size_t i = 0; i < locks.count; i++)
            if (locks.at[i].findings.bounds[phase])
                width = LB_MAX(width, strlen(bounds_text(&locks.at[i], phase)));
        if (width)
            line = lb_format("%s  %-*s", line, (int)LB_MAX(width, strlen(lb_phase_name(phase))),
                             bounds_text(lock, phase));
    }
    puts(lb_trim(line));
}

static void print_remarks(const struct lb_checked_lock *lock)
{
    const struct lb_findings *findings = &lock->findings;
    if (findings->obstacle)
        printf("\n%s was not searched for races (ok*): %s.\n", lock->name, findings->obstacle);
    for (size_t i = 0; i < findings->gaps.count; i++)
        printf("\n%s was not searched in full (ok*): %s.\n", lock->name, findings->gaps.at[i]);
    const struct lb_finding *ordering = &findings->of[LB_ORDERING];
    if (ordering->mark == LB_UNTESTED && ordering->why)
        printf("\nThe ordering of %s is untested: %s.\n", lock->name, ordering->why);
    if (findings->lagging_history)
        printf("\nA reader of %s that has waited for a writer can go on waiting while only readers "
               "are inside.\nThat is allowed, but it deadlocks readers that wait for each other.\n"
               "  See it with: %s --replay %s\n",
               lock->name, lock->command, findings->lagging_history);
    if (findings->longest_nap_ns)
        printf(
            "\nA waiter of %s can sleep on a free lock until its own timer rings: up to %s here.\n",
            lock->name, lb_time_text((double)findings->longest_nap_ns));
}

void lb_print_coverage(lb_checked_locks locks, int name_width)
{
    printf("\n-: not offered or declared   no: not so, and not declared   ?: obscured by another "
           "fault\n");
    bool lacks_source = false;
    for (size_t i = 0; i < locks.count; i++)
        lacks_source |= locks.at[i].lacks_source;
    if (lacks_source)
        printf(
            "ordering is untested in prebuilt code: check a C or C++ plug-in with --source FILE\n");
    bool has_heading = false;
    for (size_t i = 0; i < locks.count; i++) {
        const struct lb_checked_lock *lock = &locks.at[i];
        if (!lock->findings.bounds[LB_PHASE_BLOCKING])
            continue;
        if (!has_heading) {
            printf("\nSearched in full, on up to %d threads (3/2: three acquisitions, two "
                   "preemptions):\n",
                   LB_HISTORY_THREADS);
            print_bounds(NULL, locks, name_width);
        }
        has_heading = true;
        print_bounds(lock, locks, name_width);
    }
    for (size_t i = 0; i < locks.count; i++)
        print_remarks(&locks.at[i]);
}

void lb_print_story(lb_strings story)
{
    for (size_t i = 0; i < story.count; i++)
        printf("  %s\n", story.at[i]);
}

bool lb_print_failures(const struct lb_checked_lock *lock)
{
    bool has_failed = false;
    for (enum lb_property property = 0; property < LB_PROPERTIES; property++) {
        const struct lb_finding *finding = &lock->findings.of[property];
        if (finding->mark != LB_FAILED)
            continue;
        has_failed = true;
        printf("\n%s fails %s: %s\n", lock->name, property_names[property], finding->why);
        lb_print_story(finding->story);
        if (finding->history)
            printf("  Replay it with: %s --replay %s\n", lock->command, finding->history);
        else
            printf("  Run it again with: %s\n", lock->command);
    }
    return has_failed;
}
