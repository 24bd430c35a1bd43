#include "check/suite.h"

#include <signal.h>

#include "base/message.h"
#include "base/text.h"
#include "check/cases.h"
#include "measuring/process/child.h"
#include "support/clock.h"

const char *const lb_property_names[LB_PROPERTIES] = {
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
};

struct suite_case {
    lb_case *play;
    enum lb_property property;
    bool single_steps;
    bool is_stress; /* it cannot isolate a fault, so it runs only while none is known */
};

/* The narrowest cases come first, so that a fault is named by the one that isolates it. */
static const struct suite_case cases[] = {
    {.play = lb_check_exclusion, .property = LB_EXCLUSION},
    {.play = lb_check_lock_free_reads, .property = LB_EXCLUSION},
    {.play = lb_check_wakeups, .property = LB_WAKEUP},
    {.play = lb_check_long_holds, .property = LB_EXCLUSION},
    {.play = lb_check_sharing, .property = LB_SHARING},
    {.play = lb_check_races, .property = LB_EXCLUSION, .single_steps = true},
    {.play = lb_check_try, .property = LB_TRY},
    {.play = lb_check_try_races, .property = LB_TRY, .single_steps = true},
    {.play = lb_check_timed, .property = LB_TIMEOUT},
    {.play = lb_check_signals, .property = LB_SIGNALS},
    {.play = lb_check_many_readers, .property = LB_WRAP},
    {.play = lb_check_many_writers_waiting, .property = LB_WRAP},
    {.play = lb_check_many_readers_waiting, .property = LB_WRAP},
    {.play = lb_check_many_writes, .property = LB_WRAP},
    {.play = lb_check_many_reads, .property = LB_WRAP},
    {.play = lb_check_writer_progress, .property = LB_WRITER_PROGRESS},
    {.play = lb_check_reader_progress, .property = LB_READER_PROGRESS},
    {.play = lb_check_freeing, .property = LB_FREEING, .single_steps = true},
    {.play = lb_check_stress, .property = LB_EXCLUSION, .is_stress = true},
    {.play = lb_check_try_stress, .property = LB_TRY, .is_stress = true},
    {.play = lb_check_timed_stress, .property = LB_TIMEOUT, .is_stress = true},
};

struct performance {
    lb_case *play;
    const struct lb_lock_type *type;
};

static void perform(const void *input, void *report)
{
    const struct performance *performance = input;
    lb_perform(performance->play, performance->type, report);
}

static void note(struct lb_finding *finding, enum lb_mark mark, const char *why)
{
    if (mark > finding->mark)
        *finding = (struct lb_finding){.mark = mark, .why = why};
}

static void run_case(const struct suite_case *test, const struct lb_lock_type *type,
                     struct lb_finding findings[LB_PROPERTIES])
{
    struct lb_case_report report;
    const struct lb_outcome outcome = lb_run_child(
        &(struct lb_job){.body = perform,
                         .input = &(struct performance){.play = test->play, .type = type},
                         .reply = &report,
                         .reply_size = sizeof(report),
                         .patience_ns = 2 * LB_SECOND});
    if (outcome.ending == LB_INTERRUPTED)
        lb_die(LB_EXIT_INTERRUPTED, "interrupted");
    if (report.machine_failed)
        lb_die(LB_EXIT_FAILED, "%s", report.failure);
    struct lb_finding *finding = &findings[test->property];
    /* Code that blocks signals cannot be single-stepped; that is no fault of a lock. */
    if (report.inapplicable || (test->single_steps && outcome.signal == SIGTRAP))
        return;
    if (outcome.ending == LB_FINISHED && !report.failed) {
        note(finding, LB_PASSED, NULL);
        return;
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
    const bool excused =
        test->property == LB_FREEING && report.failed && !(type->traits & LB_FREE_AFTER_UNLOCK);
    note(finding, LB_OBSCURED, why);
    if (findings[LB_EXCLUSION].mark == LB_FAILED || findings[LB_WAKEUP].mark == LB_FAILED)
        return;
    if (basic)
        finding = &findings[hung ? LB_WAKEUP : LB_EXCLUSION];
    note(finding, excused ? LB_NOT_KEPT : LB_FAILED, why);
}

static bool has_failed(const struct lb_finding findings[LB_PROPERTIES])
{
    for (size_t i = 0; i < LB_PROPERTIES; i++)
        if (findings[i].mark == LB_FAILED)
            return true;
    return false;
}

void lb_check_lock(const struct lb_lock_type *type, struct lb_finding findings[LB_PROPERTIES])
{
    for (size_t i = 0; i < LB_PROPERTIES; i++)
        findings[i] = (struct lb_finding){.mark = LB_NOT_APPLICABLE};
    /* What fails is struck from this copy, so that later cases do not rely on it. */
    struct lb_lock_type believed = *type;
    for (const struct suite_case *test = cases; test < cases + LB_COUNT(cases); test++) {
        struct lb_finding *finding = &findings[test->property];
        /* Every case needs wake-ups, and each hang would cost seconds to say so again. */
        if (findings[LB_WAKEUP].mark == LB_FAILED && test->property != LB_SHARING)
            note(finding, LB_OBSCURED, NULL);
        else if (test->is_stress ? !has_failed(findings) : finding->mark != LB_FAILED)
            run_case(test, &believed, findings);
        if (findings[LB_SHARING].mark == LB_FAILED)
            believed.traits &= ~(uint64_t)LB_SHARED_READS;
        if (findings[LB_TIMEOUT].mark == LB_FAILED)
            believed.timed_read_lock = believed.timed_write_lock = NULL;
    }
}
