/*
 * The measured window. Workers watch one word, the beat, which the controller advances to open and
 * to close the window.
 *
 * The beat also dates long waits, since most operations read no clock. It advances about once a
 * millisecond, and a wait that a beat has passed must have begun before that beat. Workers advance
 * it when they read the clock anyway. If all of them stall, an alarm wakes the controller to do it.
 * They keep putting that alarm off, so it takes no CPU from a trial that is running well.
 */
#ifndef LB_ENGINE_WINDOW_H
#define LB_ENGINE_WINDOW_H

#include <lockbench/lock.h>
#include <stdatomic.h>

enum { LB_BEAT_NS = 1000000, LB_BEATS_KEPT = 2048 };

struct lb_window {
    _Alignas(LB_CACHE_LINE) _Atomic uint32_t beat;
    _Alignas(LB_CACHE_LINE) _Atomic uint64_t opened_at; /* 0 until then */
    _Atomic uint64_t closed_at;
    _Atomic uint64_t next_beat_at;
    _Atomic uint64_t alarm_at; /* 0 while the alarm is not set */
    int alarm;                 /* a timerfd */
    _Alignas(LB_CACHE_LINE) _Atomic uint64_t beat_at[LB_BEATS_KEPT]; /* a ring */
};

/* The last beat that a worker saw, and the last time that it knew that beat to be current. */
struct lb_beat {
    uint32_t number;
    uint64_t seen_at;
};

/* Readies a zeroed window. Returns 0, or the errno value of making its alarm. */
int lb_window_init(struct lb_window *window);

/* For the controller, once: starts the measurement. */
void lb_window_open(struct lb_window *window, uint64_t now);
/* For the controller, once: ends the measurement, and with it the workers' loops. */
void lb_window_close(struct lb_window *window, uint64_t now);
/* For the controller: sleeps, but advances the beat whenever the alarm rings. */
void lb_window_sleep_until(struct lb_window *window, uint64_t until);

/* Advances the beat if the next one is due. */
void lb_window_tick(struct lb_window *window, uint64_t now);
/* Sets the alarm to ring after a little more than a beat, unless it is set. */
void lb_window_set_alarm(struct lb_window *window, uint64_t now);
/* The same, but also if it is about to ring. */
void lb_window_put_off_alarm(struct lb_window *window, uint64_t now);

/* The time of a beat after `last`, the first if it is still kept; LB_FOREVER if none is known. */
uint64_t lb_window_beat_after(const struct lb_window *window, struct lb_beat last);
/* How much of the span lies inside the window. False if none of it does. */
bool lb_window_overlap(const struct lb_window *window, uint64_t from, uint64_t to, uint64_t *ns);

#endif
