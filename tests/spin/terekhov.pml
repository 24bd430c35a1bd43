/* locks/classic/terekhov.c. -DFAULT lets the writer skip the second gate. */
#include "common.pml"
#define ENTRY 0
#define DRAIN 1
byte readers;
bool writer;

inline read_lock() { atomic { wait_while(writer, ENTRY); readers++ } }
inline read_unlock() { atomic { readers--; if :: readers == 0 && writer -> wake_one(DRAIN) :: else fi } }
#ifdef FAULT
inline write_lock() { atomic { wait_while(writer, ENTRY); writer = true } }
#else
inline write_lock() { atomic { wait_while(writer, ENTRY); writer = true; wait_while(readers > 0, DRAIN); skip } }
#endif
inline write_unlock() { atomic { writer = false; wake_all(ENTRY); skip } }
#include "users.pml"
