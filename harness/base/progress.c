#include "base/progress.h"

#include <unistd.h>

#include "base/text.h"
#include "base/wording.h"
#include "support/clock.h"

enum { BAR_WIDTH = 24, LINE_WIDTH = 78 };

static const uint64_t redraw_ns = 500 * LB_MS;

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
    if (!progress->visible || (progress->total && progress->done >= progress->total) ||
        now - progress->drawn_at < redraw_ns)
        return;
    progress->drawn_at = now;
    const double each = progress->done
                            ? (double)(now - progress->started_at) / (double)progress->done
                            : (double)progress->trial_ns;
    char bar[BAR_WIDTH + 1] = {0};
    memset(bar, '.', BAR_WIDTH);
    char *time =
        lb_long_time_text(progress->total ? each * (double)(progress->total - progress->done)
                                          : (double)(now - progress->started_at));
    /* It may be drawn for days, so it keeps no memory. What does not fit the line is cut off. */
    char state[LINE_WIDTH];
    if (progress->total) {
        const double share = (double)progress->done / (double)progress->total;
        memset(bar, '#', (size_t)(BAR_WIDTH * share));
        (void)snprintf(state, sizeof(state), each > 0 ? "%3.0f%%, %s left" : "%3.0f%%", 100 * share,
                       time);
    } else {
        bar[(now - progress->started_at) / redraw_ns % BAR_WIDTH] = '#';
        (void)snprintf(state, sizeof(state), "%s so far", time);
    }
    lb_pool_free(time);
    const int length = fprintf(stderr, "\r[%s] %s%s%.24s", bar, state, progress->label ? ": " : "",
                               progress->label ? progress->label : "");
    fprintf(stderr, "%*s", LB_MAX(LINE_WIDTH + 1 - length, 0), "");
}

void lb_progress_clear(struct lb_progress *progress)
{
    if (progress->drawn_at)
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    progress->drawn_at = 0;
}
