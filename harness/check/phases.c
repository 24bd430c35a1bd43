#include "check/phases.h"

#include <stdio.h>

#include "base/progress.h"
#include "build_info.h"
#include "check/history/notation.h"
#include "check/history/story.h"
#include "check/reports.h"
#include "check/search/search.h"

enum { OTHERS = LB_TRY_CALLS | LB_TIMED_CALLS };
enum { MILLION = 1000000, THOROUGH_FACTOR = 25, BUDGET_FOR_LEAST_BOUNDS = 60 };

/* The budgets are in millions. */
static const struct phase {
    const char *name;
    enum lb_property property;
    struct lb_search_request request;
} phases[LB_PHASES] = {
    [LB_PHASE_BLOCKING] = {"blocking", LB_EXCLUSION, {.budget = 100}},
    [LB_PHASE_TRY] = {"try", LB_TRY, {.needed = {LB_TRY_CALLS}, .budget = 45}},
    [LB_PHASE_TIMED] = {"timed", LB_TIMEOUT, {.needed = {LB_TIMED_CALLS}, .budget = 75}},
    [LB_PHASE_MIXED] = {"try+timed",
                        LB_TIMEOUT,
                        {.needed = {LB_TRY_CALLS, LB_TIMED_CALLS}, .budget = 15}},
    [LB_PHASE_SIGNAL] = {"signal", LB_SIGNALS, {.disturbance = 1 << LB_INTERRUPT, .budget = 10}},
    [LB_PHASE_MIGRATION] = {"migration",
                            LB_EXCLUSION,
                            {.optional = OTHERS, .disturbance = 1 << LB_MIGRATE, .budget = 15}},
    [LB_PHASE_SPURIOUS] = {"spurious",
                           LB_EXCLUSION,
                           {.optional = OTHERS, .disturbance = 1 << LB_SPURIOUS, .budget = 10}},
    [LB_PHASE_WELL_READ] = {"well-read", LB_EXCLUSION, {.start = LB_WELL_READ, .budget = 20}},
    [LB_PHASE_FIRST_SLOT] = {"first-slot", LB_EXCLUSION, {.start = LB_IN_FIRST_SLOT, .budget = 5}},
    [LB_PHASE_LAST_SLOT] = {"last-slot", LB_EXCLUSION, {.start = LB_IN_LAST_SLOT, .budget = 5}},
    [LB_PHASE_ONE_SLOT] = {"one-slot", LB_EXCLUSION, {.start = LB_IN_ONE_SLOT, .budget = 15}},
    [LB_PHASE_ORDERING] = {"ordering",
                           LB_ORDERING,
                           {.optional = OTHERS, .is_instrumented = true, .budget = 15}},
    [LB_PHASE_WELL_READ_ORDERING] =
        {"well-read-ordering",
         LB_ORDERING,
         {.optional = OTHERS, .start = LB_WELL_READ, .is_instrumented = true, .budget = 5}},
};

struct order {
    const struct lb_lock_type *type;
    struct lb_search_request request;
};

struct reply {
    struct lb_case_report setting_up;
    struct lb_search_report search;
};

static struct lb_progress progress;

const char *lb_phase_name(enum lb_phase phase)
{
    return phases[phase].name;
}

static void search_in_child(const void *input, void *output)
{
    const struct order *order = input;
    struct reply *reply = output;
    reply->search.lessons = order->request.lessons;
    reply->search.history.start = order->request.start;
    reply->search.history.is_instrumented = order->request.is_instrumented;
#if LB_CAN_SEARCH
    lb_search(lb_open_stage(order->type, &reply->setting_up), &order->request, &reply->search);
#else
    reply->search.fault = LB_CANNOT_SEARCH;
    (void)snprintf(reply->search.text, sizeof(reply->search.text), "%s",
                   "that needs x86-64, and a build with libzydis-dev and no sanitizer");
#endif
}

static void show_progress(const void *output)
{
    progress.done = ((const volatile struct reply *)output)->search.work;
    lb_progress_draw(&progress);
}

