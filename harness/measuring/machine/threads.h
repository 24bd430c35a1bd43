/* Starting threads, and what the kernel says of them. */
#ifndef LB_MACHINE_THREADS_H
#define LB_MACHINE_THREADS_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* Starts a thread with a stack small enough for thousands. Returns 0 or an errno value. */
int lb_start_thread(pthread_t *thread, void *(*body)(void *), void *argument);

/*
 * Asks for short time slices, so that the caller runs soon after waking among busy threads. Threads
 * that it starts inherit this. It needs no privilege; kernels before 6.12 ignore it.
 */
void lb_ask_for_short_slices(void);

/* The CPU time that a thread has used. Aborts if the thread has ended. */
uint64_t lb_thread_cpu_ns(pthread_t thread);
/* True if the thread is blocked or gone; false if it is running or waiting for a CPU. */
bool lb_thread_is_asleep(pid_t process, pid_t thread);
/* How many threads this process has, or 0 if the kernel does not say. */
size_t lb_count_threads(void);
/* Whether all threads of a process are blocked or gone. */
bool lb_process_is_asleep(pid_t process);

#endif
