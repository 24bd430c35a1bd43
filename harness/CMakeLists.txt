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

# The preloaded libraries need nothing of the harness, so cross builds can test them too.
if(LOCKBENCH_HARNESS OR LOCKBENCH_TESTS)
  get_property(peer_rows GLOBAL PROPERTY LOCKBENCH_PEER_ROWS)
  file(CONFIGURE OUTPUT peer_rows.h CONTENT "/* Made from locks/peers/CMakeLists.txt. */\n@peer_rows@" @ONLY)
  add_subdirectory(preload)
endif()
if(NOT LOCKBENCH_HARNESS)
  return()
endif()

string(TOUPPER "${CMAKE_BUILD_TYPE}" config)
string(JOIN " " flags ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${config}} ${LOCKBENCH_CODE_FLAGS})
set(LB_HAS_LIBDW ${dw_FOUND})
configure_file(build_info.h.in build_info.h ESCAPE_QUOTES @ONLY)

# The programs find these files under the prefix, so the build tree needs them in the same places.
function(copy_to_prefix from to)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${from}/*)
  foreach(file IN LISTS files)
    cmake_path(GET file FILENAME name)
    configure_file(${file} ${PROJECT_BINARY_DIR}/${to}/${name} COPYONLY)
  endforeach()
endfunction()
copy_to_prefix(plot share/lockbench/plot)
copy_to_prefix(locks/include/lockbench include/lockbench)

# A library of all C files under some folders, but for any main.c.
function(add_part name)
  cmake_parse_arguments(PARSE_ARGV 1 part "" "" "FOLDERS;LINK")
  list(TRANSFORM part_FOLDERS APPEND /*.c)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${part_FOLDERS})
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  if(NOT LB_CAN_SEARCH)
    list(FILTER sources EXCLUDE REGEX "/check/(emulator|search)/[^/]*$")
  endif()
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${part_LINK})
endfunction()

add_part(lockbench_common FOLDERS base format options
         LINK lockbench_dep::jansson lockbench_dep::csv m)
target_include_directories(lockbench_common
  PUBLIC . ${CMAKE_CURRENT_BINARY_DIR} ../locks ../locks/include)
# Bind symbols once, and not anew in every trial's child.
target_link_options(lockbench_common INTERFACE LINKER:-z,now)
add_part(lockbench_measuring FOLDERS measuring
         LINK lockbench_common lockbench_workloads lockbench_dep::hwloc ${CMAKE_DL_LIBS})
if(dw_FOUND)
  target_link_libraries(lockbench_measuring PRIVATE lockbench_dep::dw) # its headers alone
endif()
add_part(lockbench_reading FOLDERS reading LINK lockbench_common lockbench_dep::z)
add_part(lockbench_harness FOLDERS check cli LINK lockbench_measuring lockbench_reading)
if(LB_CAN_SEARCH)
  target_link_libraries(lockbench_harness PRIVATE lockbench_dep::zydis) # its headers alone
  add_subdirectory(hooks)
  add_dependencies(lockbench_harness ordering_hooks ordering_builtin)
endif()

get_property(peers GLOBAL PROPERTY LOCKBENCH_PEER_TARGETS)
add_executable(lockbench-manual manual/main.c)
target_link_libraries(lockbench-manual PRIVATE lockbench_harness)
set_target_properties(lockbench-manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY .)

# A program, with its man page.
function(add_program name)
  cmake_parse_arguments(PARSE_ARGV 1 program "" "SOURCES" "LINK")
  file(GLOB sources CONFIGURE_DEPENDS ${program_SOURCES})
  set(page ${PROJECT_BINARY_DIR}/share/man/man1/${name}.1)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/man/man1)
  add_custom_command(OUTPUT ${page} COMMAND lockbench-manual ${name} > ${page}
                     DEPENDS lockbench-manual)
  add_executable(${name} ${sources} ${page})
  target_link_libraries(${name} PRIVATE ${program_LINK})
  set_target_properties(${name} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  if(peers)
    add_dependencies(${name} ${peers})
  endif()
endfunction()

add_program(lockbench SOURCES cli/main.c LINK lockbench_harness)
add_dependencies(lockbench preload_exec preload_profile)
if(LOCKBENCH_SANITIZE MATCHES address AND CMAKE_CXX_COMPILER_LOADED)
  # The sanitizer looks for __cxa_throw only at start-up, and libcuckoo throws when it grows.
  target_link_libraries(lockbench PRIVATE -Wl,--push-state,--no-as-needed stdc++ -Wl,--pop-state)
endif()
if(TARGET lockbench::micro)
  add_program(lockbench-micro SOURCES micro/*.c LINK lockbench_measuring lockbench::micro)
  set_target_properties(lockbench-micro PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
endif()
