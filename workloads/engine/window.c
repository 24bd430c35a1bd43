#include "engine/window.h"

#include <poll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/compiler.h"

/*
 * Workers that are running read the clock about ten times in this long, so one of them postpones
 * the alarm before it rings.
 */
static const uint64_t alarm_notice_ns = 200 * LB_US;

int lb_window_init(struct lb_window *window)
{
    window->alarm = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    return window->alarm < 0 ? errno : 0;
}

/* The clock is read after the step, so that a delay here cannot make a wait seem longer. */
static void advance(struct lb_window *window)
{
    const uint32_t number = atomic_fetch_add(&window->beat, 1) + 1;
    atomic_store(&window->beat_at[number % LB_BEATS_KEPT], lb_now());
}

void lb_window_open(struct lb_window *window, uint64_t now)
{
    atomic_store(&window->opened_at, now);
    advance(window);
}

void lb_window_close(struct lb_window *window, uint64_t now)
{
    atomic_store(&window->closed_at, now);
    advance(window);
}

void lb_window_sleep_until(struct lb_window *window, uint64_t until)
{
    for (uint64_t now = lb_now(); now < until; now = lb_now()) {
        struct pollfd alarm = {.fd = window->alarm, .events = POLLIN};
        const struct timespec left = lb_timespec_of(until - now);
        if (ppoll(&alarm, 1, &left, NULL) < 0 && errno != EINTR)
            lb_must_fail("ppoll", errno);
        uint64_t rings;
        /* The read finds nothing if a worker has put the alarm off meanwhile. */
        if (alarm.revents && read(window->alarm, &rings, sizeof(rings)) > 0) {
            atomic_store(&window->alarm_at, 0);
            advance(window);
        }
    }
}

void lb_window_tick(struct lb_window *window, uint64_t now)
{
    uint64_t due = atomic_load(&window->next_beat_at);
    if (now >= due && atomic_compare_exchange_strong(&window->next_beat_at, &due, now + LB_BEAT_NS))
        advance(window);
}

static void move_alarm(struct lb_window *window, uint64_t now, uint64_t if_before)
{
    uint64_t old = atomic_load(&window->alarm_at);
    const uint64_t new = now + LB_BEAT_NS + alarm_notice_ns;
    if (old >= if_before || !atomic_compare_exchange_strong(&window->alarm_at, &old, new))
        return;
    const struct itimerspec once = {.it_value = lb_timespec_of(new)};
    LB_MUST_SYS(timerfd_settime(window->alarm, TFD_TIMER_ABSTIME, &once, NULL));
}

void lb_window_set_alarm(struct lb_window *window, uint64_t now)
{
    move_alarm(window, now, now);
}

void lb_window_put_off_alarm(struct lb_window *window, uint64_t now)
{
    move_alarm(window, now, now + alarm_notice_ns);
}

uint64_t lb_window_beat_after(const struct lb_window *window, struct lb_beat last)
{
    const uint32_t missed = atomic_load(&window->beat) - last.number;
    for (uint32_t n = 1; n <= LB_MIN(missed, LB_BEATS_KEPT); n++) {
        /*
         * The ring's entry may still hold an older beat's time, if this beat's has yet to be
         * written.
         */
        const uint64_t at = atomic_load(&window->beat_at[(last.number + n) % LB_BEATS_KEPT]);
        if (at > last.seen_at)
            return at;
    }
    return LB_FOREVER;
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
