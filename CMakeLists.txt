cmake_minimum_required(VERSION 3.21)
project(lockbench VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "Reader-writer locks, and a harness that measures them")

option(LOCKBENCH_HARNESS "Build lockbench itself (needs hwloc, jansson, libcsv)"
       ${PROJECT_IS_TOP_LEVEL})
option(LOCKBENCH_MICRO "Build the Google Benchmark wrapper, if it is found" ${PROJECT_IS_TOP_LEVEL})
option(LOCKBENCH_PEERS "Build the adapters of the peer libraries that are found" ON)
option(LOCKBENCH_TESTS "Build the tests and the project's own benchmarks" OFF)
option(LOCKBENCH_WERROR "Treat warnings as errors" OFF)
option(LOCKBENCH_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
set(LOCKBENCH_SANITIZE "" CACHE STRING "A value for -fsanitize=")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# The build tree has the installed layout, so the programs find their files the same way in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include(cmake/Flags.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(locks)
if(LOCKBENCH_HARNESS)
  add_subdirectory(workloads)
endif()
add_subdirectory(harness)
if(LOCKBENCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(LOCKBENCH_INSTALL)
  include(cmake/Install.cmake)
endif()
lockbench_print_findings()
