#include "check/suite.h"

#include "base/message.h"
#include "check/cases.h"
#include "check/phases.h"
#include "measuring/process/child.h"
#include "support/clock.h"

struct suite_case {
    lb_case *play; /* or NULL for a phase of the search */
    enum lb_phase phase;
    enum lb_property property;
    enum lb_way way; /* for the cases that come in several */
    bool is_broad;   /* it cannot isolate a fault, so it runs only while none is known */
    bool uses_data;  /* it runs a workload, and so suits even what has no lock operations to test */
};

/*
 * The narrowest cases come first, so that a fault is named by the one that isolates it. Of those,
 * the search is the first, since it can show what happened.
 */
static const struct suite_case cases[] = {
    {.phase = LB_PHASE_BLOCKING},
    {.phase = LB_PHASE_MIGRATION}, /* Real threads migrate too, and could not say that they did. */
    {.play = lb_check_exclusion, .property = LB_EXCLUSION},
    {.play = lb_check_lock_free_reads, .property = LB_EXCLUSION},
    {.play = lb_check_stalled_reader, .property = LB_EXCLUSION, .uses_data = true},
    {.play = lb_check_map_stress, .property = LB_EXCLUSION, .uses_data = true},
    {.play = lb_check_wakeups, .property = LB_WAKEUP},
    {.play = lb_check_long_holds, .property = LB_EXCLUSION},
    {.play = lb_check_sharing, .property = LB_SHARING},
    {.phase = LB_PHASE_TRY},
    {.play = lb_check_try, .property = LB_TRY},
    {.phase = LB_PHASE_TIMED},
    {.play = lb_check_timed, .property = LB_TIMEOUT},
    {.phase = LB_PHASE_SIGNAL},
    {.play = lb_check_signals, .property = LB_SIGNALS},
    {.phase = LB_PHASE_SPURIOUS},
    {.phase = LB_PHASE_ORDERING},
    {.play = lb_check_many_readers, .property = LB_WRAP},
    {.play = lb_check_many_writers_waiting, .property = LB_WRAP},
    {.play = lb_check_many_readers_waiting, .property = LB_WRAP},
    {.play = lb_check_many_writes, .property = LB_WRAP},
    {.play = lb_check_many_reads, .property = LB_WRAP},
    {.play = lb_check_many_readers, .property = LB_WRAP, .way = LB_TRYING},
    {.play = lb_check_many_writes, .property = LB_WRAP, .way = LB_TRYING},
    {.play = lb_check_many_reads, .property = LB_WRAP, .way = LB_TRYING},
    {.play = lb_check_many_refusals, .property = LB_WRAP, .way = LB_TRYING},
    {.play = lb_check_many_readers, .property = LB_WRAP, .way = LB_TIMED},
    {.play = lb_check_many_writes, .property = LB_WRAP, .way = LB_TIMED},
    {.play = lb_check_many_reads, .property = LB_WRAP, .way = LB_TIMED},
    {.play = lb_check_many_refusals, .property = LB_WRAP, .way = LB_TIMED},
    {.play = lb_check_writer_progress, .property = LB_WRITER_PROGRESS},
    {.play = lb_check_reader_progress, .property = LB_READER_PROGRESS},
    {.phase = LB_PHASE_MIXED, .is_broad = true},
    {.phase = LB_PHASE_WELL_READ, .is_broad = true},
    {.phase = LB_PHASE_FIRST_SLOT, .is_broad = true},
    {.phase = LB_PHASE_LAST_SLOT, .is_broad = true},
    {.phase = LB_PHASE_ONE_SLOT, .is_broad = true},
    {.phase = LB_PHASE_WELL_READ_ORDERING, .is_broad = true},
    {.play = lb_check_stress, .property = LB_EXCLUSION, .is_broad = true},
    {.play = lb_check_try_stress, .property = LB_TRY, .is_broad = true},
    {.play = lb_check_timed_stress, .property = LB_TIMEOUT, .is_broad = true},
};

struct performance {
    const struct suite_case *test;
    const struct lb_lock_type *type;
};

static void perform(const void *input, void *report)
{
    const struct performance *performance = input;
    lb_perform(performance->test->play, performance->test->way, performance->type, report);
}

