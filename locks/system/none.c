/* No lock at all: what remains is the cost of the harness and the workload. */
#include "core/builtin.h"
#include "support/compiler.h"

static void nothing(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
}

const struct lb_lock_type lb_none_type = {
    .name = "none",
    .summary = "No lock: the harness's own cost, never ranked",
    .traits = LB_SHARED_READS | LB_NO_EXCLUSION,
    .read_lock = nothing,
    .read_unlock = nothing,
    .write_lock = nothing,
    .write_unlock = nothing,
};
