if(NOT LOCKBENCH_HARNESS)
  return()
endif()

string(TOUPPER "${CMAKE_BUILD_TYPE}" config)
string(JOIN " " flags ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${config}} ${LOCKBENCH_CODE_FLAGS})
configure_file(build_info.h.in build_info.h ESCAPE_QUOTES @ONLY)

file(GLOB plot_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/plot/*)
foreach(file IN LISTS plot_files)
  cmake_path(GET file FILENAME name)
  configure_file(${file} ${PROJECT_BINARY_DIR}/share/lockbench/plot/${name} COPYONLY)
endforeach()

file(GLOB sources CONFIGURE_DEPENDS base/*.c catalog/*.c check/*.c figures/*.c machine/*.c plan/*.c
     report/*.c results/*.c stats/*.c sweep/*.c trial/*.c)
add_library(lockbench_harness STATIC ${sources})
target_include_directories(lockbench_harness PUBLIC . ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(lockbench_harness PUBLIC lockbench_workloads ${CMAKE_DL_LIBS}
  lockbench_dep::hwloc lockbench_dep::jansson lockbench_dep::csv)

file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
add_executable(lockbench ${sources})
target_link_libraries(lockbench PRIVATE lockbench_harness)
set_target_properties(lockbench PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
get_property(peers GLOBAL PROPERTY LOCKBENCH_PEER_TARGETS)
if(peers)
  add_dependencies(lockbench ${peers})
endif()
