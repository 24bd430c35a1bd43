/* locks/classic/mesa_deadlock.c */
#include "common.pml"
#define R 0
#define W 1
byte readers, queued[2];
bool writing;

#define queue_while(guard, q) do :: guard -> queued[q]++; sleep_in(q); queued[q]-- :: else -> break od

inline read_lock() { atomic { queue_while(writing || queued[W] > 0, R); readers++; wake_one(R) } }
inline read_unlock() { atomic { readers--; if :: readers == 0 -> wake_one(W) :: else fi } }
inline write_lock() { atomic { queue_while(writing || readers > 0, W); writing = true } }
inline write_unlock() {
    atomic { writing = false; if :: queued[R] > 0 -> wake_one(R) :: else -> wake_one(W) fi }
}
#include "users.pml"
