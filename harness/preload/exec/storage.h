/* Memory that is never given back. It avoids malloc, which may itself take an rwlock. */
#ifndef LB_PRELOAD_EXEC_STORAGE_H
#define LB_PRELOAD_EXEC_STORAGE_H

#include <stddef.h>

/* Zeroed bytes on cache lines of their own, or NULL. Any thread may call it. */
void *lb_take_storage(size_t size);
/* Call in a forked child, where the thread that was taking storage may be missing. */
void lb_mend_storage(void);

#endif
