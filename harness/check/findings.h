/* What `lockbench check` finds out about one lock. */
#ifndef LB_CHECK_FINDINGS_H
#define LB_CHECK_FINDINGS_H

#include "base/text.h"
#include "check/history/history.h"

enum lb_property {
    LB_EXCLUSION,
    LB_SHARING,
    LB_WAKEUP,
    LB_TRY,
    LB_TIMEOUT,
    LB_SIGNALS,
    LB_WRAP,
    LB_WRITER_PROGRESS,
    LB_READER_PROGRESS,
    LB_FREEING,
    LB_ORDERING,
    LB_PROPERTIES
};

/* In rising order of weight. */
enum lb_mark {
    LB_NOT_APPLICABLE,
    LB_PASSED,
    LB_NOT_SEARCHED, /* the other cases passed, but the search could not run, or not in full */
    LB_UNTESTED,     /* nothing could test it */
    LB_OBSCURED,     /* an earlier failure kept a case from finishing */
    LB_NOT_KEPT,     /* and not promised either */
    LB_FAILED
};

/* The searches, each with its own choice of calls or its own start. */
enum lb_phase {
    LB_PHASE_BLOCKING,
    LB_PHASE_TRY,
    LB_PHASE_TIMED,
    LB_PHASE_MIXED,
    LB_PHASE_SIGNAL,
    LB_PHASE_MIGRATION,
    LB_PHASE_SPURIOUS,
    LB_PHASE_WELL_READ,
    LB_PHASE_FIRST_SLOT,
    LB_PHASE_LAST_SLOT,
    LB_PHASE_ONE_SLOT,
    LB_PHASE_ORDERING,
    LB_PHASE_WELL_READ_ORDERING,
    LB_PHASES
};

struct lb_finding {
    enum lb_mark mark;
    const char *why;
    lb_strings story;    /* if the search found it: the history in words */
    const char *history; /* and as the value of --replay */
};

struct lb_findings {
    struct lb_finding of[LB_PROPERTIES];
    uint64_t histories;
    const char *bounds[LB_PHASES]; /* within which all histories were tried, or NULL */
    const char *obstacle;          /* why the search could not run, or NULL */
    lb_strings gaps;               /* what it left out where it did run */
    uint64_t longest_nap_ns;       /* see struct lb_search_report */
    struct lb_lessons lessons;
    const char *lagging_history; /* one that ends in LB_LAGGING, or NULL */
};

/* Gives a property a finding, unless it has a weightier one. */
static inline void lb_note_finding(struct lb_findings *findings, enum lb_property property,
                                   struct lb_finding finding)
{
    if (finding.mark > findings->of[property].mark)
        findings->of[property] = finding;
}

/* Whether a property has failed. */
static inline bool lb_has_failed(const struct lb_findings *findings, enum lb_property property)
{
    return findings->of[property].mark == LB_FAILED;
}

#endif
