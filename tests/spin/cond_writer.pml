/* locks/classic/cond_writer.c */
#include "common.pml"
#define R 0
#define W 1
byte readers, arrived, inside;

inline read_lock() { atomic { wait_while(arrived > 0, R); readers++ } }
inline read_unlock() { atomic { readers--; if :: readers == 0 -> wake_one(W) :: else fi } }
inline write_lock() { atomic { arrived++; wait_while(readers > 0 || inside > 0, W); inside++ } }
inline write_unlock() {
    atomic { inside--; arrived--; if :: arrived > 0 -> wake_one(W) :: else -> wake_all(R) fi; skip }
}
#include "users.pml"
