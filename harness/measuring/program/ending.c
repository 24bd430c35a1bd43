#include "measuring/program/ending.h"

#include <unistd.h>

#include "base/message.h"
#include "base/wording.h"

#define LONG_IDLE_NS (2 * LB_SECOND)

enum copies { NO_COPY, COPY_IN_SAME_SESSION, COPY_IN_NEW_SESSION };

static enum copies copies_of_first(const struct lb_tree *tree)
{
    const struct lb_task_status *first = &tree->news->first_status;
    const lb_pids left = lb_descendants_of(tree->reaper);
    enum copies found = NO_COPY;
    for (size_t i = 0; i < left.count && found != COPY_IN_NEW_SESSION; i++) {
        const struct lb_task_status status = lb_read_status(left.at[i], 0);
        if (status.is_only_forked && lb_equal(status.name, first->name))
            found = status.session == first->session ? COPY_IN_SAME_SESSION : COPY_IN_NEW_SESSION;
    }
    lb_pool_free(left.at);
    return found;
}

/* The parent may end before its copy has had the CPU, and so before that has left the session. */
static bool has_become_daemon(struct lb_tree *tree)
{
    const struct lb_death *first = &tree->news->of_first;
    if (first->status != 0 || lb_is_empty(tree))
        return false;
    for (const uint64_t deadline = lb_now() + 100 * LB_MS; lb_now() < deadline;) {
        const enum copies copies = copies_of_first(tree);
        if (copies != COPY_IN_SAME_SESSION)
            return copies == COPY_IN_NEW_SESSION;
        (void)usleep(1000); /* Cut short, it only looks sooner. */
    }
    return false;
}

static bool has_long_been_idle(struct lb_ending_watch *watch, const struct lb_tree *tree)
{
    const bool is_idle = lb_idle_ns(&watch->idleness, tree, LB_ENDING_LOOK_NS) >= LONG_IDLE_NS;
    watch->has_idled |= is_idle;
    return is_idle;
}

const struct lb_death *lb_end_of_program(struct lb_ending_watch *watch, struct lb_tree *tree)
{
    if (!lb_has_first_ended(tree)) {
        if (!watch->expects_idling && has_long_been_idle(watch, tree)) {
            watch->expects_idling = true;
            lb_say_once(lb_format("hint: the program has been idle for %s. If it is a server, "
                                  "interrupt this, and give its client with --load COMMAND",
                                  lb_time_text((double)LONG_IDLE_NS)));
        }
        return NULL;
    }
    if (!watch->is_daemon && has_become_daemon(tree)) {
        watch->is_daemon = true;
        lb_say_once("note: the program went into the background; following it there until it ends "
                    "or sits idle");
    }
    if (!watch->is_daemon)
        return &tree->news->of_first;
    if (lb_is_empty(tree))
        return &tree->news->of_last;
    return has_long_been_idle(watch, tree) ? &tree->news->of_first : NULL;
}
