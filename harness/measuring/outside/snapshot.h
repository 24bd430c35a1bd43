/*
 * The registers and stack of another process's thread, copied without stopping it. ptrace is never
 * used, since its stops make calls such as epoll_wait fail with EINTR.
 */
#ifndef LB_OUTSIDE_SNAPSHOT_H
#define LB_OUTSIDE_SNAPSHOT_H

#include "measuring/process/procfs.h"

enum { LB_SNAPSHOT_BYTES = 16384 };

struct lb_snapshot {
    pid_t process, thread;
    uint64_t program_counter, stack_pointer;
    uint64_t frame_pointer; /* 0 if it is unknown */
    bool was_running;
    size_t size;
    unsigned char stack[LB_SNAPSHOT_BYTES];
};

/* Copies memory of a thread's process. Returns how many of the first bytes could be read. */
size_t lb_read_memory(pid_t thread, uint64_t address, unsigned char *into, size_t size);
/* Reads a word from the copy, or else from the process. Returns whether it could. */
bool lb_read_word(const struct lb_snapshot *snapshot, uint64_t address, uint64_t *word);

/* Copies the stack of a thread that sleeps in `call`. It may wake meanwhile. */
void lb_copy_sleeper(struct lb_snapshot *snapshot, pid_t process, pid_t thread,
                     const struct lb_system_call *call);

#endif
