/* locks/classic/cond_reader.c */
#include "common.pml"
#define R 0
#define W 1
byte readers;
bool writing;

inline read_lock() { atomic { wait_while(writing, R); readers++ } }
inline read_unlock() { atomic { readers--; if :: readers == 0 -> wake_one(W) :: else fi } }
inline write_lock() { atomic { wait_while(writing || readers > 0, W); writing = true } }
inline write_unlock() { atomic { writing = false; wake_one(W); wake_all(R); skip } }
#include "users.pml"
