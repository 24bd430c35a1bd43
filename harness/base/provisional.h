/* Files and folders that are made ahead of the results, and that a refusal must take back. */
#ifndef LB_BASE_PROVISIONAL_H
#define LB_BASE_PROVISIONAL_H

/*
 * Has something that we have just made removed if lockbench exits with an error. A folder goes only
 * if it is empty, and a file only on a refusal, which is exit status 2.
 */
void lb_mark_provisional(const char *path);
/* From now on, all that has been marked stays. */
void lb_keep_provisional(void);

#endif
