file(GLOB sources CONFIGURE_DEPENDS
     adaptive/*.c classic/*.c core/*.c scalable/*.c support/*.c sync/*.c system/*.c)
add_library(lockbench_locks STATIC ${sources})
add_library(lockbench::locks ALIAS lockbench_locks)
set_target_properties(lockbench_locks PROPERTIES
  OUTPUT_NAME lockbench EXPORT_NAME locks POSITION_INDEPENDENT_CODE ON)
target_include_directories(lockbench_locks
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE .)
target_compile_options(lockbench_locks PRIVATE -fno-semantic-interposition)
# A module must load whatever thread-local data it has, so the library may not ask for static TLS.
# With descriptors that costs a program nothing, and a module little. 64-bit Arm has them by default;
# on 32-bit Arm a module that used them crashed.
include(CheckCCompilerFlag)
check_c_compiler_flag(-mtls-dialect=gnu2 LOCKBENCH_HAS_TLS_DESCRIPTORS)
if(LOCKBENCH_HAS_TLS_DESCRIPTORS AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  target_compile_options(lockbench_locks PRIVATE -mtls-dialect=gnu2)
endif()
target_link_libraries(lockbench_locks PUBLIC Threads::Threads)

# A plug-in, built as users build theirs: against the headers, linking nothing of ours.
function(lockbench_add_plugin target output source)
  add_library(${target} MODULE ${source})
  cmake_path(GET output PARENT_PATH folder)
  cmake_path(GET output FILENAME name)
  set_target_properties(${target} PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder}
    INSTALL_RPATH_USE_LINK_PATH ON)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/locks ${PROJECT_SOURCE_DIR}/locks/include)
  target_link_libraries(${target} PRIVATE Threads::Threads ${ARGN})
  target_link_options(${target} PRIVATE
    LINKER:--version-script=${PROJECT_SOURCE_DIR}/locks/peers/plugin.map)
endfunction()

if(LOCKBENCH_HARNESS)
  add_subdirectory(peers)
endif()
