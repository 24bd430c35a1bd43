/* liburcu's quiescent-state flavour, whose readers do nothing. Writers take a mutex. */
#define URCU_API_MAP
#include <urcu/urcu-qsbr.h>

#include "peers/urcu_flavor.h"

LB_FORWARD(quiesce, rcu_quiescent_state())

static const struct lb_lock_type qsbr = {
    .name = "urcu-qsbr",
    .summary = "liburcu's QSBR: reads cost nothing, and threads say when they hold no pointer",
    LB_WRITERS_TAKE_A_MUTEX,
    .init = init,
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .retire = retire,
    .quiesce = quiesce,
};

LB_PLUGIN(&qsbr)
