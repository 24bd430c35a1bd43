#include "measuring/profile/sleepers.h"

#include <stdlib.h>
#include <sys/syscall.h>

#include "base/file.h"
#include "preload/common/ownership.h"

enum { SAMPLED_THREADS = 4 };

void lb_leave_sleepers(struct lb_sleepers *sleepers)
{
    if (sleepers->threads)
        (void)closedir(sleepers->threads); /* only read from */
    sleepers->threads = NULL;
}

/* Returns 0 if there is none. */
static pid_t next_thread(struct lb_sleepers *sleepers, const struct lb_processes *processes)
{
    for (size_t opened = 0;; opened++) {
        for (const struct dirent *entry; sleepers->threads && (entry = readdir(sleepers->threads));)
            if (entry->d_name[0] != '.')
                return (pid_t)strtol(entry->d_name, NULL, 10);
        lb_leave_sleepers(sleepers);
        if (opened == processes->living.count)
            return 0;
        sleepers->process =
            processes->living.at[sleepers->next_process++ % processes->living.count].id;
        sleepers->threads = opendir(lb_proc_path(sleepers->process, 0, "task").text);
    }
}

static bool is_in_measured_call(const struct lb_ledger *ledger, pid_t id, uint64_t futex)
{
    for (size_t i = 0; i < LB_MIN(ledger->threads_used, LB_LISTED_THREADS); i++) {
        const struct lb_thread *thread = &ledger->threads[i];
        if (thread->id != id || !lb_is_owned(&thread->ownership))
            continue;
        /* A short wait may have ended since, but its lock is still on the list. */
        bool is_measured = thread->activity.phase != LB_HOLDING;
        for (size_t place = 0; place <= LB_HOLDS; place++)
            is_measured |= futex - thread->activity.uses[place].lock < sizeof(pthread_rwlock_t);
        return is_measured;
    }
    return false;
}

static bool sleeps_unmeasured(const struct lb_ledger *ledger, pid_t process, pid_t thread)
{
    const struct lb_system_call call = lb_read_system_call(process, thread);
    if (call.number != SYS_futex || is_in_measured_call(ledger, thread, call.arguments[0]))
        return false;
    /* pthread_join sleeps while a word holds the id of the other thread. */
    const pid_t awaited = (pid_t)call.arguments[2];
    return awaited <= 0 || !lb_exists(lb_proc_path(process, awaited, "").text);
}

double lb_sample_sleepers(struct lb_sleepers *sleepers, const struct lb_processes *processes)
{
    double asleep = 0;
    for (size_t i = 0; i < SAMPLED_THREADS; i++) {
        const pid_t thread = next_thread(sleepers, processes);
        asleep += thread && sleeps_unmeasured(processes->ledger, sleepers->process, thread);
    }
    return asleep / SAMPLED_THREADS;
}
