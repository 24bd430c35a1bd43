// oneTBB's reader-writer locks.
#include <lockbench/lock.hpp>
#include <oneapi/tbb/rw_mutex.h>
#include <oneapi/tbb/spin_rw_mutex.h>

static constexpr lb_lock_type spinning = lb_describe<tbb::spin_rw_mutex>(
    "tbb-spin", "oneTBB's spin_rw_mutex: one word, back-off, then yield",
    LB_SHARED_READS | LB_SPINS);

static constexpr lb_lock_type sleeping = lb_describe<tbb::rw_mutex>(
    "tbb", "oneTBB's rw_mutex: spins, then sleeps", LB_SHARED_READS | LB_SLEEPS);

LB_PLUGIN(&spinning, &sleeping)
