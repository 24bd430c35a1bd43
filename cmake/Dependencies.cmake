# Looks for everything that is needed or optional, and remembers what to tell the user.
set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)

function(lockbench_tell line)
  set_property(GLOBAL APPEND PROPERTY LOCKBENCH_FINDINGS "${line}")
endfunction()

function(lockbench_note name_of_flag what package)
  if(${name_of_flag})
    lockbench_tell("  found    ${what}")
  else()
    lockbench_tell("  missing  ${what}: install ${package}")
  endif()
endfunction()

function(lockbench_print_findings)
  get_property(findings GLOBAL PROPERTY LOCKBENCH_FINDINGS)
  foreach(line IN LISTS findings)
    message(STATUS "lockbench:${line}")
  endforeach()
endfunction()

# Sets `usable` if our SOURCES compile and link against an optional library that was found.
# Its version number would not say so. The answer is not cached, since libraries get upgraded.
function(lockbench_probe usable name what)
  cmake_parse_arguments(PARSE_ARGV 3 probe "" "" "SOURCES;LINK")
  set(root ${PROJECT_SOURCE_DIR})
  set(log ${PROJECT_BINARY_DIR}/probe-${name}.log)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE EXECUTABLE)
  try_compile(compiles ${PROJECT_BINARY_DIR}/probe SOURCES ${probe_SOURCES}
    CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${root}/locks;${root}/locks/include;${root}/harness/wrapper/include"
    COMPILE_DEFINITIONS -D_GNU_SOURCE -fPIC
    LINK_OPTIONS -shared -Wl,--no-undefined
    LINK_LIBRARIES Threads::Threads ${probe_LINK}
    OUTPUT_VARIABLE output)
  if(compiles)
    lockbench_tell("  found    ${what}")
    file(REMOVE ${log})
  else()
    lockbench_tell("  missing  ${what}: the version installed does not compile, so it is left out (see ${log})")
    file(WRITE ${log} "${output}")
  endif()
  set(${usable} ${compiles} PARENT_SCOPE)
  unset(compiles CACHE)
endfunction()

# Defines the target lockbench_dep::NAME if the header and all the libraries are there.
function(lockbench_find name header)
  find_path(LOCKBENCH_${name}_INCLUDE ${header})
  set(needed ${LOCKBENCH_${name}_INCLUDE})
  set(libraries "")
  foreach(library IN LISTS ARGN)
    find_library(LOCKBENCH_${library}_LIBRARY ${library})
    list(APPEND libraries ${LOCKBENCH_${library}_LIBRARY})
  endforeach()
  if("${needed};${libraries}" MATCHES "-NOTFOUND" OR CMAKE_DISABLE_FIND_PACKAGE_${name})
    return()
  endif()
  add_library(lockbench_dep::${name} INTERFACE IMPORTED)
  target_include_directories(lockbench_dep::${name} INTERFACE ${needed})
  target_link_libraries(lockbench_dep::${name} INTERFACE ${libraries})
  set(${name}_FOUND TRUE PARENT_SCOPE)
endfunction()

if(LOCKBENCH_MICRO OR (LOCKBENCH_HARNESS AND LOCKBENCH_PEERS))
  include(CheckLanguage)
  check_language(CXX)
  if(CMAKE_CXX_COMPILER)
    enable_language(CXX)
    set(cxx_FOUND TRUE)
  endif()
  lockbench_note(cxx_FOUND "a C++ compiler, for std-shared-mutex and the C++ libraries" g++)
endif()

if(LOCKBENCH_MICRO)
  if(cxx_FOUND)
    find_package(benchmark CONFIG QUIET)
  endif()
  if(benchmark_FOUND)
    lockbench_probe(benchmark_USABLE benchmark "Google Benchmark, for lockbench-micro"
      SOURCES ${PROJECT_SOURCE_DIR}/harness/wrapper/driver.cpp
              ${PROJECT_SOURCE_DIR}/harness/wrapper/micro.cpp
      LINK benchmark::benchmark)
  else()
    lockbench_note(benchmark_FOUND "Google Benchmark, for lockbench-micro" libbenchmark-dev)
  endif()
endif()

if(NOT LOCKBENCH_HARNESS)
  return()
endif()

lockbench_find(hwloc hwloc/cpukinds.h hwloc)
lockbench_find(jansson jansson.h jansson)
lockbench_find(csv csv.h csv)
lockbench_find(z zlib.h z)
lockbench_find(dw elfutils/libdwfl.h)
lockbench_find(zydis Zydis/Encoder.h)
find_program(LOCKBENCH_GNUPLOT gnuplot)
lockbench_note(hwloc_FOUND "hwloc 2.4 or later" libhwloc-dev)
lockbench_note(jansson_FOUND jansson libjansson-dev)
lockbench_note(csv_FOUND libcsv libcsv-dev)
lockbench_note(z_FOUND zlib zlib1g-dev)
lockbench_note(dw_FOUND "libdw, for the names of call sites and for profile --pid" libdw-dev)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  lockbench_note(zydis_FOUND "Zydis 4, for the search of `check`" libzydis-dev)
  # The search would have to emulate a sanitizer's runtime.
  if(zydis_FOUND AND NOT LOCKBENCH_SANITIZE)
    set(LB_CAN_SEARCH TRUE)
  endif()
endif()
lockbench_note(LOCKBENCH_GNUPLOT "gnuplot, for figures" gnuplot-nox)
if(NOT (hwloc_FOUND AND jansson_FOUND AND csv_FOUND AND z_FOUND))
  lockbench_print_findings()
  message(FATAL_ERROR "lockbench needs hwloc, jansson, libcsv and zlib: see the list above. "
                      "For the locks library alone, pass -DLOCKBENCH_HARNESS=OFF.")
endif()
