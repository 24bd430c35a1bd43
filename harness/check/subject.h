/* A lock that is to be checked, with what `ordering` needs of it. */
#ifndef LB_CHECK_SUBJECT_H
#define LB_CHECK_SUBJECT_H

#include <lockbench/lock.h>

struct lb_subject {
    struct lb_lock_type type;
    /* The same lock, compiled so that its atomics report their orders; or NULL. */
    const struct lb_lock_type *instrumented;
    const char *why_not_instrumented; /* NULL if we never had its source */
    bool has_source;                  /* from the user */
    bool has_assembly_barrier; /* an empty asm statement, which leaves no trace in the code */
    bool is_thorough;
};

#endif
