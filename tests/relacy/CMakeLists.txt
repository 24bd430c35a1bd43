set(locks ${PROJECT_SOURCE_DIR}/locks)
set(exec ${PROJECT_SOURCE_DIR}/harness/preload/exec)
file(GLOB adaptive ${locks}/adaptive/*.c)
list(FILTER adaptive EXCLUDE REGEX "registry\\.c$")

add_library(relacy_driver OBJECT model.cpp)
# Relacy jumps between stacks, which a fortified longjmp takes for corruption.
target_compile_options(relacy_driver PRIVATE -O1 -U_FORTIFY_SOURCE)

function(add_model name)
  add_executable(${name} adaptive_model.c ${adaptive} ${locks}/classic/cas_spin.c ${ARGN})
  # This folder comes first, so its support/seam.h is the one that the locks get.
  target_include_directories(${name} PRIVATE . ${locks} ${locks}/include ${PROJECT_SOURCE_DIR}/harness)
  target_compile_definitions(${name} PRIVATE clock_gettime=model_clock LB_HOLD_CHAINS=1)
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_link_libraries(${name} PRIVATE relacy_driver)
endfunction()

add_model(relacy-model scenarios.c ${locks}/scalable/seqlock.c)
foreach(scenario adaptive adaptive+quitters adaptive+freeing adaptive+copies adaptive+nesting
        adaptive-mutex adaptive-mutex+quitters+glibc adaptive-mutex+freeing
        cas-spin cas-spin+freeing seqlock)
  lockbench_test(relacy.${scenario} model relacy-model ${scenario} 50000)
endforeach()

set(exec_sources embedded.c entry.c fallback.c holds.c slow_path.c waiting.c)
list(TRANSFORM exec_sources PREPEND ${exec}/)
add_model(relacy-exec exec.c exec_model.c ${exec_sources})
foreach(scenario embedded embedded+signals records records+imitation)
  lockbench_test(relacy.exec.${scenario} model relacy-exec ${scenario} 30000)
endforeach()

add_model(relacy-exec-mutexes exec_mutexes.c exec_model.c ${exec}/holds.c ${exec}/mutex_records.c)
foreach(scenario records records+hand-overs)
  lockbench_test(relacy.exec.mutexes.${scenario} model relacy-exec-mutexes ${scenario} 30000)
endforeach()

# With the orderings of any one of these functions weakened, the model must find a fault.
function(weaken model scenario)
  foreach(function IN LISTS ARGN)
    lockbench_test(relacy.${scenario}.weak.${function} model ${model} ${scenario} 300000 ${function})
  endforeach()
endfunction()
weaken(relacy-model adaptive attempt_write lb_adaptive_try_write end_write end_read enter_counted
       enter_biased enter_unfenced slot_holds find_slot lb_adaptive_fence_readers)
weaken(relacy-model adaptive-mutex take_word release_word look wait_until_deadline)
weaken(relacy-model adaptive-mutex+glibc+forgetful nothing) # It loses a wake-up as it is.
weaken(relacy-exec records publish_status lb_fall_back lb_confirm_hold)
weaken(relacy-model cas-spin take_gate free_gate wait_for_no_readers read_unlock)
weaken(relacy-model seqlock read_begin read_retry write_lock write_unlock)
