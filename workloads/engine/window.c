#include "engine/window.h"

#include "support/clock.h"
#include "support/compiler.h"

void lb_window_init(struct lb_window *window, uint64_t length_ns)
{
    window->beat_ns = LB_MAX(LB_MS, length_ns / (LB_MAX_BEATS / 2));
}

/* The time goes in first, so whoever sees a beat finds its time. Either step may lose a race. */
static void advance(struct lb_window *window, uint32_t from, uint64_t now)
{
    uint64_t unset = 0;
    (void)atomic_compare_exchange_strong(&window->beat_at[from + 1], &unset, now);
    (void)atomic_compare_exchange_strong(&window->beat, &from, from + 1);
}

void lb_window_open(struct lb_window *window, uint64_t now)
{
    atomic_store(&window->opened_at, now);
    advance(window, atomic_load(&window->beat), now);
}

void lb_window_close(struct lb_window *window, uint64_t now)
{
    atomic_store(&window->closed_at, now);
    advance(window, atomic_load(&window->beat), now);
}

void lb_window_tick(struct lb_window *window, uint32_t seen, uint64_t now)
{
    const uint32_t kept_for_the_controller = 3;
    if (seen + kept_for_the_controller < LB_MAX_BEATS &&
        now >= atomic_load(&window->beat_at[seen]) + window->beat_ns)
        advance(window, seen, now);
}

bool lb_window_overlap(const struct lb_window *window, uint64_t from, uint64_t to, uint64_t *ns)
{
    const uint64_t opened_at = atomic_load(&window->opened_at);
    const uint64_t closed_at = atomic_load(&window->closed_at);
    from = LB_MAX(from, opened_at);
    to = closed_at ? LB_MIN(to, closed_at) : to;
    *ns = to - from;
    return opened_at && from <= to;
}
