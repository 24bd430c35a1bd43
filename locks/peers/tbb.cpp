// oneTBB's sleeping reader-writer lock. It stands apart, since versions before 2021.6 lack it.
#include <lockbench/lock.hpp>
#include <oneapi/tbb/rw_mutex.h>

static constexpr lb_lock_type sleeping = lb_describe<tbb::rw_mutex>(
    "tbb", "oneTBB's rw_mutex: spins, then sleeps", LB_SHARED_READS | LB_SLEEPS);

LB_PLUGIN(&sleeping)
