/*
 * The locks that `check` can compile, or has compiled, so that their atomics report their orders.
 */
#ifndef LB_CHECK_SOURCES_H
#define LB_CHECK_SOURCES_H

#include "base/text.h"
#include "check/subject.h"
#include "measuring/catalog/plugin.h"

/* A user's file. What is built from it is removed when the program ends. */
struct lb_source {
    const char *plugin; /* the usual build */
    lb_lock_list instrumented;
    const char *why_not_instrumented;
    bool has_assembly_barrier;
};

/*
 * Compiles a file twice, and loads its instrumented locks. Ends the program if it does not compile.
 */
struct lb_source lb_compile_source(const char *path, lb_strings flags);
/* A lock of that file. */
struct lb_subject lb_subject_from(const struct lb_source *source, const struct lb_lock_type *type);
/* A built-in lock. */
struct lb_subject lb_builtin_subject(const struct lb_lock_type *type);

#endif
