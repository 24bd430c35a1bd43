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
};
enum { MILLION = 1000000, THOROUGH_FACTOR = 25 };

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
    [LB_PHASE_SIGNAL] = {"signal", LB_SIGNALS, {.has_signal = true, .budget = 10}},
    [LB_PHASE_WELL_READ] = {"well-read", LB_EXCLUSION, {.start = LB_WELL_READ, .budget = 25}},
    [LB_PHASE_FIRST_SLOT] = {"first-slot", LB_EXCLUSION, {.start = LB_IN_FIRST_SLOT, .budget = 5}},
    [LB_PHASE_LAST_SLOT] = {"last-slot", LB_EXCLUSION, {.start = LB_IN_LAST_SLOT, .budget = 5}},
    [LB_PHASE_ONE_SLOT] = {"one-slot", LB_EXCLUSION, {.start = LB_IN_ONE_SLOT, .budget = 15}},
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
    LB_UNUSED const struct order *order = input;
    struct reply *reply = output;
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

static void note_fault(const struct lb_search_report *report, struct lb_findings *findings)
{
    if (report->fault == LB_CANNOT_SEARCH)
        findings->obstacle = lb_one_line(report->text);
    else if (report->fault == LB_LAGGING)
        findings->lagging_history = lb_history_word(&report->history);
    else if (report->fault != LB_NO_FAULT)
        lb_note_finding(findings, property_of(report),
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
    lb_note_finding(findings, phases[phase].property, finding);
    if (phase != LB_PHASE_BLOCKING)
        return;
    lb_note_finding(findings, LB_WAKEUP, finding);
    if (type->traits & LB_SHARED_READS)
        lb_note_finding(findings, LB_SHARING, finding);
    /* Nothing but the search tests this one. */
    if (type->traits & LB_FREE_AFTER_UNLOCK)
        lb_note_finding(findings, LB_FREEING,
                        (struct lb_finding){.mark = mark == LB_NOT_SEARCHED ? LB_UNTESTED : mark});
}

/* A phase would only run into the faults of those that it builds on. */
static bool is_obscured(enum lb_phase phase, const struct lb_findings *findings)
{
    return lb_has_failed(findings, LB_EXCLUSION) || lb_has_failed(findings, LB_WAKEUP) ||
           lb_has_failed(findings, phases[phase].property);
}

void lb_search_phase(enum lb_phase phase, const struct lb_lock_type *type, bool is_thorough,
                     struct lb_findings *findings)
{
    struct lb_search_request request = phases[phase].request;
    const uint32_t offered = calls_of(type);
    for (size_t i = 0; i < LB_COUNT(request.needed); i++)
        if (request.needed[i] && !(request.needed[i] & offered))
            return;
    if (findings->obstacle || is_obscured(phase, findings)) {
        mark_searched(phase, type, findings->obstacle ? LB_NOT_SEARCHED : LB_OBSCURED, findings);
        return;
    }
    if (request.has_signal && !findings->ever_sleeps)
        return;
    request.calls = offered & (BLOCKING | request.needed[0] | request.needed[1]);
    request.is_thorough = is_thorough;
    request.budget *= (uint64_t)MILLION * (is_thorough ? THOROUGH_FACTOR : 1);
    const struct lb_search_report *report;
    do {
        request.allows_lag = findings->lagging_history;
        report =
            run((struct order){type, request}, lb_format("%s, %s", type->name, phases[phase].name));
        note_fault(report, findings);
    } while (report->fault == LB_LAGGING);
    if (report->has_no_table)
        return;
    findings->histories += report->histories;
    findings->ever_sleeps |= report->has_slept;
    findings->longest_nap_ns = LB_MAX(findings->longest_nap_ns, report->longest_nap_ns);
    findings->bounds[phase] = report->fault == LB_NO_FAULT ? bounds_of(report) : NULL;
    if (report->touches_late)
        lb_note_finding(findings, LB_FREEING, (struct lb_finding){.mark = LB_NOT_KEPT});
    /* The caller searches again without a promise that was found broken. */
    const enum lb_property blamed = report->fault ? property_of(report) : LB_PROPERTIES;
    if (report->fault == LB_CANNOT_SEARCH)
        mark_searched(phase, type, LB_NOT_SEARCHED, findings);
    else if (blamed != LB_SHARING && blamed != LB_FREEING)
        mark_searched(phase, type, report->fault ? LB_OBSCURED : LB_PASSED, findings);
}

lb_strings lb_replay(const struct lb_history *history, const struct lb_lock_type *type,
                     struct lb_findings *findings)
{
    const struct lb_search_report *report =
        run((struct order){type, {.start = history->start, .replay = history}}, NULL);
    note_fault(report, findings);
    if (report->has_no_table)
        findings->obstacle = "it has no table of readers";
    return findings->obstacle ? (lb_strings){0} : lb_tell_history(report);
}