/* If the lock fails before the search can begin, the staged cases will say how. */
static struct lb_search_report *run(struct order order, const char *label)
{
    struct reply *reply = LB_NEW(struct reply, 1);
    progress = lb_progress_start(order.request.budget, 0);
    progress.label = label;
    const struct lb_outcome outcome = lb_run_stage((struct lb_job){.body = search_in_child,
                                                                   .input = &order,
                                                                   .reply = reply,
                                                                   .reply_size = sizeof(*reply),
                                                                   .on_look = show_progress});
    lb_progress_clear(&progress);
    if (outcome.ending != LB_FINISHED || reply->setting_up.failed) {
        reply->search.fault = LB_CANNOT_SEARCH;
        (void)snprintf(reply->search.text, sizeof(reply->search.text), "%.100s, during %.80s",
                       reply->setting_up.failed ? reply->setting_up.failure : outcome.cause,
                       reply->setting_up.scene);
    }
    lb_join_steps(&reply->search.history);
    return &reply->search;
}

static uint32_t calls_of(const struct lb_lock_type *type)
{
    uint32_t calls = 0;
    for (enum lb_action call = 0; call < LB_UNLOCK; call++)
        calls |= (uint32_t)(lb_function_of(type, call) != 0) << call;
    return calls;
}

static void mark_searched(enum lb_phase phase, const struct lb_lock_type *type, enum lb_mark mark,
                          struct lb_findings *findings)
{
    const struct lb_finding finding = {.mark = mark};
    if (phases[phase].property == LB_ORDERING && findings->obstacle) {
        lb_leave_ordering_untested(findings, NULL);
        return;
    }
    lb_note_finding(findings, phases[phase].property, finding);
    if (phase != LB_PHASE_BLOCKING)
        return;
    lb_note_finding(findings, LB_WAKEUP, finding);
    if (type->traits & LB_SHARED_READS)
        lb_note_finding(findings, LB_SHARING, finding);
    /* Nothing but the search tests this one. */
    if (type->traits & LB_FREE_AFTER_UNLOCK)
        lb_note_finding(findings, LB_FREEING,
                        (struct lb_finding){.mark = findings->obstacle ? LB_UNTESTED : mark});
}

/*
 * A phase is skipped if one that it builds on has failed, since it would only find the same fault.
 */
static bool is_obscured(enum lb_phase phase, const struct lb_findings *findings)
{
    return lb_has_failed(findings, LB_EXCLUSION) || lb_has_failed(findings, LB_WAKEUP) ||
           lb_has_failed(findings, phases[phase].property);
}

static bool applies(const struct lb_search_request *request, uint32_t offered,
                    const struct lb_lessons *lessons)
{
    for (size_t i = 0; i < LB_COUNT(request->needed); i++)
        if (request->needed[i] && !(request->needed[i] & offered))
            return false;
    return request->start < LB_IN_FIRST_SLOT || !lessons->has_no_table;
}

static struct lb_search_request request_for(enum lb_phase phase, const struct lb_subject *subject,
                                            const struct lb_findings *findings)
{
    struct lb_search_request request = phases[phase].request;
    const uint64_t unit = (uint64_t)MILLION * (subject->is_thorough ? THOROUGH_FACTOR : 1);
    /* Calls that have failed would only fail again. */
    const uint32_t failed = lb_has_failed(findings, LB_TRY) ? LB_TRY_CALLS : 0;
    request.calls = calls_of(&subject->type) & (LB_BLOCKING_CALLS | (request.optional & ~failed) |
                                                request.needed[0] | request.needed[1]);
    /* The other phases only combine what these have searched, or start from another state. */
    request.needs_preemption = request.start == LB_NEW_LOCK && phase != LB_PHASE_MIXED;
    request.is_thorough = subject->is_thorough;
    request.allows_lag = findings->lagging_history || request.is_instrumented;
    request.budget *= unit;
    request.budget_for_least_bounds = findings->gaps.count ? 0 : BUDGET_FOR_LEAST_BOUNDS * unit;
    /* The instrumented build has other loops, and is slower on its way to sleep. */
    request.lessons = request.is_instrumented
                          ? (struct lb_lessons){.thins_scans = findings->lessons.thins_scans}
                          : findings->lessons;
    return request;
}

