# The libraries that are loaded into users' programs. They export only the functions they replace.
# A sanitizer's runtime cannot be preloaded, so they are built without one in any case.
function(add_preload name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.c)
  add_library(preload_${name} MODULE ${sources})
  set_target_properties(preload_${name} PROPERTIES
    OUTPUT_NAME lockbench-${name} C_VISIBILITY_PRESET hidden
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/lockbench/preload)
  target_link_libraries(preload_${name} PRIVATE preload_common)
  # A preloaded library has room in the static TLS block, which is the quickest to reach.
  target_compile_options(preload_${name} PRIVATE -ftls-model=initial-exec)
  # Binding at load time keeps the dynamic linker out of the first call.
  target_link_options(preload_${name} PRIVATE LINKER:--exclude-libs,ALL LINKER:-z,now LINKER:-z,nodelete)
  target_link_options(preload_${name} PRIVATE LINKER:--wrap=clock_gettime)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    target_link_options(preload_${name} PRIVATE
      LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/common/x86_64.map)
  endif()
  # A cancellation in a condition wait unwinds through our frames.
  target_compile_options(preload_${name} PRIVATE -funwind-tables)
endfunction()

if(LOCKBENCH_SANITIZE)
  add_compile_options(-fno-sanitize=all)
  add_link_options(-fno-sanitize=all)
endif()

add_library(preload_common STATIC common/board.c common/glibc.c)
set_target_properties(preload_common PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(preload_common PUBLIC .. ${PROJECT_BINARY_DIR}/harness
  ${PROJECT_SOURCE_DIR}/locks ${PROJECT_SOURCE_DIR}/locks/include)
target_link_libraries(preload_common PUBLIC Threads::Threads ${CMAKE_DL_LIBS})

add_preload(exec)
# The locks are compiled again: a preloaded library has the quick kind of thread-local storage.
get_target_property(lock_sources lockbench_locks SOURCES)
add_library(preload_locks OBJECT ${lock_sources})
set_target_properties(preload_locks PROPERTIES
  POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(preload_locks PRIVATE -ftls-model=initial-exec)
target_link_libraries(preload_locks PRIVATE preload_common)
target_link_libraries(preload_exec PRIVATE preload_locks)
target_compile_definitions(preload_locks PRIVATE LB_PRELOADED)
foreach(name rwlock_rdlock rwlock_wrlock rwlock_tryrdlock rwlock_trywrlock rwlock_unlock
        mutex_lock mutex_trylock mutex_unlock cond_wait)
  target_link_options(preload_exec PRIVATE LINKER:--wrap=pthread_${name})
endforeach()
foreach(name rwlock_clockrdlock rwlock_clockwrlock mutex_clocklock cond_clockwait)
  target_link_options(preload_exec PRIVATE LINKER:--wrap=pthread_${name},--wrap=__pthread_${name}64)
endforeach()

add_preload(profile)
# Packing a few stores into a vector costs the common path more than it saves.
target_compile_options(preload_profile PRIVATE -fno-tree-slp-vectorize)
# A private unwinder has no registered frames, and so takes no mutex and no memory.
target_link_options(preload_profile PRIVATE -static-libgcc LINKER:--wrap=_Unwind_Find_FDE)
