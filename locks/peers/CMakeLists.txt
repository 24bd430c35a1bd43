# The table of peer libraries. To add one, write its adapter and add a row here.
#
#   add_peer(ADAPTER TITLE text PACKAGE debian-name LOCKS name... [DEFAULT name...]
#            [HEADER file [LIBRARIES name...]] | [CONFIG cmake-package TARGET imported-target])
#
# LOCKS are the names in the adapter; those also under DEFAULT join the group `default`.
include(${PROJECT_SOURCE_DIR}/cmake/Peers.cmake)

add_peer(std.cpp TITLE "std::shared_mutex" PACKAGE g++ LOCKS std-shared-mutex)
add_peer(ck.c TITLE "Concurrency Kit" PACKAGE libck-dev HEADER ck_brlock.h
         LOCKS ck-rwlock ck-pflock ck-brlock ck-ticket ck-mcs DEFAULT ck-brlock)
add_peer(nsync.c TITLE nsync PACKAGE libnsync-dev HEADER nsync_mu.h LIBRARIES nsync LOCKS nsync)
add_peer(tbb_spin.cpp TITLE "oneTBB's spin_rw_mutex" PACKAGE libtbb-dev CONFIG TBB TARGET TBB::tbb
         LOCKS tbb-spin DEFAULT tbb-spin)
add_peer(tbb.cpp TITLE "oneTBB's rw_mutex" PACKAGE libtbb-dev CONFIG TBB TARGET TBB::tbb LOCKS tbb)
add_peer(absl.cpp TITLE Abseil PACKAGE libabsl-dev CONFIG absl TARGET absl::synchronization
         LOCKS absl DEFAULT absl)
add_peer(urcu.c TITLE liburcu PACKAGE liburcu-dev HEADER urcu/urcu-memb.h
         LIBRARIES urcu-memb urcu-common LOCKS urcu)
