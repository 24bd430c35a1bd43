# For `ordering`: the hooks, and the built-in locks compiled so that they call them.
add_library(ordering_hooks MODULE hooks.c)
target_include_directories(ordering_hooks PRIVATE .. ${PROJECT_SOURCE_DIR}/locks)
target_compile_options(ordering_hooks PRIVATE -mcx16
  -Wno-sync-nand -Wno-sync-fetch-and-nand-semantics-changed -Wno-unknown-warning-option)

get_target_property(lock_sources lockbench_locks SOURCES)
add_library(ordering_builtin MODULE ${lock_sources})
target_include_directories(ordering_builtin PRIVATE
  ${PROJECT_SOURCE_DIR}/locks ${PROJECT_SOURCE_DIR}/locks/include)
# It is linked without the flag, and so without ThreadSanitizer's runtime.
target_compile_options(ordering_builtin PRIVATE -fsanitize=thread -g -w)
target_link_options(ordering_builtin PRIVATE LINKER:-Bsymbolic)
target_link_libraries(ordering_builtin PRIVATE Threads::Threads)
set_target_properties(ordering_builtin PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

foreach(name hooks builtin)
  set_target_properties(ordering_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/lockbench/ordering)
endforeach()
