/* All the cases for one lock, each in a child process, and what they say of each property. */
#ifndef LB_CHECK_SUITE_H
#define LB_CHECK_SUITE_H

#include <lockbench/lock.h>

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
    LB_PROPERTIES
};

extern const char *const lb_property_names[LB_PROPERTIES];

/* In rising order of weight. */
enum lb_mark {
    LB_NOT_APPLICABLE,
    LB_PASSED,
    LB_OBSCURED, /* an earlier failure kept a case from finishing */
    LB_NOT_KEPT, /* and not promised either */
    LB_FAILED
};

struct lb_finding {
    enum lb_mark mark;
    const char *why;
};

/* Fills in the findings. Ends the program if it is interrupted or the machine fails a case. */
void lb_check_lock(const struct lb_lock_type *type, struct lb_finding findings[LB_PROPERTIES]);

#endif
