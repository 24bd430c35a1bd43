#include "reading/profile/changes.h"

#include <math.h>
#include <stdio.h>

#include "base/wording.h"
#include "reading/profile/rows.h"
#include "reading/profile/stacks.h"

enum { MOST_ROWS = 8, MATCHED_FUNCTIONS = 2, LOST = 0, GAIN = 1, TAKEN = 5 };

/* The code that uses a family, as far as it was seen. */
static lb_strings callers_of(const struct lb_profile *profile, const struct lb_finding *finding)
{
    lb_strings callers = lb_just(lb_functions_text(finding->site, MATCHED_FUNCTIONS));
    for (size_t i = 0; i < finding->family->users.count; i++)
        (void)lb_add_once(
            &callers, lb_functions_text(lb_names_of(profile, finding->family->users.at[i].stack),
                                        MATCHED_FUNCTIONS));
    return callers;
}

/* A family's commonest stack may change from run to run, and a fix may change its kind. */
static size_t likeness(const struct lb_finding *one, lb_strings callers,
                       const struct lb_finding *other, lb_strings other_callers)
{
    const size_t shared = lb_those_in(callers, other_callers).count;
    if (!shared)
        return 0;
    const bool has_same_site =
        lb_equal(lb_functions_text(one->site, SIZE_MAX), lb_functions_text(other->site, SIZE_MAX));
    return 4 * shared + (has_same_site ? 2 : 0) +
           lb_equal(lb_kind_name_of(one->family), lb_kind_name_of(other->family));
}

/*
 * Returns the most similar family of `others` that is not yet taken, and marks it taken; or NULL.
 */
static const struct lb_finding *match(const struct lb_findings *own,
                                      const struct lb_finding *finding,
                                      const struct lb_findings *others, bool is_taken[])
{
    const lb_strings callers = callers_of(own->profile, finding);
    size_t best = 0;
    size_t most = 0;
    for (size_t i = 0; i < others->locks.count; i++) {
        const struct lb_finding *other = &others->locks.at[i];
        const size_t score =
            is_taken[i] ? 0 : likeness(finding, callers, other, callers_of(others->profile, other));
        best = score > most ? i : best;
        most = LB_MAX(score, most);
    }
    if (most)
        is_taken[best] = true;
    return most ? &others->locks.at[best] : NULL;
}

/* `shown` is one of the two. The other may be NULL. */
static void print_pair(const struct lb_finding *shown, const struct lb_finding *old,
                       const struct lb_finding *new)
{
    const char *kind = lb_kind_name_of(shown->family);
    const char *site = lb_short_site_text(shown->site);
    static const size_t columns[] = {LOST, GAIN, TAKEN};
    for (size_t c = 0; c < LB_COUNT(columns); c++)
        printf(" %9s %9s", old ? lb_profile_row(old).cells[columns[c]].text : "-",
               new ? lb_profile_row(new).cells[columns[c]].text : "-");
    printf("  %s%s\n%11s%s\n", kind,
           !old   ? ", new"
           : !new ? ", gone"
           : lb_equal(lb_kind_name_of(old->family), lb_kind_name_of(new->family))
               ? ""
               : lb_format(", now %s", lb_kind_name_of(new->family)),
           "", site);
}

static double lost_in(const struct lb_findings *findings)
{
    double seconds = 0;
    for (size_t i = 0; i < findings->locks.count; i++)
        if (findings->locks.at[i].waiting != LB_PARKED)
            seconds += findings->locks.at[i].family->lost_seconds;
    return seconds;
}

static void print_time(const char *name, double old, double new)
{
    printf("%-14s %9s %9s %9s\n", name, lb_time_text(old * 1e9), lb_time_text(new * 1e9),
           old > 0 && new >= 0 ? lb_format("%+.0f%%", 100 * (new / old - 1)) : "-");
}

void lb_print_profile_changes(const struct lb_findings *old, const struct lb_findings *new)
{
    printf("Old: %s\nNew: %s\n\n%-14s %9s %9s %9s\n", old->summary, new->summary, "", "old", "new",
           "change");
    print_time("run time", old->profile->seconds, new->profile->seconds);
    print_time("CPU time", old->profile->cpu_seconds, new->profile->cpu_seconds);
    print_time("lost to locks", lost_in(old), lost_in(new));
    printf("\n %9s %9s %9s %9s %9s %9s\n", "old lost", "new lost", "old gain", "new gain",
           "old taken", "new taken");
    bool *is_old_shown = LB_NEW(bool, old->locks.count);
    bool *is_new_shown = LB_NEW(bool, new->locks.count);
    for (size_t i = 0; i < lb_notable_rows(old->locks, MOST_ROWS); i++) {
        const struct lb_finding *finding = &old->locks.at[i];
        is_old_shown[i] = true;
        print_pair(finding, finding, match(old, finding, new, is_new_shown));
    }
    for (size_t i = 0; i < lb_notable_rows(new->locks, MOST_ROWS); i++) {
        const struct lb_finding *finding = &new->locks.at[i];
        if (!is_new_shown[i])
            print_pair(finding, match(new, finding, old, is_old_shown), finding);
    }
    printf("\nBefore: %s\nNow: %s\n", old->answer.at[0], new->answer.at[0]);
    printf("Each side is one run, so a change of a few percent may be noise.\n");
}
