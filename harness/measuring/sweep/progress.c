#include "measuring/sweep/progress.h"

#include <unistd.h>

#include "base/text.h"
#include "base/wording.h"
#include "support/clock.h"

enum { BAR_WIDTH = 24, LINE_WIDTH = 78 };

struct lb_progress lb_progress_start(uint64_t total, uint64_t trial_ns)
{
    return (struct lb_progress){.total = total,
                                .started_at = lb_now(),
                                .trial_ns = trial_ns,
                                .visible = isatty(STDERR_FILENO)};
}

void lb_progress_draw(struct lb_progress *progress)
{
    const uint64_t now = lb_now();
    /* It is drawn seldom, since the terminal does its work during the next trial. */
    if (!progress->visible || progress->done >= progress->total ||
        now - progress->drawn_at < 500 * LB_MS)
        return;
    progress->drawn_at = now;
    const double each = progress->done
                            ? (double)(now - progress->started_at) / (double)progress->done
                            : (double)progress->trial_ns;
    char bar[BAR_WIDTH + 1] = {0};
    memset(bar, '.', BAR_WIDTH);
    memset(bar, '#', BAR_WIDTH * progress->done / progress->total);
    const char *left = lb_long_time_text(each * (double)(progress->total - progress->done));
    fprintf(stderr, "\r%-*s", LINE_WIDTH,
            lb_format("[%s] %3.0f%%%s%s%.24s", bar,
                      100 * (double)progress->done / (double)progress->total,
                      each > 0 ? lb_format(", %s left", left) : "", progress->label ? ": " : "",
                      progress->label ? progress->label : ""));
}

void lb_progress_clear(struct lb_progress *progress)
{
    if (progress->drawn_at)
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    progress->drawn_at = 0;
}
