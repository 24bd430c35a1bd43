/*
 * locks/classic/hoare.c. Every signal there is the last thing its sender does, and the waiter runs
 * before anyone else can enter, so the sender can do the waiter's part in the same atomic step.
 */
#include "common.pml"
#define R 0
#define W 1
byte readers;
bool writing;

#define admit_writer if :: len(queue[W]) > 0 -> writing = true; wake_one(W) :: else fi

inline read_lock() { atomic { if :: writing || len(queue[W]) > 0 -> sleep_in(R) :: else -> readers++ fi } }
inline read_unlock() { atomic { readers--; if :: readers == 0 -> admit_writer :: else fi } }
inline write_lock() { atomic { if :: writing || readers > 0 -> sleep_in(W) :: else -> writing = true fi } }
inline write_unlock() {
    atomic {
        writing = false;
        if :: len(queue[R]) > 0 -> readers = len(queue[R]); wake_all(R) :: else -> admit_writer fi;
        skip
    }
}
#include "users.pml"
