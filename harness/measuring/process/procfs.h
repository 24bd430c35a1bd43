/*
 * What /proc says of another process or thread. A thread of 0 stands for the whole process. Nothing
 * here keeps any memory, so it can be asked for ever.
 */
#ifndef LB_PROCESS_PROCFS_H
#define LB_PROCESS_PROCFS_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct lb_proc_path {
    char text[80];
};

/* The path of a file of the process or thread. */
struct lb_proc_path lb_proc_path(pid_t process, pid_t thread, const char *file);

struct lb_task_status {
    char state; /* 'R', 'S', 'D', 'Z' and so on; 0 if it is gone, and then the rest is 0 too */
    char name[16];
    pid_t parent, session;
    bool is_only_forked; /* it has not called exec since its fork */
    bool is_of_kernel;
    uint32_t threads;
    double system_seconds;
    double children_cpu_seconds; /* of those that it has reaped */
    uint64_t stack_start;        /* It changes at an exec. */
};

/* Reads `stat`. */
struct lb_task_status lb_read_status(pid_t process, pid_t thread);
/* Whether a process with that status has a thread left. */
bool lb_is_living(const struct lb_task_status *status);

/* The CPU time of all its threads, living or not; or 0 if it is gone. */
uint64_t lb_process_cpu_ns(pid_t process);
/* The same in seconds, with that of the children that it had reaped when `status` was read. */
double lb_cpu_seconds_with_children(pid_t process, const struct lb_task_status *status);
/* Whether it has a socket open, besides any that is a standard stream. */
bool lb_has_own_socket(pid_t process);
/* Whether it runs as another user than we do. */
bool lb_is_other_user(pid_t process);

struct lb_task_details {
    char state;     /* as above */
    pid_t process;  /* that it is a thread of */
    pid_t inner_id; /* its number in its own PID namespace */
    pid_t tracer;
    bool has_memory; /* as all have but the kernel's own threads, and those that are ending */
    uint64_t voluntary_switches, involuntary_switches;
};

/* Reads `status`. */
struct lb_task_details lb_read_details(pid_t process, pid_t thread);

/* All are 0 if they are unknown. A wait for a CPU is added only when it ends. */
struct lb_task_times {
    uint64_t running_ns, runnable_ns;
    uint64_t timeslices; /* how often it was put on a CPU */
};

/* Reads `schedstat`. */
struct lb_task_times lb_read_task_times(pid_t process, pid_t thread);

struct lb_system_call {
    long number; /* -1 unless the thread sleeps in one, and we may see that */
    int error;   /* why we may not, or 0 */
    uint64_t arguments[6];
    uint64_t stack_pointer, program_counter; /* 0 unless it sleeps, in a call or not */
};

/* Whether such a call is how an event loop or a server waits for work. */
bool lb_awaits_work(long call);

/* Reads `syscall`, which does not disturb the thread. */
struct lb_system_call lb_read_system_call(pid_t process, pid_t thread);
/* The same from that file, which is open. */
struct lb_system_call lb_reread_system_call(int file);

/* The number that the latest process or thread was given, or 0 if that is unknown. */
pid_t lb_latest_pid(void);

#endif
