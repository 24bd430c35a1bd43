# bin/, lib/ and share/ keep fixed places under the prefix: the programs find their files by them.
include(CMakePackageConfigHelpers)

function(install_library target name description libs headers)
  install(TARGETS ${target} EXPORT lockbench DESTINATION lib INCLUDES DESTINATION include)
  install(DIRECTORY ${headers}/ DESTINATION include)
  configure_file(cmake/lockbench.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION lib/pkgconfig)
endfunction()

install_library(lockbench_locks lockbench "Reader-writer locks and mutexes behind one interface"
                "-pthread" locks/include)
if(TARGET lockbench_micro)
  install_library(lockbench_micro lockbench-micro "Google Benchmark from C"
                  "-Wl,-rpath,\${libdir}" harness/wrapper/include)
endif()
install(EXPORT lockbench NAMESPACE lockbench:: FILE lockbenchTargets.cmake
        DESTINATION lib/cmake/lockbench)
write_basic_package_version_file(lockbenchConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/lockbenchConfig.cmake ${PROJECT_BINARY_DIR}/lockbenchConfigVersion.cmake
        DESTINATION lib/cmake/lockbench)

foreach(program lockbench lockbench-micro)
  if(TARGET ${program})
    install(TARGETS ${program} DESTINATION bin)
    install(FILES ${PROJECT_BINARY_DIR}/share/man/man1/${program}.1 DESTINATION share/man/man1)
    install(FILES harness/manual/completion.bash RENAME ${program}
            DESTINATION share/bash-completion/completions)
  endif()
endforeach()
if(NOT LOCKBENCH_HARNESS)
  return()
endif()

get_property(peers GLOBAL PROPERTY LOCKBENCH_PEER_TARGETS)
if(peers)
  install(TARGETS ${peers} DESTINATION lib/lockbench)
endif()
install(TARGETS preload_exec preload_profile DESTINATION lib/lockbench/preload)
if(LB_CAN_SEARCH)
  install(TARGETS ordering_hooks ordering_builtin DESTINATION lib/lockbench/ordering)
endif()
install(DIRECTORY plot DESTINATION share/lockbench)
install(DIRECTORY docs examples DESTINATION share/doc/lockbench)
install(FILES README.md DESTINATION share/doc/lockbench)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lockbench maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox (>= 5.4) | gnuplot-x11 (>= 5.4) | gnuplot-qt (>= 5.4)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libdw1 | libdw1t64, libzydis4.0 | libzydis4.1")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "lockbench finds out which reader-writer lock suits a workload on a machine.")
include(CPack)
