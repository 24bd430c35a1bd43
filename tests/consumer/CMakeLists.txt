# Another project, in plain C, that uses lockbench: installed, or with -DFROM_GIT=URL fetched.
cmake_minimum_required(VERSION 3.21)
project(consumer C)

if(FROM_GIT)
  include(FetchContent)
  FetchContent_Declare(lockbench GIT_REPOSITORY ${FROM_GIT} GIT_TAG HEAD)
  FetchContent_MakeAvailable(lockbench)
else()
  find_package(lockbench 1.0 REQUIRED)
endif()

add_executable(use_locks ../examples/use_locks.c)
target_link_libraries(use_locks PRIVATE lockbench::locks)
if(TARGET lockbench::micro)
  add_executable(use_micro ../examples/use_micro.c)
  target_link_libraries(use_micro PRIVATE lockbench::micro)
endif()
