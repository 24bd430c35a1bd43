# Defines lockbench::locks and, if it was built, lockbench::micro.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/lockbenchTargets.cmake)
