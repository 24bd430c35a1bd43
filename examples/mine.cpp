// A C++ class with the members of std::shared_mutex, as a plug-in.
//
//     c++ -O2 -std=c++17 -shared -fPIC -I locks/include examples/mine.cpp -o mine-cpp.so
#include <lockbench/lock.hpp>
#include <shared_mutex>

static constexpr lb_lock_type mine = lb_describe<std::shared_timed_mutex>(
    "mine-cpp", "An example: std::shared_timed_mutex", LB_SHARED_READS | LB_SLEEPS);
LB_PLUGIN(&mine)
