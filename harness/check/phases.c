#include "check/phases.h"

#include "base/message.h"
#include "base/progress.h"
#include "build_info.h"
#include "check/history/notation.h"
#include "check/history/story.h"
#include "check/search/search.h"
#include "measuring/process/child.h"
#include "support/clock.h"

enum {
    BLOCKING = 1 << LB_READ_LOCK | 1 << LB_WRITE_LOCK | 1 << LB_READ_BEGIN | 1 << LB_OUTWAIT,
    TRIES = 1 << LB_TRY_READ | 1 << LB_TRY_WRITE,
    TIMED = 1 << LB_TIMED_READ | 1 << LB_TIMED_WRITE,
    OTHERS = TRIES | TIMED
};
enum { MILLION = 1000000, THOROUGH_FACTOR = 25, BUDGET_FOR_LEAST_BOUNDS = 60 };

/* The budgets are in millions. */
static const struct phase {
    const char *name;
    enum lb_property property;
    struct lb_search_request request;
} phases[LB_PHASES] = {
    [LB_PHASE_BLOCKING] = {"blocking", LB_EXCLUSION, {.budget = 110}},
    [LB_PHASE_TRY] = {"try", LB_TRY, {.needed = {TRIES}, .budget = 50}},
    [LB_PHASE_TIMED] = {"timed", LB_TIMEOUT, {.needed = {TIMED}, .budget = 90}},
    [LB_PHASE_MIXED] = {"try+timed", LB_TIMEOUT, {.needed = {TRIES, TIMED}, .budget = 15}},
    [LB_PHASE_SIGNAL] = {"signal", LB_SIGNALS, {.disturbance = 1 << LB_INTERRUPT, .budget = 10}},
    [LB_PHASE_MIGRATION] = {"migration",
                            LB_EXCLUSION,
                            {.optional = OTHERS, .disturbance = 1 << LB_MIGRATE, .budget = 15}},
    [LB_PHASE_SPURIOUS] = {"spurious",
                           LB_EXCLUSION,
                           {.optional = OTHERS, .disturbance = 1 << LB_SPURIOUS, .budget = 10}},
    [LB_PHASE_WELL_READ] = {"well-read", LB_EXCLUSION, {.start = LB_WELL_READ, .budget = 25}},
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

/* Simpler histories were searched first, so the rarest thing in this one is what it needs. */
static enum lb_property property_of(const struct lb_search_report *report)
{
    uint32_t actions = 0;
    for (size_t i = 0; i < report->history.count; i++)
        actions |= 1U << report->history.steps[i].action;
    if (report->fault == LB_UNORDERED || report->fault == LB_UNFENCED)
        return LB_ORDERING;
    if (report->fault == LB_LATE_TOUCH)
        return LB_FREEING;
    if (report->fault == LB_TRY_WAITED)
        return LB_TRY;
    if (actions >> LB_INTERRUPT & 1)
        return LB_SIGNALS;
    if (actions & (TIMED | TRIES))
        return actions & TIMED ? LB_TIMEOUT : LB_TRY;
    if (report->fault == LB_UNSHARED)
        return LB_SHARING;
    return report->fault == LB_STRANDED ? LB_WAKEUP : LB_EXCLUSION;
}

static void leave_ordering_untested(struct lb_findings *findings, const char *why)
{
    lb_note_finding(findings, LB_ORDERING, (struct lb_finding){.mark = LB_UNTESTED, .why = why});
}

static void note_fault(const struct lb_search_report *report, const struct lb_subject *subject,
                       struct lb_findings *findings)
{
    if (report->unreported_order.site)
        leave_ordering_untested(
            findings, lb_format("an order rests on inline assembly or prebuilt code, such as at %s",
                                lb_tell_place(report->unreported_order)));
    if (report->fault == LB_NO_FAULT)
        return;
    const enum lb_property property = property_of(report);
    /* Other faults of the instrumented build may be its own: it is slower, for one. */
    if (report->history.is_instrumented && property != LB_ORDERING)
        leave_ordering_untested(
            findings, lb_format("in the build that reports its orders, %s", lb_tell_fault(report)));
    else if (property == LB_ORDERING && subject->has_assembly_barrier)
        leave_ordering_untested(
            findings,
            lb_format(
                "its source has an empty asm statement, which may stand for a fence. If not, %s",
                lb_tell_fault(report)));
    else if (report->fault == LB_CANNOT_SEARCH)
        findings->obstacle = lb_tell_fault(report);
    else if (report->fault == LB_LAGGING)
        findings->lagging_history = lb_history_word(&report->history);
    else
        lb_note_finding(findings, property,
                        (struct lb_finding){.mark = LB_FAILED,
                                            .why = lb_tell_fault(report),
                                            .story = lb_tell_history(report),
                                            .history = lb_history_word(&report->history)});
}

/* "3/2 4/1": three calls with two preemptions, and four with one. Smaller bounds go unsaid. */
static const char *bounds_of(const struct lb_search_report *report)
{
    const char *text = "";
    uint8_t deepest = 0;
    for (uint32_t calls = LB_MOST_CALLS; calls >= 2; calls--) {
        if (report->depths[calls] <= deepest)
            continue;
        deepest = report->depths[calls];
        text = lb_format("%u/%d%s%s", calls, deepest - 1, *text ? " " : "", text);
    }
    return *text ? text : "none";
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
        leave_ordering_untested(findings, NULL);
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

/* A phase would only run into the faults of those that it builds on. */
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

/* What a search that found no fault has left out, or NULL. */
static const char *gap_in(const struct lb_search_report *report, enum lb_phase phase)
{
    if (report->falls_short)
        return lb_format("its calls are so long that the search `%s` did not complete its least "
                         "bounds; try --thorough",
                         phases[phase].name);
    if (report->lessons.thins_scans)
        return "it goes through so many shared words in a row that it was paused at only some of "
               "them. Check a build with fewer";
    if (report->lessons.endless_sides & ~report->lessons.sleeping_sides)
        return "it sleeps, but a waiter still spun after 20 million instructions, so its way to "
               "sleep was never seen. Check a build that spins less";
    return NULL;
}

static struct lb_search_request request_for(enum lb_phase phase, const struct lb_subject *subject,
                                            const struct lb_findings *findings)
{
    struct lb_search_request request = phases[phase].request;
    const uint64_t unit = (uint64_t)MILLION * (subject->is_thorough ? THOROUGH_FACTOR : 1);
    /* Calls that have failed would only fail again. */
    const uint32_t failed = lb_has_failed(findings, LB_TRY) ? TRIES : 0;
    request.calls = calls_of(&subject->type) & (BLOCKING | (request.optional & ~failed) |
                                                request.needed[0] | request.needed[1]);
    /* The other phases only combine what these have searched, or start from another state. */
    request.needs_preemption = request.start == LB_NEW_LOCK && phase != LB_PHASE_MIXED;
    request.is_thorough = subject->is_thorough;
    request.allows_lag = findings->lagging_history || request.is_instrumented;
    request.budget *= unit;
    request.budget_for_least_bounds = findings->gaps.count ? 0 : BUDGET_FOR_LEAST_BOUNDS * unit;
    request.lessons = findings->lessons;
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
    const enum lb_property blamed = property_of(report);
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
        leave_ordering_untested(findings, subject->why_not_instrumented);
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
    note_fault(report, subject, findings);
    findings->lessons = report->lessons;
    if (!applies(&request, calls_of(type), &findings->lessons))
        return false;
    findings->histories += report->histories;
    findings->longest_nap_ns = LB_MAX(findings->longest_nap_ns, report->longest_nap_ns);
    findings->bounds[phase] =
        report->fault || report->unreported_order.site ? NULL : bounds_of(report);
    if (report->touches_late)
        lb_note_finding(findings, LB_FREEING, (struct lb_finding){.mark = LB_NOT_KEPT});
    if (request.is_instrumented && !report->fault && !report->has_own_orders) {
        leave_ordering_untested(findings, "it leaves all of that to prebuilt libraries");
        findings->bounds[phase] = NULL;
    }
    if (report->fault && request.is_instrumented)
        return false;
    if (can_go_on_without(report, phase))
        return true;
    const char *gap = report->fault ? NULL : gap_in(report, phase);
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
    note_fault(report, subject, findings);
    if (report->fault == LB_CANNOT_SEARCH)
        findings->obstacle = lb_one_line(report->text);
    if (report->lessons.has_no_table)
        findings->obstacle = "it has no table of readers";
    return findings->obstacle ? (lb_strings){0} : lb_tell_history(report);
}
