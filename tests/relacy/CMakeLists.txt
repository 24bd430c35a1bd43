set(locks ${PROJECT_SOURCE_DIR}/locks)
file(GLOB adaptive ${locks}/adaptive/*.c)
list(FILTER adaptive EXCLUDE REGEX "readers\\.c$")
add_library(relacy_locks OBJECT
  scenarios.c ${adaptive} ${locks}/classic/cas_spin.c ${locks}/scalable/seqlock.c)
# This folder comes first, so its support/seam.h is the one that the locks get.
target_include_directories(relacy_locks PRIVATE . ${locks} ${locks}/include)
target_compile_definitions(relacy_locks PRIVATE clock_gettime=model_clock pthread_self=model_self)
set_target_properties(relacy_locks PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

add_executable(relacy-model model.cpp $<TARGET_OBJECTS:relacy_locks>)
# Relacy jumps between stacks, which a fortified longjmp takes for corruption.
target_compile_options(relacy-model PRIVATE -O1 -U_FORTIFY_SOURCE)

foreach(scenario adaptive adaptive+quitters adaptive+freeing adaptive+copies adaptive+nesting
        cas-spin cas-spin+freeing seqlock)
  lockbench_test(relacy.${scenario} model relacy-model ${scenario} 100000)
endforeach()

# With the orderings of any one of these functions weakened, the model must find a fault.
function(weaken scenario)
  foreach(function IN LISTS ARGN)
    lockbench_test(relacy.${scenario}.weak.${function} model relacy-model ${scenario} 300000 ${function})
  endforeach()
endfunction()
weaken(adaptive claim end_claim end_read enter_counted enter_flagged enter_unfenced has_readers
       find_flag shows lb_rwlock_restore_fences)
weaken(cas-spin take_gate free_gate wait_for_no_readers read_unlock)
weaken(seqlock read_begin read_retry write_lock write_unlock)
