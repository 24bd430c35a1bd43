#include "base/provisional.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/message.h"
#include "base/pool.h"

/* These are not in the pool, which is gone by the time of the exit. */
struct mark {
    struct mark *earlier;
    char path[];
};

static struct mark *latest;
static pid_t owner; /* A child that calls exit() must remove nothing. */

static void remove_marked(int status, LB_UNUSED void *unused)
{
    for (const struct mark *mark = latest; mark && status && getpid() == owner;
         mark = mark->earlier)
        (void)(status == LB_EXIT_USAGE ? remove : rmdir)(mark->path); /* It may be in use. */
    lb_keep_provisional();
}

void lb_mark_provisional(const char *path)
{
    const size_t size = strlen(path) + 1;
    struct mark *mark = malloc(sizeof(*mark) + size);
    if (!mark || (!owner && on_exit(remove_marked, NULL) != 0))
        lb_out_of_memory();
    owner = getpid();
    mark->earlier = latest;
    memcpy(mark->path, path, size);
    latest = mark;
}

void lb_keep_provisional(void)
{
    while (latest) {
        struct mark *mark = latest;
        latest = mark->earlier;
        free(mark);
    }
}
