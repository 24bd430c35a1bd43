/* Google's nsync_mu. Zeroed storage is a free lock. */
#include <lockbench/lock.h>
#include <nsync_mu.h>

#include "support/forward.h"

LB_FORWARD(mu_read_lock, nsync_mu_rlock(lock))
LB_FORWARD(mu_read_unlock, nsync_mu_runlock(lock))
LB_FORWARD(mu_write_lock, nsync_mu_lock(lock))
LB_FORWARD(mu_write_unlock, nsync_mu_unlock(lock))
LB_FORWARD_TRY(mu_try_read, nsync_mu_rtrylock(lock) != 0)
LB_FORWARD_TRY(mu_try_write, nsync_mu_trylock(lock) != 0)

static const struct lb_lock_type mu = {
    .name = "nsync",
    .summary = "Google's nsync_mu",
    .size = sizeof(nsync_mu),
    .traits = LB_SHARED_READS | LB_SLEEPS,
    LB_OPERATIONS_OF(mu),
    .try_read_lock = mu_try_read,
    .try_write_lock = mu_try_write,
};

LB_PLUGIN(&mu)
