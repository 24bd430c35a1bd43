# The table of peer libraries. To add one, write its adapter and add a row here.
#
#   add_peer(ADAPTER TITLE text PACKAGE debian-name LOCKS name... [DEFAULT name...]
#            [LOCK_FREE] [HEADER file [LIBRARIES name...]] | [CONFIG cmake-package TARGET imported-target])
#
# LOCKS are the names in the adapter; those also under DEFAULT join the group `default`.
# LOCK_FREE puts them all in the group `lock-free`.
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
         LIBRARIES urcu-memb urcu-common urcu-cds LOCKS urcu urcu-hash LOCK_FREE)
add_peer(urcu_qsbr.c TITLE "liburcu's QSBR" PACKAGE liburcu-dev HEADER urcu/urcu-qsbr.h
         LIBRARIES urcu-qsbr urcu-common LOCKS urcu-qsbr LOCK_FREE)
add_peer(ck_epoch.c TITLE "Concurrency Kit's epochs and hash set" PACKAGE libck-dev
         HEADER ck_epoch.h LIBRARIES ck LOCKS ck-epoch ck-hash LOCK_FREE)
add_peer(ck_hazard.c TITLE "Concurrency Kit's hazard pointers" PACKAGE libck-dev HEADER ck_hp.h
         LIBRARIES ck LOCKS ck-hazard LOCK_FREE)
add_peer(tbb_hash.cpp TITLE "oneTBB's concurrent_hash_map" PACKAGE libtbb-dev
         CONFIG TBB TARGET TBB::tbb LOCKS tbb-hash LOCK_FREE)
add_peer(cuckoo.cpp TITLE libcuckoo PACKAGE libcuckoo-dev HEADER libcuckoo/cuckoohash_map.hh
         LOCKS cuckoo LOCK_FREE)
