# What a row of locks/peers/CMakeLists.txt does: find the library, probe it, build its adapter,
# and tell the harness the locks' names, which it knows even where they were not built.
function(add_peer adapter)
  cmake_parse_arguments(PARSE_ARGV 1 peer LOCK_FREE "TITLE;PACKAGE;HEADER;CONFIG;TARGET"
                        "LIBRARIES;LOCKS;DEFAULT")
  cmake_path(GET adapter STEM module)
  set(found FALSE)
  if(NOT LOCKBENCH_PEERS OR (adapter MATCHES "\\.cpp$" AND NOT cxx_FOUND))
    # Nothing to look for.
  elseif(peer_CONFIG)
    find_package(${peer_CONFIG} CONFIG QUIET)
    if(TARGET ${peer_TARGET})
      set(found TRUE)
    endif()
  elseif(peer_HEADER)
    lockbench_find(${module} ${peer_HEADER} ${peer_LIBRARIES})
    set(found ${${module}_FOUND})
    set(peer_TARGET lockbench_dep::${module})
  else()
    set(found TRUE)
  endif()

  set(usable FALSE)
  set(remedy "install ${peer_PACKAGE}")
  if(found)
    lockbench_probe(usable ${module} "${peer_TITLE}"
                    SOURCES ${CMAKE_CURRENT_SOURCE_DIR}/${adapter} LINK ${peer_TARGET})
    if(NOT usable)
      set(remedy "it does not compile against the ${peer_PACKAGE} installed, so install a newer one")
    endif()
  elseif(LOCKBENCH_PEERS)
    lockbench_note(found "${peer_TITLE}" ${peer_PACKAGE})
  endif()
  if(usable)
    add_library(library_of_${module} INTERFACE) # unlike an imported target, the tests can see this
    target_link_libraries(library_of_${module} INTERFACE ${peer_TARGET})
    lockbench_add_plugin(peer_${module} lib/lockbench/${module} ${adapter} library_of_${module})
    set_property(GLOBAL APPEND PROPERTY LOCKBENCH_PEER_TARGETS peer_${module})
  else()
    file(REMOVE ${PROJECT_BINARY_DIR}/lib/lockbench/${module}.so) # left by an earlier build
  endif()

  foreach(lock IN LISTS peer_LOCKS)
    set(groups LB_GROUP_PEERS)
    if(lock IN_LIST peer_DEFAULT)
      string(APPEND groups " | LB_GROUP_DEFAULT")
    endif()
    if(peer_LOCK_FREE)
      string(APPEND groups " | LB_GROUP_LOCK_FREE")
    endif()
    set_property(GLOBAL APPEND_STRING PROPERTY LOCKBENCH_PEER_ROWS
      "{.name = \"${lock}\", .module = \"${module}\", .remedy = \"${remedy}\", .groups = ${groups}},\n")
  endforeach()
endfunction()
