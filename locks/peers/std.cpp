// The C++ standard library's lock.
#include <lockbench/lock.hpp>
#include <shared_mutex>

static constexpr lb_lock_type shared_mutex = lb_describe<std::shared_mutex>(
    "std-shared-mutex", "C++17's std::shared_mutex", LB_SHARED_READS | LB_SLEEPS);

LB_PLUGIN(&shared_mutex)
