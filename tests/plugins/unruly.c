/* Locks that misbehave in a trial. */
#include <lockbench/lock.h>
#include <signal.h>

#include "support/compiler.h"
#include "support/posix.h"

#define OPERATION(name) static void name(LB_UNUSED void *lock, LB_UNUSED void *thread)

OPERATION(nothing)
{
}

OPERATION(sleep_for_good)
{
    lb_sleep_until(lb_now() + 3600 * LB_SECOND);
}

OPERATION(spin_for_good)
{
    while (lb_now() > 0)
        continue;
}

OPERATION(crash)
{
    LB_MUST_SYS(raise(SIGKILL));
}

OPERATION(quit)
{
    exit(0);
}

OPERATION(outlast_the_trial)
{
    lb_sleep_until(lb_now() + LB_SECOND);
}

static int refuse_attach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    return EPERM;
}

#define UNRULY(lock_name, acquire)                                                                 \
    .name = (lock_name), .read_lock = (acquire), .read_unlock = nothing, .write_lock = (acquire),  \
    .write_unlock = nothing

static const struct lb_lock_type unruly[] = {
    {UNRULY("open-door", nothing)},
    {UNRULY("sleeper", sleep_for_good)},
    {UNRULY("spinner", spin_for_good)},
    {UNRULY("crasher", crash)},
    {UNRULY("quitter", quit)},
    {UNRULY("unattachable", nothing), .attach = refuse_attach},
    {.name = "starver",
     .read_lock = nothing,
     .read_unlock = nothing,
     .write_lock = outlast_the_trial,
     .write_unlock = nothing},
};

LB_PLUGIN(&unruly[0], &unruly[1], &unruly[2], &unruly[3], &unruly[4], &unruly[5], &unruly[6])