/* Returns whether it saw a waiter asleep. */
static bool run_case(const struct suite_case *test, const struct lb_lock_type *type,
                     struct lb_findings *findings)
{
    struct lb_case_report report;
    const struct lb_outcome outcome =
        lb_run_stage((struct lb_job){.body = perform,
                                     .input = &(struct performance){.test = test, .type = type},
                                     .reply = &report,
                                     .reply_size = sizeof(report)});
    if (report.inapplicable)
        return false;
    if (outcome.ending == LB_FINISHED && !report.failed) {
        lb_note_finding(findings, test->property, (struct lb_finding){.mark = LB_PASSED});
        return report.has_sleeper;
    }
    const bool hung = outcome.ending == LB_HUNG;
    const char *why = lb_format("%s; scene: %s",
                                hung            ? "deadlock or lost wake-up: nobody made progress"
                                : report.failed ? report.failure
                                                : outcome.cause,
                                report.scene);
    /* These cases use only blocking calls, so what went wrong names the property. */
    const bool basic = test->property == LB_EXCLUSION || test->property == LB_WAKEUP ||
                       (test->property == LB_SHARING && !hung);
    lb_note_finding(findings, test->property, (struct lb_finding){.mark = LB_OBSCURED});
    if (!lb_has_failed(findings, LB_EXCLUSION) && !lb_has_failed(findings, LB_WAKEUP))
        lb_note_finding(findings,
                        !basic ? test->property
                        : hung ? LB_WAKEUP
                               : LB_EXCLUSION,
                        (struct lb_finding){.mark = LB_FAILED, .why = why});
    return false;
}

static bool has_any_failed(const struct lb_findings *findings)
{
    for (enum lb_property property = 0; property < LB_PROPERTIES; property++)
        if (lb_has_failed(findings, property))
            return true;
    return false;
}

/* What has failed is struck from the descriptor, so that later cases do not rely on it. */
static void strike_failures(struct lb_lock_type *believed, const struct lb_findings *findings)
{
    if (lb_has_failed(findings, LB_SHARING))
        believed->traits &= ~(uint64_t)LB_SHARED_READS;
    if (lb_has_failed(findings, LB_FREEING))
        believed->traits &= ~(uint64_t)LB_FREE_AFTER_UNLOCK;
    if (lb_has_failed(findings, LB_TIMEOUT))
        believed->timed_read_lock = believed->timed_write_lock = NULL;
}

static void search(enum lb_phase phase, struct lb_subject *believed, struct lb_findings *findings)
{
    while (lb_search_phase(phase, believed, findings))
        strike_failures(&believed->type, findings);
}

static void play(const struct suite_case *test, struct lb_subject *believed,
                 struct lb_findings *findings)
{
    /* Every case needs wake-ups, and each hang would cost seconds to say so again. */
    if (lb_has_failed(findings, LB_WAKEUP) && test->property != LB_SHARING) {
        lb_note_finding(findings, test->property, (struct lb_finding){.mark = LB_OBSCURED});
        return;
    }
    if (lb_has_failed(findings, test->property) ||
        (test->way == LB_TRYING && lb_has_failed(findings, LB_TRY)))
        return;
    if (!run_case(test, &believed->type, findings) || believed->type.traits & LB_SLEEPS)
        return;
    /* It sleeps without saying so, and the search has more patience with a lock that sleeps. */
    believed->type.traits |= LB_SLEEPS;
    if (findings->lessons.has_cut_spin)
        search(LB_PHASE_BLOCKING, believed, findings);
}

/*
 * The other cases and the search need a read_lock to see a reader, and a wait_for_readers to see a
 * grace period.
 */
static const char *why_only_data(const struct lb_lock_type *type)
{
    if (lb_kind_of(type) == LB_WHOLE_MAP)
        return "a whole map is only tested under a stalled reader and under stress";
    if (type->protect || type->quiesce || (type->retire && !type->wait_for_readers))
        return "without read_lock and wait_for_readers, it is only tested under a stalled reader "
               "and under stress";
    return NULL;
}

struct lb_findings lb_check_lock(struct lb_subject subject)
{
    const char *only_data = why_only_data(&subject.type);
    struct lb_findings findings = {.obstacle = only_data};
    if (only_data) {
        lb_note_finding(&findings, LB_EXCLUSION, (struct lb_finding){.mark = LB_NOT_SEARCHED});
        lb_note_finding(&findings, LB_ORDERING, (struct lb_finding){.mark = LB_UNTESTED});
    }
    for (const struct suite_case *test = cases; test < cases + LB_COUNT(cases); test++) {
        if ((test->is_broad && has_any_failed(&findings)) || (only_data && !test->uses_data))
            continue;
        if (test->play)
            play(test, &subject, &findings);
        else
            search(test->phase, &subject, &findings);
        strike_failures(&subject.type, &findings);
    }
    return findings;
}
