// Starts Google Benchmark, and mends the ways in which it fails silently or writes bad files.
#ifndef LB_WRAPPER_DRIVER_HPP
#define LB_WRAPPER_DRIVER_HPP

namespace lb_wrapper
{
// Returns 0, 1 if the output could not be written, or 2 for a bad flag or a filter with no match.
int run_registered(int argc, char *argv[]);
} // namespace lb_wrapper

#endif
