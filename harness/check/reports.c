#include "check/reports.h"

#include "check/history/notation.h"
#include "check/history/story.h"

/*
 * Simpler histories were searched first and passed. So the fault is blamed on the most unusual
 * action in this one.
 */
enum lb_property lb_property_of(const struct lb_search_report *report)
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
    if (actions & (LB_TIMED_CALLS | LB_TRY_CALLS))
        return actions & LB_TIMED_CALLS ? LB_TIMEOUT : LB_TRY;
    if (report->fault == LB_UNSHARED)
        return LB_SHARING;
    return report->fault == LB_STRANDED ? LB_WAKEUP : LB_EXCLUSION;
}

void lb_leave_ordering_untested(struct lb_findings *findings, const char *why)
{
    lb_note_finding(findings, LB_ORDERING, (struct lb_finding){.mark = LB_UNTESTED, .why = why});
}

void lb_note_fault(const struct lb_search_report *report, const struct lb_subject *subject,
                   struct lb_findings *findings)
{
    if (report->unreported_order.site)
        lb_leave_ordering_untested(
            findings, lb_format("an order rests on inline assembly or prebuilt code, such as at %s",
                                lb_tell_place(report->unreported_order)));
    if (report->fault == LB_NO_FAULT)
        return;
    const enum lb_property property = lb_property_of(report);
    /*
     * Only its faults of ordering are reported. Others may come from the instrumentation, which
     * makes the code slower.
     */
    if (report->history.is_instrumented && property != LB_ORDERING)
        lb_leave_ordering_untested(
            findings, lb_format("in the build that reports its orders, %s", lb_tell_fault(report)));
    else if (property == LB_ORDERING && subject->has_assembly_barrier)
        lb_leave_ordering_untested(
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

const char *lb_bounds_of(const struct lb_search_report *report)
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

const char *lb_gap_in(const struct lb_search_report *report, const char *phase)
{
    if (report->falls_short)
        return lb_format("its calls are so long that the search `%s` did not complete its least "
                         "bounds; try --thorough",
                         phase);
    if (report->lessons.thins_scans)
        return "it goes through so many shared words in a row that it was paused at only some of "
               "them. Check a build with fewer";
    if (report->lessons.endless_sides & ~report->lessons.sleeping_sides)
        return "it sleeps, but a waiter still spun after 20 million instructions, so its way to "
               "sleep was never seen. Check a build that spins less";
    return NULL;
}
