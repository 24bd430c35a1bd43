/* Releasing another thread's read lock. glibc allows that, so `lockbench exec` must. */
#ifndef LB_ADAPTIVE_PROXY_H
#define LB_ADAPTIVE_PROXY_H

#include <lockbench/rwlock.h>

struct lb_reader;

/* The calling thread as a reader. Call it before the thread's first read lock. */
struct lb_reader *lb_rwlock_identify_reader(void);
/* Releases that reader's lock. The reader must not be in a call on the same lock. */
void lb_rwlock_read_unlock_for(struct lb_rwlock *lock, struct lb_reader *reader);

#endif