/* The instrumented build is held to no promise, since only its orders are of interest. */
static const struct lb_lock_type *build_for(const struct lb_subject *subject, bool is_instrumented)
{
    if (!is_instrumented)
        return &subject->type;
    struct lb_lock_type *type = LB_NEW(struct lb_lock_type, 1);
    *type = *subject->instrumented;
    type->traits &= subject->type.traits & ~(uint64_t)LB_FREE_AFTER_UNLOCK;
    return type;
}

/*
 * Whether the fault is only a remark, or lies in a promise or a call that the phase can do without.
 */
static bool can_go_on_without(const struct lb_search_report *report, enum lb_phase phase)
{
    if (report->fault == LB_NO_FAULT || report->fault == LB_CANNOT_SEARCH)
        return false;
    const enum lb_property blamed = lb_property_of(report);
    return report->fault == LB_LAGGING || blamed == LB_SHARING || blamed == LB_FREEING ||
           (phases[phase].request.optional && (blamed == LB_TRY || blamed == LB_TIMEOUT));
}

bool lb_search_phase(enum lb_phase phase, const struct lb_subject *subject,
                     struct lb_findings *findings)
{
    const struct lb_lock_type *type = &subject->type;
    const struct lb_search_request request = request_for(phase, subject, findings);
    if (!applies(&request, calls_of(type), &findings->lessons))
        return false;
    if (request.is_instrumented && findings->of[LB_ORDERING].mark == LB_UNTESTED)
        return false;
    if (request.is_instrumented && !subject->instrumented) {
        lb_leave_ordering_untested(findings, subject->why_not_instrumented);
        return false;
    }
    if (findings->obstacle || is_obscured(phase, findings)) {
        mark_searched(phase, type, findings->obstacle ? LB_NOT_SEARCHED : LB_OBSCURED, findings);
        return false;
    }
    if (request.disturbance & ~findings->lessons.disturbances)
        return false;
    const struct lb_search_report *report =
        run((struct order){build_for(subject, request.is_instrumented), request},
            lb_format("%s, %s", type->name, phases[phase].name));
    lb_note_fault(report, subject, findings);
    if (!request.is_instrumented)
        findings->lessons = report->lessons;
    if (!applies(&request, calls_of(type), &findings->lessons))
        return false;
    findings->histories += report->histories;
    findings->longest_nap_ns = LB_MAX(findings->longest_nap_ns, report->longest_nap_ns);
    findings->bounds[phase] =
        report->fault || report->unreported_order.site ? NULL : lb_bounds_of(report);
    if (report->touches_late)
        lb_note_finding(findings, LB_FREEING, (struct lb_finding){.mark = LB_NOT_KEPT});
    if (request.is_instrumented && !report->fault && !report->has_own_orders) {
        lb_leave_ordering_untested(findings, "it leaves all of that to prebuilt libraries");
        findings->bounds[phase] = NULL;
    }
    if (report->fault && request.is_instrumented)
        return false;
    if (can_go_on_without(report, phase))
        return true;
    const char *gap = report->fault ? NULL : lb_gap_in(report, phases[phase].name);
    if (gap)
        (void)lb_add_once(&findings->gaps, gap);
    if (gap || report->fault == LB_CANNOT_SEARCH)
        mark_searched(phase, type, LB_NOT_SEARCHED, findings);
    else
        mark_searched(phase, type, report->fault ? LB_OBSCURED : LB_PASSED, findings);
    return false;
}

lb_strings lb_replay(const struct lb_history *history, const struct lb_subject *subject,
                     struct lb_findings *findings)
{
    if (history->is_instrumented && !subject->instrumented) {
        findings->obstacle = "it is a history of `ordering`, which needs --source";
        return (lb_strings){0};
    }
    const struct lb_search_request request = {
        .start = history->start, .is_instrumented = history->is_instrumented, .replay = history};
    const struct lb_search_report *report =
        run((struct order){build_for(subject, history->is_instrumented), request}, NULL);
    lb_note_fault(report, subject, findings);
    if (report->fault == LB_CANNOT_SEARCH)
        findings->obstacle = lb_one_line(report->text);
    if (report->lessons.has_no_table)
        findings->obstacle = "it has no table of readers";
    return findings->obstacle ? (lb_strings){0} : lb_tell_history(report);
}
