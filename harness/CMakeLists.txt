if(LOCKBENCH_MICRO AND benchmark_USABLE)
  # Shared, so that its users link as plain C and see only lb_ symbols.
  add_library(lockbench_micro SHARED wrapper/driver.cpp wrapper/micro.cpp)
  add_library(lockbench::micro ALIAS lockbench_micro)
  set_target_properties(lockbench_micro PROPERTIES
    OUTPUT_NAME lockbench-micro EXPORT_NAME micro SOVERSION 1 INSTALL_RPATH_USE_LINK_PATH ON
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_link_options(lockbench_micro PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/wrapper/exports.map)
  target_include_directories(lockbench_micro
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/wrapper/include>)
  target_link_libraries(lockbench_micro PRIVATE benchmark::benchmark)
endif()

if(NOT LOCKBENCH_HARNESS)
  return()
endif()

string(TOUPPER "${CMAKE_BUILD_TYPE}" config)
string(JOIN " " flags ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${config}} ${LOCKBENCH_CODE_FLAGS})
configure_file(build_info.h.in build_info.h ESCAPE_QUOTES @ONLY)
get_property(peer_rows GLOBAL PROPERTY LOCKBENCH_PEER_ROWS)
file(CONFIGURE OUTPUT peer_rows.h CONTENT "/* Made from locks/peers/CMakeLists.txt. */\n@peer_rows@" @ONLY)

file(GLOB plot_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/plot/*)
foreach(file IN LISTS plot_files)
  cmake_path(GET file FILENAME name)
  configure_file(${file} ${PROJECT_BINARY_DIR}/share/lockbench/plot/${name} COPYONLY)
endforeach()

file(GLOB sources CONFIGURE_DEPENDS base/*.c catalog/*.c check/*.c figures/*.c machine/*.c plan/*.c
     report/*.c results/*.c stats/*.c sweep/*.c trial/*.c)
add_library(lockbench_harness STATIC ${sources})
target_include_directories(lockbench_harness PUBLIC . ${CMAKE_CURRENT_BINARY_DIR})
# Bind symbols once, and not anew in every trial's child.
target_link_options(lockbench_harness INTERFACE LINKER:-z,now)
target_link_libraries(lockbench_harness PUBLIC lockbench_workloads ${CMAKE_DL_LIBS}
  lockbench_dep::hwloc lockbench_dep::jansson lockbench_dep::csv)

get_property(peers GLOBAL PROPERTY LOCKBENCH_PEER_TARGETS)
add_executable(lockbench-manual manual/main.c)
target_link_libraries(lockbench-manual PRIVATE lockbench_harness)
set_target_properties(lockbench-manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY .)

# A program from the sources of one folder, with its man page.
function(add_program name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  set(page ${PROJECT_BINARY_DIR}/share/man/man1/${name}.1)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/man/man1)
  add_custom_command(OUTPUT ${page} COMMAND lockbench-manual ${name} > ${page}
                     DEPENDS lockbench-manual)
  add_executable(${name} ${sources} ${page})
  target_link_libraries(${name} PRIVATE lockbench_harness ${ARGN})
  set_target_properties(${name} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  if(peers)
    add_dependencies(${name} ${peers})
  endif()
endfunction()

add_program(lockbench cli)
if(TARGET lockbench::micro)
  add_program(lockbench-micro micro lockbench::micro)
  set_target_properties(lockbench-micro PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
endif()
