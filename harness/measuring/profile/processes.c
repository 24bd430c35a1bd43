#include "measuring/profile/processes.h"

#include <errno.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "measuring/program/environment.h"
#include "measuring/program/reach.h"
#include "support/clock.h"

enum { MOST_NAMED = 50, MOST_NEW = 20000, EAGER_LOOKS = 8 };

static pid_t root_of(const struct lb_subject *subject)
{
    return subject->tree ? subject->tree->reaper : subject->attached;
}

/* Our own process is left out, since the user may be watching the shell that started us. */
static void add_if_ours(struct lb_processes *processes, pid_t id)
{
    struct lb_process process = {.id = id};
    clockid_t clock;
    bool is_new = clock_getcpuclockid(id, &clock) == 0; /* A thread has none. */
    for (size_t i = 0; is_new && i < processes->living.count; i++)
        is_new = processes->living.at[i].id != id;
    if (is_new && id != getpid() &&
        (id == processes->subject.attached || lb_descends_from(id, root_of(&processes->subject)))) {
        process.status = lb_read_status(id, 0);
        LB_PUSH(processes->living, process);
    }
}

/* The pool would not align it. */
static const struct lb_ledger *empty_ledger(void)
{
    const struct lb_ledger *ledger =
        mmap(NULL, sizeof(*ledger), PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (ledger == MAP_FAILED)
        lb_out_of_memory();
    return ledger;
}

struct lb_processes lb_begin_following(struct lb_subject subject)
{
    struct lb_processes processes = {.subject = subject,
                                     .ledger =
                                         subject.board ? subject.board->memory : empty_ledger(),
                                     .latest = lb_latest_pid()};
    if (subject.attached)
        add_if_ours(&processes, subject.attached);
    const lb_pids members = lb_descendants_of(root_of(&subject));
    for (size_t i = 0; i < members.count; i++)
        add_if_ours(&processes, members.at[i]);
    return processes;
}

void lb_add_new_processes(struct lb_processes *processes)
{
    const pid_t latest = lb_latest_pid();
    /* The numbers wrap round at some point. */
    const pid_t first = latest >= processes->latest ? processes->latest + 1 : 1;
    for (pid_t id = LB_MAX(first, latest - MOST_NEW); id <= latest; id++)
        add_if_ours(processes, id);
    processes->latest = latest;
}

/*
 * Call when a process ends or calls exec. Notes it if the program that it ran was never profiled.
 */
static void conclude(struct lb_processes *processes, struct lb_process *process)
{
    /* One that is slow to load may have reached the ledger only after the last look. */
    if (!process->is_profiled && process->cause && processes->unprofiled.count < MOST_NAMED &&
        processes->ledger->reached_at[process->id % LB_LISTED_THREADS] < process->missed_at) {
        char *entry = lb_format("%s (%s)", process->status.name, process->cause);
        if (lb_contains(processes->unprofiled, entry))
            lb_pool_free(entry);
        else
            LB_PUSH(processes->unprofiled, entry);
    }
    *process = (struct lb_process){.id = process->id};
}

static void read_status(struct lb_processes *processes, struct lb_process *process)
{
    const struct lb_task_status status = lb_read_status(process->id, 0);
    if (status.stack_start != process->status.stack_start || !status.state)
        conclude(processes, process);
    process->status = status;
}

static const char *cause_of(pid_t process, const char *map)
{
    if (!map)
        return "it runs as another user";
    if (strstr(map, LB_PROFILING_LIBRARY))
        return "it could not map the profile: it has another namespace, or a memory limit";
    return lb_why_unreached(process);
}

static void check(struct lb_processes *processes, struct lb_process *process, uint64_t now)
{
    read_status(processes, process);
    char *map = lb_read_file(lb_proc_path(process->id, 0, "maps").text, NULL);
    /* A daemon hides its map when it changes its user, but keeps the ledger. */
    const bool is_hidden = !map && errno == EACCES;
    process->is_profiled = is_hidden
                               ? processes->ledger->reached_at[process->id % LB_LISTED_THREADS] != 0
                               : map && strstr(map, processes->subject.board->name);
    if (!process->is_profiled && (is_hidden || (map && *map))) {
        process->missed_at = now;
        if (++process->misses >= 2 && process->misses <= EAGER_LOOKS)
            process->cause = cause_of(process->id, map);
    }
    lb_pool_free(map);
}

void lb_follow_processes(struct lb_processes *processes, uint64_t now)
{
    for (size_t i = 0; processes->subject.board && i < processes->living.count; i++) {
        struct lb_process *process = &processes->living.at[i];
        if (!process->is_profiled && process->status.state != 'Z' &&
            (process->misses < EAGER_LOOKS || now - process->missed_at > LB_SECOND))
            check(processes, process, now);
    }
}

double lb_read_processes(struct lb_processes *processes)
{
    double seconds = processes->subject.tree ? lb_reaped_cpu_seconds(processes->subject.tree) : 0;
    for (size_t i = processes->living.count; i-- > 0;) {
        struct lb_process *process = &processes->living.at[i];
        read_status(processes, process);
        if (!process->status.state)
            *process = processes->living.at[--processes->living.count];
        else
            seconds += lb_cpu_seconds_with_children(process->id, &process->status);
    }
    return seconds;
}

void lb_leave_processes(struct lb_processes *processes)
{
    while (processes->living.count)
        conclude(processes, &processes->living.at[--processes->living.count]);
}
