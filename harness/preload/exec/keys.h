/*
 * Thread-specific data for the libraries of peers and plug-ins. A process has only 1,024 pthread
 * keys, and a library that finds none left may overwrite the program's. So theirs are not glibc's.
 */
#ifndef LB_PRELOAD_EXEC_KEYS_H
#define LB_PRELOAD_EXEC_KEYS_H

/* From now on, a key that a stand-in makes is a private one. Call it before loading a library. */
void lb_keep_keys_private(void);

#endif
