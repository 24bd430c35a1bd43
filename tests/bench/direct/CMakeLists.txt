# bench-lock-free has a direct loop for each library whose adapter was built.
add_executable(bench-lock-free ../lock_free.c own_locks.c)
target_link_libraries(bench-lock-free PRIVATE lockbench_harness)
target_compile_options(bench-lock-free PRIVATE -fplt) # as programs are usually built
# The harness finds its adapters from where the program is.
set_target_properties(bench-lock-free PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
foreach(source urcu.c urcu_qsbr.c ck_epoch.c ck_hazard.c tbb_hash.cpp cuckoo.cpp)
  cmake_path(GET source STEM module)
  if(TARGET peer_${module})
    target_sources(bench-lock-free PRIVATE ${source})
    target_link_libraries(bench-lock-free PRIVATE library_of_${module})
  endif()
endforeach()
