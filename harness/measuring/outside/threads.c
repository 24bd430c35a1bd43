#include "measuring/outside/threads.h"

#include <dirent.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "support/clock.h"

static int by_id(const void *left, const void *right)
{
    const struct lb_watched_thread *a = left;
    const struct lb_watched_thread *b = right;
    return (a->id > b->id) - (a->id < b->id);
}

static struct lb_watched_thread *among(struct lb_watched_thread *threads, size_t count, pid_t id)
{
    const struct lb_watched_thread key = {.id = id};
    return count ? bsearch(&key, threads, count, sizeof(key), by_id) : NULL;
}

/* The first thread stays in /proc for as long as any other. */
static void drop_ended(struct lb_watched_process *process)
{
    size_t kept = 0;
    for (size_t i = 0; i < process->threads.count; i++)
        if (!process->threads.at[i].has_ended ||
            (process->threads.at[i].id == process->id && process->threads.count > 1))
            process->threads.at[kept++] = process->threads.at[i];
    process->threads.count = kept;
}

void lb_list_threads(struct lb_watched_process *process, pid_t latest_pid, uint32_t *numbered)
{
    drop_ended(process);
    if (latest_pid && latest_pid == process->latest_pid && process->threads.count)
        return;
    /* The folder has a link for each thread. That is cheap, but an end can hide a beginning. */
    const struct lb_proc_path path = lb_proc_path(process->id, 0, "task");
    const size_t known = process->threads.count;
    struct stat folder;
    if (stat(path.text, &folder) != 0 ||
        (folder.st_nlink == known + 2 && (known == 1 || known > LB_CROWD) &&
         lb_now() - process->listed_at < LB_SECOND))
        return;
    process->latest_pid = latest_pid;
    process->listed_at = lb_now();
    DIR *threads = opendir(path.text);
    for (const struct dirent *entry; threads && (entry = readdir(threads));) {
        const pid_t id = (pid_t)strtol(entry->d_name, NULL, 10);
        if (id > 0 && !among(process->threads.at, known, id))
            LB_PUSH(process->threads, ((struct lb_watched_thread){
                                          .id = id, .number = (*numbered)++ % LB_THREAD_NUMBERS}));
    }
    if (threads)
        (void)closedir(threads); /* only read from */
    if (process->threads.count > known)
        qsort(process->threads.at, process->threads.count, sizeof(*process->threads.at), by_id);
}

static bool has_inner_id(pid_t process, struct lb_watched_thread *thread, pid_t inner_id)
{
    if (!thread->inner_id)
        thread->inner_id = lb_read_details(process, thread->id).inner_id;
    return thread->inner_id == inner_id;
}

static struct lb_member member_of(struct lb_watched_process *process, pid_t inner_id)
{
    struct lb_watched_thread *threads = process->threads.at;
    struct lb_watched_thread *found = among(threads, process->threads.count, inner_id);
    found = found && has_inner_id(process->id, found, inner_id) ? found : NULL;
    for (size_t i = 0; !found && i < process->threads.count; i++)
        found = has_inner_id(process->id, &threads[i], inner_id) ? &threads[i] : NULL;
    return found && !found->has_ended ? (struct lb_member){process, found} : (struct lb_member){0};
}

struct lb_member lb_awaited_by(lb_watched_processes processes, struct lb_member waiter)
{
    const struct lb_watched_thread *thread = waiter.thread;
    if (!thread->futex.awaited)
        return (struct lb_member){0};
    struct lb_member found = member_of(waiter.process, thread->futex.awaited);
    const bool is_shared = !thread->sleep.futex.is_private && thread->futex.shape != LB_JOIN_SHAPE;
    for (size_t i = 0; !found.thread && is_shared && i < processes.count; i++)
        found = member_of(&processes.at[i], thread->futex.awaited);
    return found;
}

bool lb_has_not_run(struct lb_member member, struct lb_task_times since)
{
    return lb_read_task_times(member.process->id, member.thread->id).timeslices == since.timeslices;
}
