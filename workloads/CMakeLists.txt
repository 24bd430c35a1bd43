file(GLOB sources CONFIGURE_DEPENDS *.c engine/*.c map/*.c problems/*.c)
add_library(lockbench_workloads STATIC ${sources})
target_include_directories(lockbench_workloads PUBLIC . ../locks)
target_link_libraries(lockbench_workloads PUBLIC lockbench::locks m)
