add_executable(bench-overhead bench/overhead.c)
target_link_libraries(bench-overhead lockbench_harness)
