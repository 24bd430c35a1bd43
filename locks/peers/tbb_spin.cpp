// oneTBB's spinning reader-writer lock.
#include <lockbench/lock.hpp>
#include <oneapi/tbb/spin_rw_mutex.h>

static constexpr lb_lock_type spinning = lb_describe<tbb::spin_rw_mutex>(
    "tbb-spin", "oneTBB's spin_rw_mutex: one word, back-off, then yield",
    LB_SHARED_READS | LB_SPINS);

LB_PLUGIN(&spinning)
