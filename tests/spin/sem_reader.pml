/* locks/classic/sem_reader.c. The semaphores are FIFO, so any starvation is the algorithm's own. */
#include "common.pml"
#define COUNT_GUARD 0
#define RIGHT_TO_WRITE 1
byte readers;
bool taken[2];

#define take(s) atomic { if :: taken[s] -> sleep_in(s) :: else -> taken[s] = true fi }
#define give(s) atomic { taken[s] = len(queue[s]) > 0; wake_one(s) }

inline read_lock() {
    take(COUNT_GUARD); readers++;
    if :: readers == 1 -> take(RIGHT_TO_WRITE) :: else fi;
    give(COUNT_GUARD)
}
inline read_unlock() {
    take(COUNT_GUARD); readers--;
    if :: readers == 0 -> give(RIGHT_TO_WRITE) :: else fi;
    give(COUNT_GUARD)
}
inline write_lock() { take(RIGHT_TO_WRITE) }
inline write_unlock() { give(RIGHT_TO_WRITE) }
#include "users.pml"
