#include "measuring/process/tree.h"

#include <dirent.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/message.h"
#include "measuring/process/waiting.h"
#include "support/clock.h"

/* A program may kill its parent, and the reaper has then had no time to write. */
static void fill_in(struct lb_death *death, int status)
{
    if (death->at)
        return;
    death->status = status;
    death->at = lb_now();
}

bool lb_is_empty(struct lb_tree *tree)
{
    int status = 0;
    if (tree->reaper && waitpid(tree->reaper, &status, WNOHANG) != 0) {
        tree->reaper = 0;
        fill_in(&tree->news->of_first, status);
        fill_in(&tree->news->of_last, status);
    }
    return !tree->reaper;
}

bool lb_has_first_ended(struct lb_tree *tree)
{
    return lb_is_empty(tree) || tree->news->of_first.at;
}

bool lb_descends_from(pid_t process, pid_t ancestor)
{
    while (ancestor > 0 && process > 0)
        if ((process = lb_read_status(process, 0).parent) == ancestor)
            return true;
    return false;
}

struct kin {
    pid_t process, parent;
};

lb_pids lb_descendants_of(pid_t ancestor)
{
    LB_LIST(struct kin) all = {0};
    DIR *processes = ancestor > 0 ? opendir("/proc") : NULL;
    for (const struct dirent *entry; processes && (entry = readdir(processes));) {
        const pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        if (process > 0)
            LB_PUSH(all, ((struct kin){process, lb_read_status(process, 0).parent}));
    }
    if (processes)
        (void)closedir(processes); /* only read from */
    lb_pids found = {0};
    for (size_t next = 0; next <= found.count; next++) {
        const pid_t parent = next ? found.at[next - 1] : ancestor;
        for (size_t i = 0; i < all.count; i++)
            if (all.at[i].parent == parent)
                LB_PUSH(found, all.at[i].process);
    }
    lb_pool_free(all.at);
    return found;
}

lb_strings lb_names_in(const struct lb_tree *tree)
{
    const lb_pids members = lb_descendants_of(tree->reaper);
    lb_strings names = {0};
    for (size_t i = 0; i < members.count; i++) {
        const struct lb_task_status status = lb_read_status(members.at[i], 0);
        if (lb_is_living(&status))
            lb_add_once(&names, lb_format("'%s'", lb_as_utf8(lb_one_line(status.name))));
    }
    lb_pool_free(members.at);
    return names;
}

double lb_reaped_cpu_seconds(const struct lb_tree *tree)
{
    return tree->news ? (double)tree->news->cpu_us / 1e6 : 0;
}

double lb_cpu_seconds_of(const struct lb_tree *tree)
{
    const lb_pids members = lb_descendants_of(tree->reaper);
    double seconds = lb_reaped_cpu_seconds(tree);
    for (size_t i = 0; i < members.count; i++) {
        const struct lb_task_status status = lb_read_status(members.at[i], 0);
        seconds += lb_cpu_seconds_with_children(members.at[i], &status);
    }
    lb_pool_free(members.at);
    return seconds;
}

bool lb_signal_descendants(pid_t ancestor, int signal)
{
    const lb_pids members = lb_descendants_of(ancestor);
    bool was_taken = false;
    for (size_t i = 0; i < members.count; i++)
        was_taken |= kill(members.at[i], signal) == 0;
    lb_pool_free(members.at);
    return was_taken;
}

bool lb_kill_tree(struct lb_tree *tree)
{
    const uint64_t patience = 3 * LB_SECOND; /* for the reaper to see that nothing is left */
    for (uint64_t killed_at = lb_now(); !lb_is_empty(tree);) {
        if (lb_signal_descendants(tree->reaper, SIGKILL))
            killed_at = lb_now();
        else if (lb_now() > killed_at + patience)
            return false;
        (void)usleep(1000); /* Cut short, it only looks sooner. */
    }
    return true;
}

void lb_kill_all(struct lb_tree *tree)
{
    if (!lb_kill_tree(tree))
        lb_die(LB_EXIT_FAILED, "a run left a process that we may not kill, as it is another "
                               "user's; it would disturb the next run");
}

void lb_release_tree(struct lb_tree *tree)
{
    if (!lb_is_empty(tree))
        lb_kill_child(tree->reaper);
    if (tree->news)
        LB_MUST_SYS(munmap(tree->news, sizeof(*tree->news)));
    *tree = (struct lb_tree){0};
}
